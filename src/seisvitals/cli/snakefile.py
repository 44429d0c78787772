"""How the Snakefile gets its jobs, whoever started Snakemake."""

import atexit
import os
import sys
from collections.abc import Mapping
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Any

from seisvitals._core.collector import collect_seldom_from_now
from seisvitals._core.errors import DISK_FULL, InputError, is_disk_full
from seisvitals.pipeline.workflow.failures import why_failed
from seisvitals.pipeline.workflow.jobs import DRIVEN_VARIABLE, SETTINGS_FILE, Jobs
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.lock import RUN_VARIABLE, follow_run, locked
from seisvitals.results.stores.paths import DayPaths


def jobs_for(config: Mapping[str, Any], workflow: Any) -> Jobs:
    """Plan the run, unless `seisvitals run` has, or this is one of its jobs on a cluster."""
    collect_seldom_from_now()
    if RUN_VARIABLE in os.environ or not workflow.is_main_process:
        out = Path(config["out"] or "results").expanduser().resolve()
        follow_run(out, gently=workflow.is_main_process and _driven() == "cluster")
    else:
        out = _plan(config, workflow.resource_settings.cores)
    if workflow.overwrite_workdir:  # --directory switches the Snakefile's `workdir` off
        os.chdir(out)
    return Jobs.read(out)


def history_target(jobs: Jobs) -> list[str]:
    """`seisvitals run` writes the history itself, since a rule is skipped when a day fails."""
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


def _plan(config: Mapping[str, Any], cores: int | None) -> Path:
    from seisvitals.cli.mixing import clear_demo
    from seisvitals.cli.planning import planned
    from seisvitals.inputs.settings.loading import settings_from
    from seisvitals.pipeline.planning.branches import asked_branches, check_branch, plan_branches
    from seisvitals.pipeline.workflow.prepare import prepare_jobs

    held = ExitStack()
    atexit.register(held.close)
    try:
        settings = settings_from(config, "Snakemake's configuration")
        is_demo = not (settings.archive or settings.sensors or settings.catalogue)
        if not is_demo and settings.archive is None and asked_branches(settings):
            for name in asked_branches(settings):
                check_branch(settings, name)
            held.enter_context(locked(settings.out))
            with redirect_stdout(sys.stderr):
                clear_demo(settings)
            days = []
        else:
            # Its standard output is for --dag and --summary.
            with redirect_stdout(sys.stderr):
                settings, plan = held.enter_context(planned(settings, cores or 1, is_demo=is_demo))
            days = [day for day in plan.days if not day.is_kept]
        days_change = any(day.stages for day in days)
        branches = plan_branches(settings, asked_branches(settings), days_change=days_change)
        prepare_jobs(settings, days, branches)
    except Exception as error:
        if not (isinstance(error, InputError) or is_disk_full(error)):
            raise
        print(f"Error: {error if isinstance(error, InputError) else DISK_FULL}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    return settings.out
