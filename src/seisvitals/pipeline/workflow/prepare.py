"""Between the plan and Snakemake: putting the results folder in the state that the rules expect."""

import os
from collections.abc import Sequence
from pathlib import Path

from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._last_steps import is_history_stale
from seisvitals.pipeline.planning.branches import uses_a_day
from seisvitals.pipeline.planning.reruns import PlannedDay, _steps_to_run, restore_receipts
from seisvitals.pipeline.workflow.jobs import RUN_FILE, SETTINGS_FILE, Jobs
from seisvitals.results.stores.atomic import remove, write_json
from seisvitals.results.stores.paths import _DISK_FULL_MARK, DayPaths


def prepare_jobs(
    settings: Settings,
    days: list[PlannedDay],
    branches: Sequence[str] = (),
    asked: Sequence[str] = (),
    with_history: bool = False,
) -> None:
    """Call this while holding the folder's lock. `branches` are those of `asked` that must run."""
    for day in days:
        restore_receipts(paths := DayPaths(settings.out, day.day), day)
        _forget_failures(paths)
    remove(settings.out / _DISK_FULL_MARK)
    # After a crash, Snakemake's copy of an output may be older than the output that it is for.
    remove(settings.out / ".snakemake" / "backups")
    jobs = _jobs(settings, days, branches, asked, with_history)
    write_json(settings.out / RUN_FILE, {k: v for k, v in vars(jobs).items() if k != "out"})
    # A webhook's address is a secret, and no job needs it.
    write_json(settings.out / SETTINGS_FILE, settings.model_dump(mode="json", exclude={"notify"}))


def _jobs(
    settings: Settings,
    days: list[PlannedDay],
    branches: Sequence[str],
    asked: Sequence[str],
    with_history: bool,
) -> Jobs:
    planned = {
        day.day: {"layout": day.layout, "shards": day.shards, "steps": _steps_to_run(day)}
        for day in days
    }
    has_history = with_history or bool(days)
    changes = bool(branches) or any(day["steps"] for day in planned.values())
    return Jobs(
        settings.out,
        planned,
        settings.cluster.model_dump(),
        {name: uses_a_day(settings, name) for name in branches},
        {name: uses_a_day(settings, name) for name in (*asked, *branches)},
        has_history,
        has_history and (changes or is_history_stale(settings.out, settings)),
    )


def _forget_failures(paths: DayPaths) -> None:
    """Rename old logs, so that an earlier run's error is not reported as this run's."""
    for log in paths.log("*").parent.glob("*.log"):
        if log.stat().st_size:
            log.replace(log.with_suffix(".log.earlier"))


def cache_variables(out: Path, on_cluster: bool = False) -> dict[str, str]:
    """Snakemake, Numba and Matplotlib all cache in the home folder, which may be read-only.

    A node's may be so even if this machine's is not.
    """
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    nearest = next(path for path in (cache, *cache.parents) if os.path.exists(path))  # noqa: PTH110
    if not on_cluster and os.access(nearest, os.W_OK):
        return {}
    ours = out / "work" / "cache"
    return {"XDG_CACHE_HOME": str(ours), "MPLCONFIGDIR": str(ours / "matplotlib")}
