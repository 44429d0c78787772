"""Between the plan and Snakemake: putting the results folder in the state that the rules expect."""

import os
from collections.abc import Sequence
from pathlib import Path

from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.branches import uses_a_day
from seisvitals.pipeline.planning.reruns import PlannedDay, restore_receipts
from seisvitals.pipeline.stages.history import HISTORY_RECEIPT, is_history_current
from seisvitals.pipeline.workflow.jobs import RUN_FILE, SETTINGS_FILE
from seisvitals.results.stores.atomic import remove, write_json
from seisvitals.results.stores.paths import DayPaths


def prepare_jobs(settings: Settings, days: list[PlannedDay], branches: Sequence[str] = ()) -> None:
    """Call this while holding the folder's lock."""
    for day in days:
        restore_receipts(paths := DayPaths(settings.out, day.day), day)
        _forget_failures(paths)
    if not is_history_current(settings.out, settings):
        remove(settings.out / HISTORY_RECEIPT)
    # Snakemake's own locks and notes would only ask for --unlock, or redo days after a reinstall.
    for path in (settings.out / ".snakemake").glob("*"):
        if path.name != "log":
            remove(path)
    jobs = {day.day: {"layout": day.layout, "shards": day.shards} for day in days}
    waits = {name: uses_a_day(settings, name) for name in branches}
    run = {"days": jobs, "branches": waits, "cluster": settings.cluster.model_dump()}
    write_json(settings.out / RUN_FILE, run)
    # A webhook's address is a secret, and no job needs it.
    write_json(settings.out / SETTINGS_FILE, settings.model_dump(mode="json", exclude={"notify"}))


def _forget_failures(paths: DayPaths) -> None:
    """An earlier run's last words must not pass for this run's."""
    for log in paths.log("*").parent.glob("*.log"):
        if log.stat().st_size:
            log.replace(log.with_suffix(".log.earlier"))


def cache_variables(out: Path) -> dict[str, str]:
    """Snakemake, Numba and Matplotlib all cache in the home folder, which may be read-only."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    if os.access(next(each for each in (cache, *cache.parents) if os.path.exists(each)), os.W_OK):  # noqa: PTH110
        return {}
    ours = out / "work" / "cache"
    return {"XDG_CACHE_HOME": str(ours), "MPLCONFIGDIR": str(ours / "matplotlib")}
