"""The maintenance log: what was done to which sensor, and when."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables.columns import (
    _column_named,
    candidates,
    chosen_by_user,
    find_date_columns,
    missing_column,
)
from seisvitals.inputs.tables.dates import DateColumn, read_dates
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.limits import SENSOR_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensor_names import _names
from seisvitals.inputs.tables.table import Source, Table

HEADER = "date,sensor,action,cause,until,note"

_ACTIONS = {
    "repaired": ("repair", "fixed", "fix", "mended"),
    "accepted": ("accept",),
    "lost": ("destroyed", "abandoned"),
    "replaced": ("replace", "replacement"),
    "inspected": ("inspect", "inspection", "checked"),
}
_ACTION_OF = {word: action for action, others in _ACTIONS.items() for word in (action, *others)}
_SPELLINGS = {
    "action": ("action", "action taken", "work done", "work", "activity"),
    "cause": ("cause", "root cause", "real cause", "cause found", "fault", "problem"),
    "until": ("until", "accepted until", "valid until", "until date", "review date", "expires"),
    "note": ("note", "notes", "comment", "comments", "remark", "remarks", "description"),
}
_NO_END = r"(?i)for ?ever|always|never|permanent(?:ly)?|indefinite(?:ly)?|.*\b[29]999\b.*"
_LONGEST_TEXT = 300


@dataclass(frozen=True)
class LogRow:
    """The days are ISO dates. `until` is the last day of an acceptance, or empty for no end."""

    date: str
    sensor: str
    action: str
    cause: str = ""
    until: str = ""
    note: str = ""
    where: str = ""
    """The file and the line, for messages."""
    part: str = ""
    """The digitiser or cable that the row names, once it stands for one of that part's sensors."""


def read_log(
    path: Path, options: TableOptions, zone: str = "UTC", day_start: dt.time = dt.time()
) -> tuple[list[LogRow], list[str]]:
    """The rows in order of date, and why each of the others was left out.

    `zone` and `day_start` say how the mine counts its days. Sensors' names are as typed.
    """
    options = options.model_copy(update={"time_zone": options.time_zone or zone})
    source = Source(path, options, "log_table", SENSOR_LIMITS, HEADER, True, True)
    table = open_source(source)
    if isinstance(table, bytes):
        raise InputError(f"{path}: XML is not read for the log. Give a table with {HEADER}.")
    headers = _headers(table)
    texts = {role: table.filled_text(header) for role, header in headers.items()}
    texts["sensor"] = _names(table, headers["sensor"])
    table, dates = _date_columns(table, headers.get("until"))
    for role, times in zip(dates, read_dates(table, list(dates.values())), strict=True):
        texts[role] = _days(times, dates[role].zone(table), zone, day_start)
    rows, problems = [], dict(table.odd_rows)
    for line, cells in pd.DataFrame(texts).drop(list(problems), errors="ignore").iterrows():
        values = {role: shorten(text, _LONGEST_TEXT) for role, text in cells.items()}
        row = LogRow(**values, where=f"{path}, {table.row_word} {line}")
        row = replace(row, action=_ACTION_OF.get(" ".join(words(row.action)), row.action))
        if problem := _problem(row):
            problems[line] = f"{row.where}: {problem}"
        else:
            rows.append(row)
    return sorted(rows, key=lambda row: row.date), [problems[line] for line in sorted(problems)]


def _headers(table: Table) -> dict[str, str]:
    sensors = [header for header in candidates(table, "sensor") if not table.is_empty(header)]
    headers = {
        "sensor": chosen_by_user(table, "sensor")
        or next(iter(sensors or candidates(table, "sensor")), None),
        **{role: _column_named(table, role, spellings) for role, spellings in _SPELLINGS.items()},
    }
    for role in ("sensor", "action"):
        if not headers[role]:
            raise missing_column(table, role)
    return {role: header for role, header in headers.items() if header}


def _date_columns(table: Table, until: str | None) -> tuple[Table, dict[str, DateColumn]]:
    """The table, with an `until` such as "for ever" made empty, and its columns of dates."""
    others = replace(table, cells=table.cells.drop(columns=[until] if until else []))
    named = chosen_by_user(table, "date")
    date = (named, None) if named else find_date_columns(others, "time", "clock")
    if not date:
        raise missing_column(table, "date")
    if not until:
        return table, {"date": DateColumn(*date)}
    text = table.text(until)
    cells = table.cells.assign(**{until: text.mask(text.str.fullmatch(_NO_END), "")})
    return replace(table, cells=cells), {"date": DateColumn(*date), "until": DateColumn(until)}


def _days(utc: pd.Series, written_in: str, zone: str, day_start: dt.time) -> pd.Series:
    """A bare date is that day. A time belongs to the mine's day that holds it."""
    written, local = (
        utc.dt.tz_localize("UTC").dt.tz_convert(name).dt.tz_localize(None)
        for name in (written_in, zone)
    )
    shifted = local - pd.Timedelta(hours=day_start.hour, minutes=day_start.minute)
    days = written.where(written == written.dt.normalize(), shifted)
    return days.dt.strftime("%Y-%m-%d").fillna("")


def _problem(row: LogRow) -> str:
    if not row.date:
        return "it has no date. Write one like 2024-01-31."
    if not row.sensor:
        return "it names no sensor."
    if row.action not in _ACTIONS:
        return f"'{shorten(row.action)}' is not an action. Write one of {', '.join(_ACTIONS)}."
    if row.until and row.until < row.date:
        return f"until ({row.until}) is before the row's date ({row.date}). Correct one of them."
    return ""
