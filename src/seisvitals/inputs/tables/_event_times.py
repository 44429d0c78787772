"""A catalogue's times, from one column, a date and a clock, or a column for each part."""

from dataclasses import replace
from itertools import pairwise

import pandas as pd

from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables.columns import (
    _has_clock,
    _holds_clock_times,
    chosen_by_user,
    find_column,
    find_date_columns,
    missing_column,
    standing,
)
from seisvitals.inputs.tables.dates import DateColumn, read_dates
from seisvitals.inputs.tables.headers import meaning_of
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.table import Table

_PARTS = ("year", "month", "day", "hour", "minute", "second")
# The seconds in each, and its range. Locators let the seconds run over both ends of the minute.
_CLOCK_PARTS = {"hour": (3600, 0, 24), "minute": (60, 0, 60), "second": (1, -60, 120)}


def read_times(table: Table) -> pd.Series:
    """Naive UTC, with NaT where a row has none."""
    named = find_date_columns(table, "time", "clock")
    column = DateColumn(*named) if named else None
    is_clock = column is not None and _holds_clock_times(table, column.header)
    # Such as "Travel time", which is no origin time.
    is_other = column and standing(column.header)[0] and not table.options.columns.get("time")
    is_whole = column and not is_clock and (column.clock or _has_clock(table, column.header))
    parts = {} if is_whole else _part_columns(table)
    date_parts = [parts[p] for p in ("year", "month", "day", "day_of_year") if p in parts]
    has_day = "year" in parts and ({"month", "day"} <= parts.keys() or "day_of_year" in parts)
    has_minute = {"hour", "minute"} <= parts.keys()
    if has_day and (column is None or is_clock or (is_other and has_minute)):
        clock = column.header if column and is_clock else chosen_by_user(table, "clock")
        column = DateColumn(" ".join(date_parts), clock)
        table.used.update(date_parts)
        table = replace(table, cells=table.cells.assign(**{column.header: _days(table, parts)}))
    elif column is None:
        raise missing_column(table, "time")
    if has_minute and not column.clock and not _holds_clock_times(table, column.header):
        table, column = _with_clock_parts(table, column, parts)
    (times,) = read_dates(table, [column])
    table.notes.append(f"time = {column}, in {column.zone(table)}.")
    known = times.dropna()
    if (known.dt.floor("15min") == known).all() and known.dt.time.nunique() == 1 < known.nunique():
        setting = table.source.setting("columns.clock", "HEADER")
        table.notes.append(f"All events have one time of day. Name its column with {setting}.")
    return times


def _part_columns(table: Table) -> dict[str, str]:
    """A part with an unknown header, such as mm, is told by its place among the others."""
    parts = {part: header for part in _PARTS if (header := find_column(table, part))}
    if "year" in parts and len(parts) >= len(_PARTS) / 2:
        following = dict(pairwise(table.cells.columns))
        for before, part in pairwise(_PARTS):
            header = following.get(parts.get(before, ""))
            is_open = part not in parts and part not in table.options.columns
            if is_open and header and not meaning_of(header) and _counts_up_to(table, header, 61):
                parts[part] = header
    if not {"month", "day"} <= parts.keys() and (header := find_column(table, "day_of_year")):
        parts = {part: parts[part] for part in parts.keys() - {"month", "day"}}
        parts["day_of_year"] = header
    return parts


def _counts_up_to(table: Table, header: str, limit: int) -> bool:
    text = table.text(header).head(1000).str.replace(",", ".", regex=False)
    return bool(pd.to_numeric(text.astype(object), "coerce").between(-1, limit).mean() > 0.5)


def _days(table: Table, parts: dict[str, str]) -> pd.Series:
    text = {
        part: table.filled_text(header).str.replace(r"[.,]0*$", "", regex=True)
        for part, header in parts.items()
        if part not in _CLOCK_PARTS
    }
    year = text["year"].str.replace(r"^(\d)$", r"0\1", regex=True)
    year = year.str.replace(r"^(69|[7-9]\d)$", r"19\1", regex=True)
    year = year.str.replace(r"^(\d\d)$", r"20\1", regex=True)
    if "day_of_year" in parts:
        days = year + "-" + text["day_of_year"].str.zfill(3)
    else:
        days = year + "-" + text["month"] + "-" + text["day"]
    return days.where(year != "", "")


def _with_clock_parts(
    table: Table, column: DateColumn, parts: dict[str, str]
) -> tuple[Table, DateColumn]:
    """The table with a column of whole times, if `column` holds bare dates."""
    unshifted = replace(table.source, options=table.options.model_copy(update={"time_zone": "UTC"}))
    (times,) = read_dates(replace(table, source=unshifted), [column])
    if (times.dropna() != times.dropna().dt.normalize()).any():
        return table, column
    headers = {part: parts[part] for part in _CLOCK_PARTS if part in parts}
    numbers = read_numbers(table, list(headers.values()), small=list(headers.values()))
    for part, header in headers.items():
        unit_s, lowest, highest = _CLOCK_PARTS[part]
        bad = (numbers[header] < lowest) | (numbers[header] > highest)
        set_aside(table, header, bad, f"is not between {lowest} and {highest}, so is no {part}.")
        times += pd.to_timedelta((numbers[header].mask(bad) * unit_s * 1e6).round(), unit="us")
    joined = " ".join([column.header, *headers.values()])
    return replace(table, cells=table.cells.assign(**{joined: times})), DateColumn(joined)
