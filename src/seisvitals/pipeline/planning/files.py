"""Sorting the archive's files into days."""

import datetime as dt
import posixpath
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from seisvitals._core import spans as sp
from seisvitals._core.spans import DAY_NS, NS
from seisvitals.inputs.archive.index import ArchiveIndex, IndexedFile
from seisvitals.inputs.network.channels import SLOWEST_RATE_HZ
from seisvitals.pipeline.planning.days import Calendar, date_in_name
from seisvitals.pipeline.planning.layout import LONGEST_EVENT_NS
from seisvitals.waveforms.trigger.design import LEAD_IN_NS

# The days on both sides of midnight must see an event there whole, to agree whose it is.
_MARGIN_NS = max(LEAD_IN_NS, LONGEST_EVENT_NS)
_EVENT_FILE_NS = 10 * NS
_OVERHANG_SHARE = 0.02
_SPARSE_FROM_NS = 3 * DAY_NS


@dataclass
class DayFiles:
    waveforms: list[IndexedFile] = field(default_factory=list)
    """The files with samples in the day or near it."""
    others: list[IndexedFile] = field(default_factory=list)
    """The files without samples that belong to this day or to no day in particular."""
    has_own: bool = False
    """False where the day holds only the last records of its neighbours' files."""


def files_by_day(
    files: list[IndexedFile], index: ArchiveIndex, calendar: Calendar
) -> dict[dt.date, DayFiles]:
    days: dict[dt.date, DayFiles] = defaultdict(DayFiles)
    own_days = {}
    for file in files:
        if file.end_ns > file.start_ns:
            near, own_days[file.path] = _days_of(_spans(file, index), calendar)
            for day in near:
                days[day].waveforms.append(file)
                days[day].has_own |= day in own_days[file.path]
    if others := [file for file in files if file.path not in own_days]:
        _place_others(others, own_days, days)
    return dict(days)


def _lies_mostly_in(file: IndexedFile, interval_ns: Sequence[int]) -> bool:
    """Whether half of the file lies in the day, or it covers half of the day."""
    start_ns, end_ns = interval_ns
    inside_ns = min(file.end_ns, end_ns) - max(file.start_ns, start_ns)
    return 2 * inside_ns >= min(file.end_ns - file.start_ns, end_ns - start_ns)


def _spans(file: IndexedFile, index: ArchiveIndex) -> list[list[int]]:
    if file.end_ns - file.start_ns <= _SPARSE_FROM_NS:
        return [[file.start_ns, file.end_ns]]
    # Perhaps one record has a wild date, or a rate so slow that it lasts for years.
    pieces = index.pieces([file])
    spans = pieces.loc[pieces["rate"] > SLOWEST_RATE_HZ, ["start_ns", "end_ns"]]
    return list(sp.union(spans).tolist())


def _days_of(spans: list[list[int]], calendar: Calendar) -> tuple[set[dt.date], set[dt.date]]:
    """The days that may need some of these samples, and those that hold more than an overhang."""
    near, main = set(), set()
    for start_ns, end_ns in spans:
        for day in calendar.days_between(start_ns - _MARGIN_NS, end_ns + _MARGIN_NS):
            near.add(day)
            first_ns, last_ns = calendar.interval_ns(day)
            inside_ns = min(end_ns, last_ns) - max(start_ns, first_ns)
            is_its_event = end_ns - start_ns < _EVENT_FILE_NS and first_ns <= start_ns < last_ns
            if is_its_event or inside_ns > _OVERHANG_SHARE * min(
                end_ns - start_ns, last_ns - first_ns
            ):
                main.add(day)
    return near, main


def _place_others(
    others: list[IndexedFile], own_days: dict[str, set[dt.date]], days: dict[dt.date, DayFiles]
) -> None:
    """A file without headers goes with the readable ones that name its date, or share its folder.

    The date in a name need not be the day's: it may be in another zone, or that of an export.
    """
    by_name: dict[dt.date | None, set[dt.date]] = defaultdict(set)
    by_folder: dict[str, set[dt.date]] = defaultdict(set)
    for path, file_days in own_days.items():
        by_name[date_in_name(path)] |= file_days
        by_folder[posixpath.dirname(path)] |= file_days
    every_day = set().union(*by_folder.values())
    for file in others:
        if named := date_in_name(file.path):
            likely_days = by_name.get(named) or {named}
        else:
            likely_days = by_folder.get(posixpath.dirname(file.path)) or every_day
        for day in likely_days:
            days[day].others.append(file)
