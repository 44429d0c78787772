"""How the Snakefile gets its jobs, whoever started Snakemake."""

import atexit
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from seisvitals._core.collector import collect_seldom_from_now
from seisvitals._core.errors import DISK_FULL, InputError, is_disk_full
from seisvitals.pipeline.workflow._starter import VARIABLE as STARTER_VARIABLE
from seisvitals.pipeline.workflow._starter import starter
from seisvitals.pipeline.workflow.failures import why_failed
from seisvitals.pipeline.workflow.jobs import DRIVEN_VARIABLE, SETTINGS_FILE, Jobs
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.lock import follow_run, locked
from seisvitals.results.stores.paths import DayPaths

if TYPE_CHECKING:
    from seisvitals.inputs.settings.schema import Settings


def jobs_for(config: Mapping[str, Any], workflow: Any) -> Jobs:
    """Plan the run at once, for a Snakefile that works in the results folder."""
    folder, _ = _before_planning(config, workflow)
    jobs = Jobs.read(folder.resolve()) if _is_planned(workflow) else _plan(config, workflow, True)
    if workflow.overwrite_workdir:  # --directory switches a Snakefile's `workdir` off
        os.chdir(jobs.out)
    return jobs


def history_target(jobs: Jobs) -> list[str]:
    """The history's receipt, for such a Snakefile."""
    return [] if _driven() or not jobs.days else ["work/history.done"]


def describe_end(jobs: Jobs, config: Mapping[str, Any], log: Any) -> None:
    """The closing words of plain `snakemake`. `seisvitals run` has its own."""
    if _driven():
        return
    from seisvitals.cli import terminal
    from seisvitals.cli.branches import describe_branches
    from seisvitals.cli.ending import finish_days
    from seisvitals.cli.history import describe_silence
    from seisvitals.cli.mixing import other_networks_days
    from seisvitals.inputs.settings.loading import settings_from
    from seisvitals.pipeline.planning.branches import asked_branches

    # As they were planned: the demo's are filled in, and paths no longer count from here.
    planned = read_json(jobs.out / SETTINGS_FILE) | {"notify": config.get("notify")}
    settings = settings_from(planned, "Snakemake's configuration")
    days = [DayPaths(jobs.out, day) for day in jobs.days]
    others = other_networks_days(settings, jobs.days) if days else []
    has_history = bool(days) and finish_days(settings, days, others)
    log = Path(log[0] if isinstance(log, list) else log)
    output = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    describe_branches(jobs.out, asked_branches(settings), list(jobs.branches), output, log)
    failed = [paths for paths in days if not paths.receipt("report").exists()]
    terminal.describe_results([paths for paths in days if paths not in failed])
    if has_history and not others:
        describe_silence(jobs.out)
    for paths in failed:
        terminal.complain(f"{paths.day} is not finished: {why_failed(paths, output, log)}")


def _driven() -> str | None:
    return os.environ.get(DRIVEN_VARIABLE)


def _is_planned(workflow: Any) -> bool:
    """Whether `seisvitals run` has planned already, or the Snakemake that sent this job here."""
    return bool(_driven()) or not workflow.is_main_process


def _before_planning(config: Mapping[str, Any], workflow: Any) -> tuple[Path, dict[str, Any]]:
    """The results folder as the user wrote it, and the `cluster` settings. It writes nothing."""
    collect_seldom_from_now()
    folder = Path(os.path.normpath(Path(config.get("out") or "results").expanduser()))
    if not workflow.is_main_process:
        os.environ.pop(STARTER_VARIABLE, None)  # a cluster's job must run where it was sent
    if not _driven():
        with _refusals():
            settings, is_demo = _settings(config)
        if is_demo:
            from seisvitals.cli.demo_folder import folder_for_demo

            folder /= folder_for_demo(settings.out).relative_to(settings.out)
        if workflow.is_main_process:
            return folder, settings.cluster.model_dump()
    follow_run(folder.resolve(), gently=workflow.is_main_process and _driven() == "cluster")
    return folder, Jobs.read(folder).cluster


def _planned_jobs(config: Mapping[str, Any], workflow: Any, folder: Path, script: Path) -> Jobs:
    if _is_planned(workflow):
        return Jobs.read(folder)
    # --dag, --summary and --report execute nothing.
    will_run = workflow.execution_settings is not None and not workflow.dryrun
    if will_run and workflow.touch:
        _refuse("--touch cannot make a result up to date: contents decide that, not dates.", 2)
    jobs = _plan(config, workflow, will_run)
    if will_run and jobs.is_history_stale and not workflow.deployment_settings.deployment_method:
        held = ExitStack()
        atexit.register(held.close)
        os.environ.update(held.enter_context(starter(script, os.environ)))
    return jobs


def _settings(config: Mapping[str, Any]) -> tuple["Settings", bool]:
    """The settings, and whether they ask for the demo."""
    from seisvitals.inputs.settings.loading import settings_from

    settings = settings_from(config, "Snakemake's configuration")
    return settings, not (settings.archive or settings.sensors or settings.catalogue)


def _plan(config: Mapping[str, Any], workflow: Any, will_run: bool) -> Jobs:
    from seisvitals.cli.mixing import clear_demo
    from seisvitals.cli.planning import _rehearse, planned
    from seisvitals.pipeline.planning.branches import asked_branches, check_branch, plan_branches
    from seisvitals.pipeline.workflow.prepare import prepare_jobs

    held = ExitStack()
    atexit.register(held.close)
    # The standard output is for --dag and --summary.
    with _refusals(), redirect_stdout(sys.stderr):
        settings, is_demo = _settings(config)
        asked, cores = asked_branches(settings), workflow.resource_settings.cores or 1
        days, has_days = [], is_demo or settings.archive is not None or not asked
        if not will_run:
            return _rehearse(settings, cores, is_demo=is_demo, has_days=has_days)
        if has_days:
            settings, plan = held.enter_context(planned(settings, cores, is_demo=is_demo))
            days = [day for day in plan.days if not day.is_kept]
        else:
            for name in asked:
                check_branch(settings, name)
            held.enter_context(locked(settings.out))
            clear_demo(settings)
        asked = asked_branches(settings)  # the demo has filled in its own
        branches = plan_branches(settings, asked, days_change=any(day.steps for day in days))
        prepare_jobs(settings, days, branches, asked, has_days)
    return Jobs.read(settings.out)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError):
            _refuse(str(error), 2)
        if is_disk_full(error):
            _refuse(DISK_FULL, 1)
        raise


def _refuse(message: str, status: int) -> NoReturn:
    """Snakemake would wrap an exception, even SystemExit, in a traceback of its own."""
    print(f"Error: {message}", file=sys.stderr, flush=True)
    atexit._run_exitfuncs()
    os._exit(status)
