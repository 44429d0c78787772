"""The start of a run, which `seisvitals run` and plain `snakemake` share."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from seisvitals.cli import mixing, terminal
from seisvitals.cli.demo_folder import MINE, free_folder
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._rehearsal import stand_in
from seisvitals.pipeline.planning.branches import asked_branches, check_branch, plan_branches
from seisvitals.pipeline.planning.plan import Plan, check_formats, check_paths, plan_run
from seisvitals.pipeline.planning.reruns import PlannedDay
from seisvitals.pipeline.stages._areas import read_areas
from seisvitals.pipeline.stages.region import read_region, region_doubt
from seisvitals.pipeline.workflow._index_jobs import read_in_jobs
from seisvitals.pipeline.workflow.jobs import Jobs
from seisvitals.pipeline.workflow.prepare import _jobs
from seisvitals.pipeline.workflow.profiles import Profile
from seisvitals.results.stores.branches import BRANCHES
from seisvitals.results.stores.lock import locked
from seisvitals.results.stores.paths import STAGES


@contextmanager
def planned(
    settings: Settings,
    cores: int,
    *,
    is_demo: bool = False,
    in_full: bool = False,
    profile: Profile | None = None,
) -> Iterator[tuple[Settings, Plan]]:
    """Hold the results folder, plan, and say what is to be done.

    The demo may be given another folder, which the settings that come back name.
    """
    if is_demo:
        settings = mixing.in_demo_folder(settings)
    else:
        check_paths(settings)
    _check_before_planning(settings)
    with locked(settings.out):
        if is_demo:
            from seisvitals.cli.demo_mine import with_demo_mine

            truth = settings.out / MINE / "truth.csv"
            terminal.say(f"Running on a simulated mine. Its planted faults are in {truth}")
            settings = with_demo_mine(settings)
        for name in asked_branches(settings):
            check_branch(settings, name, is_daily=True)
        if not is_demo:
            mixing.clear_demo(settings)
        yield settings, _plan_aloud(settings, cores, in_full, profile)


def _rehearse(settings: Settings, cores: int, *, is_demo: bool, has_days: bool = True) -> Jobs:
    """What a run would do. It changes nothing in the results folder, and makes none."""
    if is_demo:
        from seisvitals.cli.demo_mine import _is_written, with_demo_mine

        if not _is_written((settings := mixing.in_demo_folder(settings)).out):
            return _first_demo(settings)
        settings = with_demo_mine(settings)
    if has_days:
        check_paths(settings)
        _check_before_planning(settings)
    for name in (asked := asked_branches(settings)):
        check_branch(settings, name, is_daily=has_days)
    if mixing.is_demo_in_the_way(settings):
        terminal.say(f"The demo's results would be moved to {free_folder(settings.out)}.")
        settings = settings.model_copy(update={"out": free_folder(settings.out)})  # an empty one
    with stand_in(settings.out) as folder:
        settings = settings.model_copy(update={"out": folder})
        plan = _plan_aloud(settings, cores, in_full=True) if has_days else Plan()
        days = [day for day in plan.days if not day.is_kept]
        days_change = any(day.steps for day in days)
        branches = plan_branches(settings, asked, days_change=days_change, dry_run=True)
        return _jobs(settings, days, branches, asked, has_days)


def _first_demo(settings: Settings) -> Jobs:
    """The demo's jobs, which are known without writing its waveforms."""
    from seisvitals.simulation.demo import demo_mine

    mine, shards = demo_mine(), [{"samples": 0, "sensors": 0}]
    dates = (mine.start + dt.timedelta(days=number) for number in range(mine.days))
    days = [PlannedDay(str(date), shards, "continuous", STAGES) for date in dates]
    terminal.say(f"A simulated mine would be written to {settings.out / MINE}.")
    return _jobs(settings, days, BRANCHES, BRANCHES, with_history=True)


def _check_before_planning(settings: Settings) -> None:
    check_formats(settings.out)
    # Only the last steps need these, which is too late to refuse them.
    read_areas(settings)
    if (region := read_region(settings)) and (doubt := region_doubt(region, settings)):
        terminal.complain(f"Warning: {doubt}")


def _plan_aloud(
    settings: Settings, cores: int, in_full: bool, profile: Profile | None = None
) -> Plan:
    with terminal.progress() as show:
        steps = partial(show, "reading headers"), partial(show, "planning days")
        on_nodes = None
        if profile and profile.executor != "local":
            cluster = settings.cluster.model_dump()
            on_nodes = partial(read_in_jobs, settings.out, profile, cluster, show)
        plan = plan_run(settings, cores, *steps, on_nodes)
    terminal.describe_plan(plan, in_full=in_full)
    mixing.warn_of_other_networks(settings, plan)
    return plan
