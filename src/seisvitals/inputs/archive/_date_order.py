"""Whether 03/12/2024 is in March or in December, from the other files of the archive."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import numpy as np

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._dates import ORDERS, DateOrder, readings

if TYPE_CHECKING:
    from seisvitals.inputs.archive.index import IndexedFile

# With the wrong order, days that follow one another come out a month apart.
_CLOSE_DAYS, _TIMES_FURTHER = 7, 4
_EPOCH = dt.date(1970, 1, 1)
_readings = lru_cache(maxsize=4096)(readings)


def date_orders(
    files: Sequence["IndexedFile"], setting: DateOrder | Literal["auto"]
) -> Mapping[str, DateOrder | None]:
    """The order for each path that has a date in doubt, or None where nothing settles it."""
    written = {f.path: f.written_dates.splitlines() for f in files if f.written_dates and f.end_ns}
    in_doubt = {path for path, dates in written.items() if any(map(is_in_doubt, dates))}
    if not in_doubt:
        return {}
    if setting != "auto":
        return dict.fromkeys(in_doubt, setting)
    orders = _from_nearest_files(written, in_doubt)
    if unsettled := in_doubt - orders.keys():
        doubts = {date for path in unsettled for date in written[path] if is_in_doubt(date)}
        days = {f.start_ns // DAY_NS for f in files if f.end_ns and f.path not in in_doubt}
        return dict.fromkeys(unsettled, _closer_order(doubts, days)) | orders
    return orders


def is_in_doubt(written_date: str) -> bool:
    return len(set(_readings(written_date).values())) > 1


def question(written_dates: str) -> str:
    written_date = next(filter(is_in_doubt, written_dates.splitlines()))
    either, other = (f"{date.day} {date:%B}" for date in _readings(written_date).values())
    return (
        f"its date {written_date} may be {either} or {other}; set waveforms.date_order to"
        " day_first or month_first"
    )


def _from_nearest_files(written: dict[str, list[str]], in_doubt: set[str]) -> dict[str, DateOrder]:
    """By the nearest folder whose files show an order, unless they disagree."""
    shown: dict[str, set[DateOrder]] = defaultdict(set)
    for path, dates in written.items():
        if shown_here := {order for date in dates for order in _orders_shown(date, path)}:
            for place in _places(path):
                shown[place] |= shown_here
    orders = {}
    for path in in_doubt:
        nearest = next((shown[place] for place in _places(path) if place in shown), set())
        if len(nearest) == 1:
            (orders[path],) = nearest
    return orders


def _places(path: str) -> list[str]:
    """The file, its folder, and so on up to the archive."""
    parts = path.split("/")
    return ["/".join(parts[:count]) for count in range(len(parts), -1, -1)]


def _orders_shown(written_date: str, path: str) -> list[DateOrder]:
    """A day above 12 shows the order. So does a path with one of the readings in it, year first."""
    dates = _readings(written_date)
    orders = list(dates)
    if is_in_doubt(written_date):
        orders = [order for order, date in dates.items() if _names(path, date)]
    return orders if len(orders) == 1 else []


def _names(path: str, date: dt.date) -> bool:
    return bool(re.search(rf"(?<!\d){date.year}\D?{date.month:02}\D?{date.day:02}", path))


def _closer_order(doubts: set[str], certain_days: Collection[int]) -> DateOrder | None:
    """The order that puts the dates beside one another, or beside the other files' days."""
    certain = np.array(list(certain_days), float)
    apart_days = {}
    for order in ORDERS:
        days = np.unique([(_readings(date)[order] - _EPOCH).days for date in doubts])
        among = np.abs(days[:, None] - days).astype(float)
        np.fill_diagonal(among, np.inf)
        distances = np.hstack([among, np.abs(days[:, None] - certain)])
        apart_days[order] = float(np.median(distances.min(axis=1)))
    closer, further = sorted(ORDERS, key=apart_days.__getitem__)
    is_clear = apart_days[further] >= _TIMES_FURTHER * max(apart_days[closer], 1)
    return closer if is_clear and apart_days[closer] <= _CLOSE_DAYS else None
