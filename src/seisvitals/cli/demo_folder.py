"""Keeping the demo's results and a user's apart, though both go to `results` by default."""

from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from seisvitals.pipeline.summary import SUMMARY
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.branches import BRANCHES, BranchPaths
from seisvitals.results.stores.networks import foreign_days, read_places
from seisvitals.results.stores.paths import (
    _CORRECTIONS,
    _LOG_OUTCOMES,
    _METRICS,
    _SENSOR_DAYS,
    HISTORY_PAGE,
    HISTORY_STORE,
    stored_days,
)

MINE, PLANS = "simulated-mine", "simulated-plans"

_MOVING = ".demo-moving"
_DAY = "????-??-??"
# All that a run writes, but for the locks and the compiled code. A user's own files stay.
_WRITTEN = (
    *("days", HISTORY_PAGE, HISTORY_STORE, SUMMARY, ".snakemake", *BRANCHES),
    *(_SENSOR_DAYS, _METRICS, _LOG_OUTCOMES, _CORRECTIONS, "summaries"),
    *(f"logs/{name}" for name in (_DAY, "snakemake.log", "history.log")),
    *(f"{top}/{name}.*" for top in ("logs", "work") for name in BRANCHES),
    *(f"work/{name}" for name in (_DAY, "history*", "index.sqlite*", "*.json", f"{MINE}.txt")),
    *("coverage", MINE, PLANS),
)


def folder_for_demo(out: Path) -> Path:
    """`out`, or a folder within it if it holds a user's results."""
    if not ((out / _MOVING).exists() or _holds_users_results(out)):
        return out
    return next(
        folder
        for folder in _inner_folders(out)
        if not folder.exists() or (_has_demo(folder) and not _holds_users_results(folder))
    )


def is_in_the_way(out: Path, inputs: Iterable[Path]) -> bool:
    """Whether `out` holds the demo's days and no others, and none of the inputs is the demo's."""
    if (out / _MOVING).is_dir():
        return True
    if not _has_demo(out) or _has_others_days(out):
        return False
    demos = _written(out)
    return not any(path.is_relative_to(written) for path in inputs for written in demos)


def free_folder(out: Path) -> Path:
    return next(folder for folder in _inner_folders(out) if not folder.exists())


def move_demo_aside(out: Path) -> Path:
    """Call this while holding the lock. After a crash, the next call finishes the move."""
    (moving := out / _MOVING).mkdir(exist_ok=True)
    for path in _written(out):
        (target := moving / path.relative_to(out)).parent.mkdir(exist_ok=True)
        path.rename(target)
    return moving.rename(free_folder(out))


def _written(out: Path) -> list[Path]:
    return list(dict.fromkeys(path for pattern in _WRITTEN for path in out.glob(pattern)))


def _inner_folders(out: Path) -> Iterator[Path]:
    return (out / ("demo" if number == 1 else f"demo-{number}") for number in count(1))


def _has_demo(out: Path) -> bool:
    return (out / MINE).is_dir() and (out / PLANS).is_dir()


def _holds_users_results(out: Path) -> bool:
    records = [note for name in BRANCHES if (note := read_note(BranchPaths(out, name).provenance))]
    if not _has_demo(out):
        return bool(records or stored_days(out))
    tables = (Path(record.get("settings", {}).get("sensors") or "") for record in records)
    return any(table.parent.name != MINE for table in tables) or _has_others_days(out)


def _has_others_days(out: Path) -> bool:
    demo = read_places(out / MINE / "sensors.csv")
    return bool(demo and foreign_days(out, demo))
