"""The last stage: the history of every finished day, then each day's repairs and coverage."""

import hashlib
from pathlib import Path

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.summary import faults_by_state, summarise
from seisvitals.results.history.absences import SUMMARY, current_absences
from seisvitals.results.history.digest import stamp
from seisvitals.results.stores.atomic import discard, read_note, write_json, write_text
from seisvitals.results.stores.branches import BRANCHES, BranchPaths
from seisvitals.results.stores.paths import (
    ADDITIONS,
    HISTORY_PAGE,
    HISTORY_STORE,
    DayPaths,
    stored_days,
)

HISTORY_OUTPUTS = (HISTORY_PAGE, HISTORY_STORE, SUMMARY)
HISTORY_RECEIPT = "work/history.done"


def write_history(out: Path, settings: Settings | None = None) -> None:
    """Does nothing if all is up to date."""
    if is_history_current(out, settings):
        return
    # xarray is slow to import.
    from seisvitals.pipeline.stages.context import ContextWriter
    from seisvitals.report.history import history_page
    from seisvitals.results.history.record import build_history, store_history

    settings = (settings or Settings()).model_copy(update={"out": out})
    inputs, (finished, unfinished) = _inputs(out, settings), _days(out)
    (out / HISTORY_RECEIPT).unlink(missing_ok=True)
    absences, calendar = current_absences(out), Calendar(settings.day.timezone, settings.day.start)
    empty = {str(day): calendar.interval_ns(day) for day in absences.empty}
    if history := build_history(finished, unfinished, empty, map(str, absences.unprocessed)):
        by_state = faults_by_state(history, read_note(out / SUMMARY))
        store_history(history.dataset, out)
        write_text(out / HISTORY_PAGE, history_page(history, by_state, _studies(out)))
        write_json(out / SUMMARY, summarise(history, by_state))
        ContextWriter(history, settings).write_all()
    else:
        for name in HISTORY_OUTPUTS:
            discard(out / name)
    write_json(out / HISTORY_RECEIPT, {"inputs": inputs, "additions": _additions(out)})


def is_history_current(out: Path, settings: Settings | None = None) -> bool:
    if not all((out / name).exists() for name in HISTORY_OUTPUTS):
        return False
    receipt = {"inputs": _inputs(out, settings or Settings()), "additions": _additions(out)}
    return read_note(out / HISTORY_RECEIPT) == receipt


def _days(out: Path) -> tuple[list[DayPaths], list[str]]:
    days = {(p := DayPaths(out, str(day))): p.provenance.is_file() for day in stored_days(out)}
    return [p for p, is_done in days.items() if is_done], [p.day for p in days if not days[p]]


def _studies(out: Path) -> list[str]:
    return [name for name in BRANCHES if (out / name / "report.html").is_file()]


def _inputs(out: Path, settings: Settings) -> str:
    finished, unfinished = _days(out)
    files = (settings.repairs.region, *BranchPaths(out, "sensitivity").records)
    return _digest(
        [(paths.day, stamp(paths)) for paths in finished],
        unfinished,
        current_absences(out).as_record(),
        _studies(out),
        [file_checksum(file) for file in files if isinstance(file, Path) and file.is_file()],
        (settings.repairs, settings.sensitivity, bool(settings.catalogue)),
    )


def _additions(out: Path) -> str:
    files = (paths / name for paths in _days(out)[0] for name in ADDITIONS)
    return _digest([file.stat().st_size if file.is_file() else None for file in files])


def _digest(*state: object) -> str:
    return hashlib.sha256(repr(state).encode()).hexdigest()
