"""What a finished day says of its sensors, for the studies that build on it."""

import datetime as dt
from contextlib import suppress
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.inputs.settings.placement import Placement
from seisvitals.results.stores.paths import DayPaths, stored_days
from seisvitals.results.stores.tables import read_table

LATEST = "latest"


def finished_day(out: Path, day: dt.date | str) -> DayPaths:
    """`day` is a date, or `latest`."""
    stored = (DayPaths(out, str(date)) for date in stored_days(out))
    finished = [paths for paths in stored if paths.provenance.is_file()]
    wanted = [paths for paths in finished if day == LATEST or paths.day == str(day)]
    if wanted:
        return wanted[-1]
    held = f"Its last is {finished[-1].day}." if finished else "Use `seisvitals run` first."
    which = "" if day == LATEST else f" {day}"
    raise InputError(f"{out}: there is no finished day{which} in this results folder. {held}")


def _last_finished(out: Path, until: dt.date | str | None) -> DayPaths | None:
    """`until` is a date, or `latest` or None for any."""
    last = until if isinstance(until, dt.date) else dt.date.max
    days = (DayPaths(out, str(day)) for day in reversed(stored_days(out)) if day <= last)
    return next((paths for paths in days if paths.provenance.is_file()), None)


def _known_faults(out: Path, given: Placement) -> tuple[DayPaths | None, list[str]]:
    """The last finished day up to a placement study's, and its faulty sensors."""
    if day := _last_finished(out, given.on_day or given.without_faulty or given.from_day):
        with suppress(OSError, ValueError, KeyError):  # the audit names a damaged table
            return day, faulty_sensors(out, day.day)
    return None, []


def faulty_sensors(out: Path, day: dt.date | str) -> list[str]:
    ranking = read_table(finished_day(out, day) / "ranking.csv")
    return sorted(ranking["sensor"][ranking["status"].isin(FAULTY_STATUSES)])
