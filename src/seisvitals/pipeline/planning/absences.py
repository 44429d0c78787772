"""Telling the days for which the archive holds nothing from those that were never processed."""

import datetime as dt

from seisvitals.results.history.absences import Absences


def find_absences(
    held: set[dt.date],
    stored: set[dt.date],
    asked: list[dt.date],
    today: dt.date,
    remembered: Absences,
) -> Absences:
    """`held` are the days with waveforms, and `stored` those with a folder in the results.

    A day is empty if it is over, and lies between days with data or was asked for by date. What
    lies before the archive's first day may have been deleted, and so proves nothing.
    """
    had_data = held | stored | remembered.unprocessed
    begins = min(held, default=max(stored, default=today))
    # A record with a wild date in the future does not make the days up to it an outage.
    ends = max((day for day in had_data if day <= today), default=begins)
    between = (begins + dt.timedelta(k) for k in range((ends - begins).days))
    due = {day for day in (*between, *asked) if begins < day < today}
    return Absences(frozenset((due | remembered.empty) - had_data), frozenset(had_data - stored))
