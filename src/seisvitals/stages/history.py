"""The last stage: the history of every finished day. It changes no day's files."""

import hashlib
from pathlib import Path

from seisvitals.history.digest import stamp
from seisvitals.history.summary import SUMMARY, summarise
from seisvitals.stores.atomic import discard, read_note, write_json, write_text
from seisvitals.stores.paths import DayPaths, stored_days

HISTORY_OUTPUTS = ("index.html", "history.zarr", SUMMARY)
HISTORY_RECEIPT = "work/history.done"


def write_history(out: Path) -> None:
    """Does nothing if the history is up to date."""
    if is_history_current(out):
        return
    # xarray is slow to import.
    from seisvitals.history.page import history_page
    from seisvitals.history.record import build_history, store_history

    receipt, (finished, unfinished) = _receipt(out), _days(out)
    (out / HISTORY_RECEIPT).unlink(missing_ok=True)
    if history := build_history(finished, unfinished):
        store_history(history.dataset, out)
        write_text(out / "index.html", history_page(history))
        write_json(out / SUMMARY, summarise(history))
    else:
        for name in HISTORY_OUTPUTS:
            discard(out / name)
    write_json(out / HISTORY_RECEIPT, receipt)


def is_history_current(out: Path) -> bool:
    is_whole = all((out / name).exists() for name in HISTORY_OUTPUTS)
    return is_whole and read_note(out / HISTORY_RECEIPT) == _receipt(out)


def _days(out: Path) -> tuple[list[DayPaths], list[str]]:
    days = {(p := DayPaths(out, str(day))): p.provenance.is_file() for day in stored_days(out)}
    return [p for p, is_done in days.items() if is_done], [p.day for p in days if not days[p]]


def _receipt(out: Path) -> dict[str, str]:
    finished, unfinished = _days(out)
    state = [[(paths.day, stamp(paths)) for paths in finished], unfinished]
    return {"digest": hashlib.sha256(repr(state).encode()).hexdigest()}
