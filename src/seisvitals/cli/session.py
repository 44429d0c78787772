"""One run from start to end, as the terminal shows it."""

from seisvitals.cli import mixing, terminal
from seisvitals.cli.branches import describe_branches
from seisvitals.cli.ending import ends_with_another, finish_days
from seisvitals.cli.history import describe_silence, finish_history
from seisvitals.cli.planning import _rehearse, planned
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.branches import asked_branches, plan_branches
from seisvitals.pipeline.planning.reruns import PlannedDay
from seisvitals.pipeline.stages.history import is_history_current
from seisvitals.pipeline.summary import has_new_faults
from seisvitals.pipeline.workflow.driver import run_snakemake, snakemake_log
from seisvitals.pipeline.workflow.failures import why_failed
from seisvitals.pipeline.workflow.prepare import prepare_jobs
from seisvitals.pipeline.workflow.profiles import Profile, find_profile
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.paths import DayPaths

# With more old days than this to redo, the new days get a Snakemake run of their own first.
_FEW_OLD_DAYS = 2


def run_days(
    settings: Settings,
    cores: int,
    *,
    profile_name: str | None = None,
    is_demo: bool = False,
    dry_run: bool = False,
    fail_on_new_faults: bool = False,
) -> int:
    """The exit status: 1 if something was not finished, 3 for new faults if asked, else 0.

    A catalogue or picks that cannot be used give 2, but the days are done all the same.
    """
    profile = find_profile(profile_name, settings.cluster) if profile_name else None
    if dry_run:
        if branches_to_do := _rehearse(settings, cores, is_demo=is_demo).branches:
            terminal.say(f"Also to do: {' and '.join(branches_to_do)}.")
        terminal.say("This was a dry run: no result has changed.")
        return 0
    with planned(settings, cores, is_demo=is_demo, profile=profile) as (settings, plan):
        out, to_do, output = settings.out, [day for day in plan.days if day.stages], ""
        branches, days_change = asked_branches(settings), any(day.steps for day in to_do)
        if tried_branches := plan_branches(settings, branches, days_change=days_change):
            terminal.say(f"Also to do: {' and '.join(tried_branches)}.")
        added = {day.day for day in to_do if not DayPaths(out, day.day).provenance.exists()}
        waiting = to_do
        if added and len(to_do) - len(added) > _FEW_OLD_DAYS:
            output = _do_new_days([d for d in to_do if d.day in added], settings, cores, profile)
            waiting = [day for day in to_do if day.day not in added]
        if waiting or tried_branches or not is_history_current(out, settings):
            prepare_jobs(settings, waiting, tried_branches, with_history=True)
            with terminal.progress() as show:
                output += run_snakemake(out, cores, profile, show)
        tried = [DayPaths(out, day.day) for day in to_do]
        failed = {paths for paths in tried if not paths.receipt("report").exists()}
        if failed:
            output += _do_held_up_branches(tried_branches, settings, cores, profile)
        terminal.describe_replaced([paths for paths in tried if paths not in failed])
        status = describe_branches(out, branches, tried_branches, output, snakemake_log(out))
        status = max(status, 2 * plan.has_bad_table)
        others = mixing.other_networks_days(settings, {d.day for d in plan.days if not d.is_kept})
        days = [DayPaths(out, day.day) for day in plan.days if day.day not in others]
        has_history = finish_days(settings, days, others)
        terminal.describe_results([paths for paths in days if paths not in failed])
        if has_history and not others:
            describe_silence(out)
        for paths in (paths for paths in tried if paths in failed):
            terminal.complain(
                f"{paths.day} failed: {why_failed(paths, output, snakemake_log(out))}"
            )
        if status or failed or not has_history:
            return status or 1
        is_asked = fail_on_new_faults and not ends_with_another(days, others)
        return 3 if is_asked and has_new_faults(out, added) else 0


def _do_held_up_branches(
    names: list[str], settings: Settings, cores: int, profile: Profile | None
) -> str:
    """Run the branches that Snakemake skipped because a day failed. They can do without it."""
    held_up = [name for name in names if not BranchPaths(settings.out, name).log.exists()]
    if not held_up:
        return ""
    prepare_jobs(settings, [], held_up)
    with terminal.progress() as show:
        return run_snakemake(settings.out, cores, profile, show)


def _do_new_days(
    days: list[PlannedDay], settings: Settings, cores: int, profile: Profile | None
) -> str:
    """Do these first, with their pages and the summary, so that they wait for no old day."""
    prepare_jobs(settings, days, with_history=True)
    with terminal.progress() as show:
        output = run_snakemake(settings.out, cores, profile, show)
    finish_history(settings)
    terminal.say("The new days went first. Now the earlier ones are redone.")
    return output
