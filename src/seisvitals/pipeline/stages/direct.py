"""The stages one after another in this process: for notebooks, audits, tests and benchmarks."""

from collections.abc import Callable, Iterable

from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.planning.reruns import PlannedDay, restore_receipts
from seisvitals.pipeline.stages._rules import day_work
from seisvitals.pipeline.stages.activations import flag_activations
from seisvitals.pipeline.stages.gather import gather_day
from seisvitals.pipeline.stages.job import _run_step, run_stage
from seisvitals.pipeline.stages.rank import rank_day
from seisvitals.pipeline.stages.scan import scan_shard
from seisvitals.results.stores._steps import steps_of
from seisvitals.results.stores.atomic import discard, read_json
from seisvitals.results.stores.paths import STAGES, DayPaths


def rank_days(settings: Settings) -> list[DayPaths]:
    """Write each day's stores and tables afresh, without Snakemake and without the report."""
    days = [day for day in plan_run(settings).days if day.shards]
    for day in days:
        run_stages(DayPaths(settings.out, day.day), STAGES[:-1])
    return [DayPaths(settings.out, day.day) for day in days]


def finish_days(settings: Settings) -> list[PlannedDay]:
    """Do the days' stages that are out of date, the report included. `write_history` comes next."""
    days = plan_run(settings).days
    for day in days:
        if day.stages:
            restore_receipts(paths := DayPaths(settings.out, day.day), day)
            for stage in day.stages:
                _finish_stage(paths, stage, [name for name in steps_of(stage) if name in day.steps])
    return days


def _finish_stage(paths: DayPaths, stage: str, stale_steps: list[str]) -> None:
    if stale_steps == steps_of(stage):
        run_stages(paths, [stage])
    elif stale_steps:
        for name in stale_steps:
            _run_step(paths, name, day_work(name))
    else:  # only the page is missing
        from seisvitals.pipeline.stages.report import _draw_alone

        _draw_alone(paths)


def run_stages(paths: DayPaths, stages: Iterable[str]) -> None:
    work: dict[str, Callable[[DayPaths], None]] = {
        "scan": _scan,
        "activations": flag_activations,
        "rank": rank_day,
        "report": _report,
    }
    for stage in stages:
        run_stage(paths, stage, work[stage])


def _scan(paths: DayPaths) -> None:
    shards = range(len(read_json(paths.plan)["shards"]))
    for shard in shards:
        scan_shard(paths, shard)
    gather_day(paths)
    for shard in shards:
        discard(paths.shard(shard))


def _report(paths: DayPaths) -> None:
    from seisvitals.pipeline.stages.report import report_day  # its plotting is slow to import

    report_day(paths)
