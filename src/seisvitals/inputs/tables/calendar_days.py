"""The day that a date's spelling means, in each order of day, month and year that fits."""

import datetime as dt
import re
import warnings

from dateutil import parser

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
ORDERS = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)

_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?([-/._ 年]) ?(\d{1,2}) ?[-/._ 月] ?(\d{1,4})[.日]?")


def readings(text: str) -> dict[str, dt.date]:
    """The date under each order in which it exists; the same under all if it is unambiguous."""
    if numbers := _THREE_NUMBERS.fullmatch(text):
        first, mark, second, third = numbers.groups()
        if len(first) == 4:
            return _certain(_date(first, second, third))
        days = {DAY_FIRST: _date(third, second, first), MONTH_FIRST: _date(third, first, second)}
        if len(first) == len(second) == len(third) == 2 and mark != ".":
            days[YEAR_FIRST] = _date(first, second, third)
        return {order: day for order, day in days.items() if day}
    if re.fullmatch(r"\d{8}", text):
        return _certain(_date(text[:4], text[4:6], text[6:]))
    if ordinal := re.fullmatch(r"([12]\d{3})[-.,/ ]?(\d{3})", text):
        day = dt.date(int(ordinal[1]), 1, 1) + dt.timedelta(int(ordinal[2]) - 1)
        return _certain(day if day.year == int(ordinal[1]) else None)
    return _certain(_with_month_name(text) if re.search("[A-Za-z]{3}", text) else None)


def _certain(day: dt.date | None) -> dict[str, dt.date]:
    return dict.fromkeys(ORDERS, day) if day else {}


def _date(year: str, month: str, day: str) -> dt.date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _with_month_name(text: str) -> dt.date | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # Two defaults expose a missing day, month or year, which dateutil would fill in.
            first, second = (
                parser.parse(text[:60], default=dt.datetime(year, month, month), dayfirst=True)
                for year, month in ((2000, 1), (2004, 3))
            )
    except (ValueError, OverflowError, Warning):
        return None
    return first.date() if first == second and first.time() == dt.time() else None
