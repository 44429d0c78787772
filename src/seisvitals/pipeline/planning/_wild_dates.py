"""Records whose dates cannot be true. They make no day: they are their sensor's clock fault."""

import datetime as dt
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property

import pandas as pd

from seisvitals._core.phrases import count_of, some_of
from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._changes import written_ns
from seisvitals.inputs.archive._database import HAS_SAMPLES, Database, folder_of
from seisvitals.inputs.network.channels import split_channel_id
from seisvitals.pipeline.planning._archive_days import ArchiveDays
from seisvitals.pipeline.planning._new_sensors import ANY_RATE_HZ, sensors_of
from seisvitals.pipeline.planning.days import date_in_name

_APART = dt.timedelta(366)
# A GPS receiver's count of weeks starts again after 1,024.
_ROLLOVERS = [dt.timedelta(weeks=1024 * count) for count in (1, 2, -1)]
_UNSET_CLOCK_YEAR = 1970
_MOST_LISTED = 20


def eras(days: Iterable[dt.date]) -> list[list[dt.date]]:
    """The days in groups, split wherever over a year lies between two."""
    runs: list[list[dt.date]] = []
    for day in sorted(set(days)):
        if runs and day - runs[-1][-1] <= _APART:
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


def find_wild_days(
    stations: Mapping[dt.date, frozenset[str]],
    unread: Collection[dt.date],
    stored: Collection[dt.date],
    was_installed: Callable[[dt.date], bool],
    today: dt.date,
) -> set[dt.date]:
    """`stations` are those that recorded each day. `unread` days may hold anything.

    Days over a year from the network's are wild if they lie in the future or in 1970, follow a GPS
    rollover, or have few stations. A network may also begin with few, as its table can show.
    """
    tomorrow = today + dt.timedelta(1)
    runs = [
        (days, frozenset[str]().union(*{stations[day] for day in days}))
        for era in eras([*stations, *unread, *stored])
        if (days := [day for day in era if day in stations])
    ]
    if not runs:
        return set()

    def is_possible(days: list[dt.date]) -> bool:
        return days[0] <= tomorrow and days[-1].year > _UNSET_CLOCK_YEAR

    main, network = max(runs, key=lambda run: (is_possible(run[0]), len(run[1]), run[0][-1]))

    def is_rollover(days: list[dt.date], few: frozenset[str], shift: dt.timedelta) -> bool:
        """After a rollover the stations are missing on all true days, except at either end."""
        missing = sum(not stations[day] <= stations.get(day + shift, frozenset()) for day in days)
        is_few = 2 * len(few) <= len(few | network)
        return (
            main[0] <= days[0] + shift <= main[-1] + dt.timedelta(1)
            and (is_few or few <= network)
            and missing >= max(len(days) - 2, 0 if is_few else 1)
        )

    wild = {day for day in main if day > tomorrow and 2 * len(stations[day]) < len(network)}
    for days, few in (run for run in runs if run[0] is not main):
        is_minority = 2 * len(few) < len(few | network) and not any(d in stored for d in days)
        is_suspect = is_minority or any(is_rollover(days, few, shift) for shift in _ROLLOVERS)
        if not is_possible(days) or (is_suspect and not was_installed(days[0])):
            wild.update(days)
    return wild


def _rollovers(day: dt.date) -> list[dt.date]:
    return [day + shift for shift in _ROLLOVERS]


class WildDates:
    def __init__(
        self,
        archive: ArchiveDays,
        database: Database,
        epochs: pd.DataFrame,
        unread: Collection[dt.date],
        stored: Collection[dt.date],
        today: dt.date,
        mapping: Mapping[str, str],
    ) -> None:
        self._archive, self._database = archive, database
        by_set = {s.channels: _stations(s.channels) for s in set(archive.summaries.values())}
        self._stations = {
            day: by_set[summary.channels]
            for day, summary in archive.summaries.items()
            if summary.has_own
        }
        dated = epochs[epochs["start"].dt.year > _UNSET_CLOCK_YEAR]

        def was_installed(day: dt.date) -> bool:
            rates = dict.fromkeys(archive.summaries[day].channels, ANY_RATE_HZ)
            interval_ns = archive.calendar.interval_ns(day)
            return bool(rates and len(dated) and sensors_of(rates, dated, interval_ns, mapping))

        self._today = today
        self.days = find_wild_days(self._stations, unread, stored, was_installed, today)
        self._true_days = [day for day in self._stations if day not in self.days]

    def describe(self) -> list[str]:
        lines = []
        for era in eras(self.days):
            stations = sorted(frozenset[str]().union(*(self._stations[day] for day in era)))
            dates = str(era[0]) if len(era) == 1 else f"{era[0]} to {era[-1]}"
            could_be = era[0] <= self._today and era[-1].year > _UNSET_CLOCK_YEAR
            cure = " If the date is right, give the sensors their start dates in the table."
            if stations:
                lines.append(
                    f"Records of {some_of(stations)} are dated {dates}, far from the network's"
                    " other dates. That is taken as a clock fault, and makes no day of results."
                    + cure
                    * could_be
                )
        return lines

    @cached_property
    def records(self) -> dict[dt.date, list[tuple[str, str, float, str]]]:
        """By the day on which they were most likely made: path, channel, rate and evidence."""
        records = defaultdict(list)
        for wild in sorted(self.days):
            pieces = self._archive.pieces(wild).drop_duplicates(["path", "channel"])
            for channel, rows in pieces.groupby("channel"):
                station = split_channel_id(channel)[1]
                for path, rate in rows[["path", "rate"]].head(_MOST_LISTED).to_numpy():
                    for day in self._made_on(path, station, wild):
                        records[day].append((path, channel, rate, _evidence(wild, day)))
        return dict(records)

    def _made_on(self, path: str, station: str, wild: dt.date) -> list[dt.date]:
        (file,) = self._database.files("path = ?", os.fsencode(path))
        calendar = self._archive.calendar
        first, today = min(self._true_days, default=self._today), self._today
        if true_days := [day for day in _rollovers(wild) if first <= day <= today]:
            if true_days[0] in self._stations:
                return true_days[:1]
            if true_days[0] - self._true_days[-1] <= dt.timedelta(len(self.days)):
                return []  # every clock rolled over, so that there is no day to report it on
        written = calendar.day_of(written_ns(file.stamp))
        ends = map(calendar.day_of, (file.start_ns, file.end_ns - 1))
        for day in (
            *_rollovers(wild),
            *ends,
            date_in_name(path),
            *self._days_beside(path),
            written,
        ):
            if day in self._stations and day not in self.days:
                return [day]
        # Else the days since the station was last heard, or the last on which it was missing.
        before = [day for day in self._true_days if day <= written] or self._true_days
        silent = [day for day in before if station not in self._stations[day]]
        heard = max(set(before).difference(silent), default=dt.date.min)
        return [day for day in silent if day > heard] or silent[-1:] or before[-1:]

    def _days_beside(self, path: str) -> Iterator[dt.date]:
        """The day of the folder's other files, if they have just one."""
        query = f"+{HAS_SAMPLES} AND folder = ? AND end_ns - start_ns < {2 * DAY_NS}"
        files = self._database.files(query, os.fsencode(folder_of(path)), most=2000)
        days = {self._archive.calendar.day_of((f.start_ns + f.end_ns) // 2) for f in files}
        if len(days := days - self.days) == 1:
            yield from days


def _stations(channels: Iterable[str]) -> frozenset[str]:
    return frozenset(split_channel_id(channel)[1] for channel in channels)


def _evidence(wild: dt.date, day: dt.date) -> str:
    days = (day - wild).days
    way = "behind" if days > 0 else "ahead"
    if day in _rollovers(wild):
        return f"dated {wild}, {abs(days) // 7:,} weeks {way}, as after a GPS week rollover"
    return f"dated {wild}, about {count_of(abs(days), 'day')} {way}"
