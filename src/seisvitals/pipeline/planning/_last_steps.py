"""Whether the history, and each day's repairs and page, are out of date.

A day's repairs rest on the days before it, so their digests are known only once the history is
built. Its receipt holds them.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._staleness import is_stale
from seisvitals.results.history.absences import SUMMARY, current_absences
from seisvitals.results.history.digest import stamp
from seisvitals.results.stores._page import PAGE, read_seal
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.branches import BRANCHES, BranchPaths
from seisvitals.results.stores.context import REPAIRS, is_sealed, read_context
from seisvitals.results.stores.paths import (
    _AREAS,
    _CORRECTIONS,
    _LOG_OUTCOMES,
    _METRICS,
    _SENSOR_DAYS,
    HISTORY_PAGE,
    HISTORY_STORE,
    WORK_ORDERS,
    DayPaths,
    stored_days,
)

HISTORY_OUTPUTS = (HISTORY_PAGE, HISTORY_STORE, SUMMARY, _SENSOR_DAYS, _METRICS, _CORRECTIONS)
HISTORY_RECEIPT, SITES = "work/history.done", "work/history/sites.json"


def is_history_stale(out: Path, settings: Settings) -> bool:
    # The history also writes the recipes of the steps after it.
    return has_history_changed(out, settings) or not all(
        is_sealed(read_note(repairs_recipe(DayPaths(out, day)))) for day in stale_days(out)
    )


def has_history_changed(out: Path, settings: Settings) -> bool:
    """Whether its inputs changed, or one of its outputs is gone. No day's files are read."""
    recorded = read_note(out / HISTORY_RECEIPT).get("digest")
    outputs = [out / name for name in (*HISTORY_OUTPUTS, *[_LOG_OUTCOMES] * bool(settings.log))]
    return is_stale(history_digest(out, settings), recorded, outputs)


def stale_days(out: Path) -> dict[str, list[str]]:
    """Each day's steps after the history that have to run, the latest day first."""
    return stale_among(out, read_note(out / HISTORY_RECEIPT).get("days", {}))


def stale_among(out: Path, digests: dict[str, dict[str, str | None]]) -> dict[str, list[str]]:
    stale = {}
    for day, wanted in sorted(digests.items(), reverse=True):
        paths = DayPaths(out, day)
        context, seal = read_context(paths), read_seal(paths)
        recorded = context.get("inputs") if is_sealed(context) and "outputs" in context else None
        areas = [paths / _AREAS] if recorded and _AREAS in context["outputs"] else []
        if is_stale(wanted["repairs"], recorded, [paths / REPAIRS, paths / WORK_ORDERS, *areas]):
            stale[day] = ["repairs", "report"] if wanted["page"] else ["repairs"]
        elif wanted["page"]:
            drawn_from = f"{seal.results} {seal.context}" if seal else None
            if is_stale(f"{wanted['page']} {wanted['repairs']}", drawn_from, [paths / PAGE]):
                stale[day] = ["report"]
    return stale


def repairs_recipe(paths: DayPaths) -> Path:
    return paths.out / "work" / "history" / f"{paths.day}.repairs.json"


def history_digest(out: Path, settings: Settings) -> str:
    finished, unfinished = finished_and_unfinished(out)
    files = (settings.repairs.region, *BranchPaths(out, "sensitivity").records)
    chosen = settings.sensitivity
    named = (chosen.ground, chosen.outlines, *(area.file for area in chosen.areas.values()))
    state = (
        [(paths.day, stamp(paths), paths.provenance.stat().st_ctime_ns) for paths in finished],
        unfinished,
        current_absences(out).as_record(),
        studies(out),
        [
            file_checksum(file)
            for file in (*files, *named)
            if isinstance(file, Path) and file.is_file()
        ],
        (settings.repairs, settings.sensitivity, bool(settings.catalogue), settings.keep_past),
        settings.repairs.region and settings.sensors,
        sites_source(out, settings),
        settings.log and (settings.log, _checksum_if_readable(settings.log)),
        settings.log and (settings.log_table, settings.day),
    )
    return hashlib.sha256(repr(state).encode()).hexdigest()


def sites_source(out: Path, settings: Settings) -> str:
    """Identifies the sensor table and its options. Without a table, the last one that was read."""
    if not settings.sensors:
        return str(read_note(out / SITES).get("source", ""))
    return f"{_checksum_if_readable(settings.sensors)} {settings.sensor_table!r}"


def _checksum_if_readable(path: Path | None) -> str:
    with suppress(OSError):
        return file_checksum(path) if path and path.is_file() else ""
    return ""


def finished_and_unfinished(out: Path) -> tuple[list[DayPaths], list[str]]:
    days = {(p := DayPaths(out, str(day))): p.provenance.is_file() for day in stored_days(out)}
    return [p for p, is_done in days.items() if is_done], [p.day for p in days if not days[p]]


def studies(out: Path) -> list[str]:
    """The branches that have a page to link to."""
    return [name for name in BRANCHES if (out / name / PAGE).is_file()]
