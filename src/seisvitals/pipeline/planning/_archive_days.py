"""The indexed archive, day by day. A day's files are loaded only when they are asked for."""

import datetime as dt
import os
import secrets
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xxhash

from seisvitals._core._frames import rows_where
from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._database import EPOCH, HAS_NO_SAMPLES, HAS_SAMPLES, folder_of
from seisvitals.inputs.archive.index import ArchiveIndex, IndexedFile
from seisvitals.inputs.network.channels import split_channel_id, why_not_ground_motion
from seisvitals.pipeline.planning.days import Calendar, date_in_name
from seisvitals.pipeline.planning.files import _MARGIN_NS, DayFiles, files_by_day

_MOST_WITHOUT_SAMPLES = 2000


class DaySummary(NamedTuple):
    has_own: bool
    """Whether it has waveforms beyond the last records of its neighbours' files."""
    unread: str
    """Why nothing is known of a day that has only unreadable files."""
    channels: frozenset[str]
    """The ids of the channels that record ground motion."""


class ArchiveDays:
    def __init__(
        self, index: ArchiveIndex, calendar: Calendar, only: Collection[str] | None = None
    ) -> None:
        """`only` limits the archive to those paths."""
        self.calendar, self._index, self._database = calendar, index, index.database
        self._only, self._versions = only, index.database.day_versions()
        self._channel_sets: dict[str, frozenset[str]] = {}
        self._view = f"{calendar} {'' if only is None else secrets.token_hex(8)}"

    def version(self, day: dt.date) -> str:
        """Changes whenever a file of the day does."""
        start_ns, end_ns = self.calendar.interval_ns(day)
        numbers = range((start_ns - _MARGIN_NS) // DAY_NS, (end_ns + _MARGIN_NS) // DAY_NS + 1)
        return f"{self._view} {[self._versions.get(number) for number in numbers]}"

    @cached_property
    def summaries(self) -> dict[dt.date, DaySummary]:
        """A summary of each day that has files, in order of date."""
        days: set[dt.date] = set()
        for number in self._versions:
            days.add(EPOCH + dt.timedelta(number))
            days.update(self.calendar.days_between(number * DAY_NS, (number + 1) * DAY_NS))
        summaries = ((day, self._summary(day)) for day in sorted(days))
        return {day: summary for day, summary in summaries if summary.has_own or summary.unread}

    def files(self, day: dt.date, *, with_undated: bool = True) -> DayFiles:
        start_ns, end_ns = self.calendar.interval_ns(day)
        near = self.between(start_ns - _MARGIN_NS, end_ns + _MARGIN_NS)
        others = self._named_like(near, day) + (self._undated(near) if with_undated else [])
        files = sorted({*near, *self._allowed(others)})
        return files_by_day(files, self._index, self.calendar).get(day, DayFiles())

    def between(self, start_ns: int, end_ns: int) -> list[IndexedFile]:
        return self._allowed(self._database.files_between(start_ns, end_ns))

    def pieces(self, day: dt.date, files: list[IndexedFile] | None = None) -> pd.DataFrame:
        """The day's pieces of ground motion. `path` names each one's file."""
        start_ns, end_ns = self.calendar.interval_ns(day)
        files = self.between(start_ns, end_ns) if files is None else files
        pieces = self._index.pieces(files)
        pieces = rows_where(pieces, (pieces["end_ns"] > start_ns) & (pieces["start_ns"] < end_ns))
        rates = pieces.groupby("channel")["rate"].max().to_dict()
        wanted = [
            channel
            for channel, rate in rates.items()
            if not why_not_ground_motion(split_channel_id(channel)[3], rate)
        ]
        pieces = rows_where(pieces, pieces["channel"].isin(wanted))
        # As objects, since a path need not be valid text.
        paths = np.array([file.path for file in files], object)[pieces["file"]]
        return pieces.assign(path=pd.Series(paths, pieces.index, object))

    def is_only_day_beside(self, path: str, day: dt.date) -> bool:
        """Whether the waveforms in the file's folder, or else in the archive, are all of `day`."""
        in_folder, folder = f"+{HAS_SAMPLES} AND folder = ?", os.fsencode(folder_of(path))
        if not self._database.files(in_folder, folder, most=1):
            return not any(s.has_own for other, s in self.summaries.items() if other != day)
        outside = f"{in_folder} AND (start_ns / 2 + end_ns / 2) NOT BETWEEN ? AND ?"
        return not self._database.files(outside, folder, *self.calendar.interval_ns(day), most=1)

    @cached_property
    def undated_unreadable(self) -> list[IndexedFile]:
        return self._first("status = 'unreadable' AND named IS NULL")

    def _summary(self, day: dt.date) -> DaySummary:
        note = self._database.note(f"day {day}")
        if not note or note[0] != self.version(day):
            files = self.files(day, with_undated=False)
            bad = [file for file in files.others if file.status == "unreadable"]
            unread = ""
            if bad and not files.has_own:
                unread = f"none of its files could be read, such as {bad[0].path} ({bad[0].reason})"
            names = self.pieces(day, files.waveforms)["channel"].unique() if files.has_own else ()
            channels = sorted(names)
            key = f"channels {xxhash.xxh3_64_hexdigest(ascii(channels).encode())}"
            self._database.keep_note(key, channels)
            note = [self.version(day), files.has_own, unread, key]
            self._database.keep_note(f"day {day}", note)
        _, has_own, unread, key = note
        if key not in self._channel_sets:  # most days share one set
            self._channel_sets[key] = frozenset(self._database.note(key))
        return DaySummary(has_own, unread, self._channel_sets[key])

    def _named_like(self, near: list[IndexedFile], day: dt.date) -> list[IndexedFile]:
        """The files without samples that are named for these dates.

        A readable file with the same date in its name comes too: it shows which day is meant.
        """
        files = []
        for date in {day, *(date_in_name(file.path) or day for file in near)}:
            number = (date - EPOCH).days
            if named := self._first(f"{HAS_NO_SAMPLES} AND named = ?", number):
                files += named + self._database.files(
                    f"{HAS_SAMPLES} AND named = ?", number, most=1
                )
        return files

    def _undated(self, near: list[IndexedFile]) -> list[IndexedFile]:
        if not self._undated_anywhere:
            return []
        query = f"{HAS_NO_SAMPLES} AND named IS NULL AND folder = ?"
        folders = {os.fsencode(folder_of(file.path)) for file in near}
        return self._undated_anywhere + [f for key in folders for f in self._first(query, key)]

    @cached_property
    def _undated_anywhere(self) -> list[IndexedFile]:
        """Files with neither samples nor a date, and a readable file from each one's folder."""
        files = self.undated_unreadable + self._first("status = 'skipped' AND named IS NULL")
        query = f"+{HAS_SAMPLES} AND folder = ?"
        folders = {os.fsencode(folder_of(file.path)) for file in files}
        return files + [f for key in folders for f in self._database.files(query, key, most=1)]

    def _first(self, condition: str, *values: object) -> list[IndexedFile]:
        return self._database.files(condition, *values, most=_MOST_WITHOUT_SAMPLES)

    def _allowed(self, files: Iterable[IndexedFile]) -> list[IndexedFile]:
        return [file for file in files if self._only is None or file.path in self._only]
