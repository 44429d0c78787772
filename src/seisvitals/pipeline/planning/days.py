"""Days as intervals of UTC time, and the files that touch each."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo

from seisvitals._core.spans import DAY_NS, NS
from seisvitals.inputs.archive._names import date_in_name as date_in_name


@dataclass(frozen=True)
class Calendar:
    """Days begin at `start` on the zone's clock, so one may last 23 or 25 hours."""

    timezone: str = "UTC"
    start: dt.time = dt.time(0)

    def interval_ns(self, day: dt.date) -> tuple[int, int]:
        return _start_ns(self, day), _start_ns(self, day + dt.timedelta(1))

    def day_of(self, time_ns: int) -> dt.date:
        day = dt.date(1970, 1, 2) + dt.timedelta(time_ns // DAY_NS)
        while _start_ns(self, day) > time_ns:
            day -= dt.timedelta(1)
        return day

    def days_between(self, start_ns: int, end_ns: int) -> Iterator[dt.date]:
        day = self.day_of(start_ns)
        while _start_ns(self, day) < end_ns:
            yield day
            day += dt.timedelta(1)


@cache
def _start_ns(calendar: Calendar, day: dt.date) -> int:
    return (
        int(dt.datetime.combine(day, calendar.start, ZoneInfo(calendar.timezone)).timestamp()) * NS
    )
