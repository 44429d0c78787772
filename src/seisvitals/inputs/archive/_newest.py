"""An archive's files from the newest backward. Older folders are opened only if reached."""

import datetime as dt
import heapq
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from seisvitals.inputs.archive._names import _CALENDAR_DATE, _ORDINAL_DATE, NameFilter, _as_date

_CLOCK = r"(?:[-_./T ]?([01]\d|2[0-3])[-_:.]?([0-5]\d)[-_:.]?([0-5]\d))?"
_CALENDAR_TIME, _ORDINAL_TIME = (
    re.compile(date.pattern + _CLOCK) for date in (_CALENDAR_DATE, _ORDINAL_DATE)
)
_WORD = re.compile(r"[^\dT_. -]")
_DAY_S, _EPOCH = 86_400, dt.date(1970, 1, 1).toordinal()
_UNDATED_FOLDER_S = float("inf")


class DatedFile(NamedTuple):
    path: Path
    time_s: float
    """From its name, in whatever zone that is, or else when it was written."""
    is_whole_day: bool
    """Its name gives only a date, and `time_s` is that day's end."""


def newest_files(archive: Path, today: dt.date) -> Iterator[DatedFile]:
    if not archive.is_dir():
        yield from [DatedFile(archive, 0, False)] * archive.is_file()
        return
    years, visited = NameFilter(archive, today, today), set()
    # Each entry: the latest time that it may hold, negated; its path; whether that is a date only.
    waiting = [(-_UNDATED_FOLDER_S, "", False)]
    while waiting:
        negated_s, path, is_whole_day = heapq.heappop(waiting)
        if path and not path.endswith("/"):
            if (archive / path).is_file():  # a pipe would block
                yield DatedFile(archive / path, -negated_s, is_whole_day)
        elif (real := os.path.realpath(archive / path)) not in visited:  # links may form a circle
            visited.add(real)
            for entry in _entries(archive, path, years):
                heapq.heappush(waiting, entry)


def _entries(archive: Path, folder: str, years: NameFilter) -> Iterator[tuple[float, str, bool]]:
    dates = _without_words(folder)
    with suppress(OSError), os.scandir(archive / folder) as entries:
        for entry in entries:
            name = entry.name
            try:
                if entry.is_dir():
                    yield -_folder_time_s(folder, name, years), f"{folder}{name}/", False
                else:
                    time_s, is_whole_day = _named_time(dates + name) or (
                        entry.stat().st_mtime,
                        False,
                    )
                    yield -time_s, folder + name, is_whole_day
            except OSError:  # it vanished, or is a broken link
                continue


def _folder_time_s(parent: str, name: str, years: NameFilter) -> float:
    if years.passes_over_year(parent, name):
        return (dt.date(int(name) + 1, 1, 1).toordinal() - _EPOCH) * _DAY_S
    named = _named_time(_without_words(parent + name))
    return named[0] if named else _UNDATED_FOLDER_S


def _without_words(folder: str) -> str:
    """A folder such as `S01 since 2019-05-01` may hold any date, so only a bare date counts."""
    return "/".join("x" if _WORD.search(name) else name for name in folder.split("/"))


def _named_time(path: str) -> tuple[float, bool] | None:
    """In seconds since 1970, with whether the path gives only a date."""
    matches = _CALENDAR_TIME.findall(path) or _ORDINAL_TIME.findall(path)
    if not matches or not (date := _as_date(matches[-1][:-3])):
        return None
    midnight_s, (hour, minute, second) = (date.toordinal() - _EPOCH) * _DAY_S, matches[-1][-3:]
    if not hour:
        return midnight_s + _DAY_S, True
    return midnight_s + 3600 * int(hour) + 60 * int(minute) + int(second), False
