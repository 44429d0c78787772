"""The days without results: those that the archive holds nothing for, and those never processed.

Planning leaves them in `work/` for the history. `summary.json` remembers them between runs, since
neither a deleted `work/` nor an archive that has since been pruned could tell them again.
"""

import datetime as dt
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seisvitals._core.phrases import count_of
from seisvitals.results.stores.atomic import read_note, write_json
from seisvitals.results.stores.paths import stored_days

SUMMARY = "summary.json"

_PLANNED = "work/absences.json"
_KEYS = ("days_without_data", "days_not_processed")


@dataclass(frozen=True)
class Absences:
    empty: frozenset[dt.date] = frozenset()
    unprocessed: frozenset[dt.date] = frozenset()
    """The archive has, or had, files for these."""

    def as_record(self) -> dict[str, list[str]]:
        both = (self.empty, self.unprocessed)
        return {key: sorted(map(str, days)) for key, days in zip(_KEYS, both, strict=True)}


def write_absences(out: Path, absences: Absences) -> None:
    write_json(out / _PLANNED, absences.as_record())


def current_absences(out: Path) -> Absences:
    """The absences as last planned, without the days that have been begun since."""
    return _absences(read_note(out / _PLANNED) or read_note(out / SUMMARY), out)


def remembered_absences(out: Path) -> Absences:
    """The absences in the last summary. Those of a dry run's plan do not count."""
    return _absences(read_note(out / SUMMARY), out)


def day_ranges(days: Iterable[dt.date | str]) -> list[str]:
    """Each run of consecutive days in words, the earliest first."""
    runs: list[list[dt.date]] = []
    for day in sorted(dt.date.fromisoformat(str(given)) for given in days):
        if runs and (day - runs[-1][1]).days == 1:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    return [
        str(a) if a == b else f"{a} to {b} ({count_of((b - a).days + 1, 'day')})" for a, b in runs
    ]


def _absences(record: dict[str, Any], out: Path) -> Absences:
    stored = set(stored_days(out))
    with suppress(TypeError, ValueError):  # a damaged note is as good as none
        return Absences(
            *(frozenset(map(dt.date.fromisoformat, record.get(key, ()))) - stored for key in _KEYS)
        )
    return Absences()
