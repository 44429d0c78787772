"""Sorting the archive's files into days."""

import datetime as dt
import posixpath
from collections import defaultdict
from dataclasses import dataclass, field

from seisvitals.archive.index import ArchiveIndex, IndexedFile
from seisvitals.planning.days import Calendar, date_in_name
from seisvitals.scan.tuning import LEAD_IN_NS
from seisvitals.spans import NS

_OVERHANG_SHARE = 0.02
_SPARSE_FROM_NS = 3 * 86_400 * NS


@dataclass
class DayFiles:
    waveforms: list[IndexedFile] = field(default_factory=list)
    """Those with samples in the day or its lead-in."""
    others: list[IndexedFile] = field(default_factory=list)
    """Those without samples, that belong to this day or to no day in particular."""
    has_own: bool = False
    """False where the day holds only the last records of its neighbours' files."""


def files_by_day(
    files: list[IndexedFile], index: ArchiveIndex, calendar: Calendar
) -> dict[dt.date, DayFiles]:
    days: dict[dt.date, DayFiles] = defaultdict(DayFiles)
    days_of_folder = defaultdict(set)
    for file in files:
        if file.end_ns == file.start_ns:
            continue
        spans = [(file.start_ns, file.end_ns)]
        if file.end_ns - file.start_ns > _SPARSE_FROM_NS:  # perhaps one record with a wild date
            spans = index.pieces([file])[["start_ns", "end_ns"]].to_numpy().tolist()
        touched = set()
        for start_ns, end_ns in spans:
            for day in calendar.days_between(start_ns, end_ns + LEAD_IN_NS):
                touched.add(day)
                first_ns, last_ns = calendar.interval_ns(day)
                inside_ns = min(end_ns, last_ns) - max(start_ns, first_ns)
                if inside_ns > _OVERHANG_SHARE * min(end_ns - start_ns, last_ns - first_ns):
                    days[day].has_own = True
                    days_of_folder[posixpath.dirname(file.path)].add(day)
        for day in touched:
            days[day].waveforms.append(file)
    for file in files:
        if file.end_ns == file.start_ns:
            named = date_in_name(file.path)
            beside = days_of_folder.get(posixpath.dirname(file.path)) or list(days)
            for day in [named] if named else beside:
                days[day].others.append(file)
    return dict(days)
