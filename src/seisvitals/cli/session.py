"""One run from start to end, as the terminal shows it."""

import time

from seisvitals.cli import terminal
from seisvitals.planning.plan import check_paths, plan_run
from seisvitals.settings.schema import Settings
from seisvitals.stores.paths import DayPaths
from seisvitals.workflow.driver import run_snakemake, why_failed
from seisvitals.workflow.jobs import store_jobs
from seisvitals.workflow.lock import locked


def run_days(settings: Settings, cores: int) -> int:
    """The exit status: 0 however sick the network is, and 1 if a day could not be finished."""
    check_paths(settings)
    started = time.time()
    with locked(settings.out) as lock:
        with terminal.progress() as show:
            plan = plan_run(
                settings, cores, lambda done, total: show("reading headers", done, total)
            )
        terminal.describe_plan(plan)
        if not all(day.is_current for day in plan.days):
            store_jobs(settings.out, plan.days)
            with terminal.progress() as show:
                run_snakemake(settings.out, cores, lock, show)
    days = [(DayPaths(settings.out, day.day), day.is_current) for day in plan.days]
    finished = [paths for paths, was_current in days if was_current or paths.is_complete]
    terminal.describe_results(finished)
    failed = [paths for paths, _ in days if paths not in finished]
    for paths in failed:
        terminal.complain(f"{paths.day} failed: {why_failed(paths, started)}")
    return 1 if failed else 0
