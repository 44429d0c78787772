"""Dates and times that a header gives as text, such as 03/12/2024 and 1:00:00 PM."""

import datetime as dt
import re
from contextlib import suppress
from typing import Literal

DateOrder = Literal["day_first", "month_first"]
ORDERS: tuple[DateOrder, DateOrder] = ("day_first", "month_first")

# How each month's name begins in English, French, German, Spanish and Portuguese.
_MONTHS = (
    "jan|ene", "fe?[bv]", "mar|mr", "a[pbv]r", "ma[yi]", "jun|juin",
    "jul|juil", "aug|ago|aou?t", "se[pt]", "o[cku]t", "nov", "d[ei]?[cz]",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h -]*(?P<minute>\d\d?)(?:[:.m -]*(?P<second>\d\d?)"
    r"(?:[:., ](?P<fraction>\d+))?s?)?)? *(?:(?P<half>[ap])\.? ?m\.?)? *(?:z|utc|gmt)? *"
    r"(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_min>\d\d)?)?"
)


def readings(text: str) -> dict[DateOrder, dt.date]:
    """The date under each order in which it is valid. They differ only where it is in doubt."""
    fields = re.findall(r"\d+|[a-z]+", text.lower())
    if len(fields) == 1 and len(digits := fields[0]) == 8:
        fields = [digits[:4], digits[4:6], digits[6:]]
    if len(fields) != 3:
        return {}
    first, second, third = fields
    if first.isdigit() and int(first) > 31:
        layouts = [(first, second, third)] * 2
    elif second.isalpha() or re.fullmatch(r"[\d. ]+\.\d+ *", text):  # 03.12.2024 is European
        layouts = [(third, second, first)] * 2
    elif first.isalpha():
        layouts = [(third, first, second)] * 2
    else:
        layouts = [(third, second, first), (third, first, second)]
    dates = {}
    for order, (year, month, day) in zip(ORDERS, layouts, strict=True):
        with suppress(ValueError, OverflowError):
            dates[order] = dt.date(full_year(int(year)), _month(month), int(day))
    return dates


def full_year(year: int) -> int:
    """Old recorders write two digits, or the years since 1900."""
    return year + (2000 if year < 70 else 1900 if year < 200 else 0)


def seconds_of_day(text: str) -> float | None:
    """From midnight UTC, so a time with a zone may lie outside the day. None if it is no time."""
    if not (clock := _CLOCK.fullmatch(text.strip().lower())):
        return None
    hour, minute, second, zone_h, zone_min = (
        int(clock[name] or 0) for name in ("hour", "minute", "second", "zone_h", "zone_min")
    )
    if hour > 24 or minute > 59 or second > 60:
        return None
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone_s = (3600 * zone_h + 60 * zone_min) * (-1 if clock["sign"] == "-" else 1)
    return 3600 * hour + 60 * minute + second + float(f"0.{clock['fraction'] or 0}") - zone_s


def _month(field: str) -> int:
    for number, names in enumerate(_MONTHS, start=1):
        if re.match(names, field):
            return number
    return int(field)
