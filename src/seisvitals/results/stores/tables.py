"""The CSV tables: the same bytes for the same values, and users' text that stays text."""

import re
from pathlib import Path

import pandas as pd

from seisvitals.results.stores.atomic import write_text

# A spreadsheet would run a cell that starts so. An apostrophe in front makes it text.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\n])(?![+-]?[\d.]+$)")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\n])")
_TEXT_COLUMNS = (
    "catalogue_event",
    *("sensor", "axis", "status", "note", "evidence", "action", "causes", "channel"),
    *("missed_by", "together_with", "neighbours", "kind", "name", "domain", "job", "logged"),
    "area",
)


def write_table(path: Path, table: pd.DataFrame) -> None:
    table = table.copy()
    for name, column in table.items():
        if column.dtype.kind == "M":
            table[name] = column.dt.round("ms").dt.strftime("%Y-%m-%dT%H:%M:%S.%f").str[:-3] + "Z"
        elif column.dtype.kind == "O":
            table[name] = [_as_text(c) if isinstance(c, str) else c for c in column]
    write_text(path, table.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def _as_text(cell: str) -> str:
    """A carriage return would go unquoted, and start a new row."""
    return _FORMULA.sub("'", cell.replace("\r", "\n"))


def read_table(path: Path) -> pd.DataFrame:
    table = pd.read_csv(
        path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(_TEXT_COLUMNS, str)
    )
    for name in table:
        if name in _TEXT_COLUMNS:
            table[name] = [_GUARD.sub("", cell) for cell in table[name].fillna("")]
        elif name in ("time", "origin_time", "start", "end"):
            table[name] = pd.to_datetime(table[name], utc=True, format="ISO8601").dt.tz_convert(
                None
            )
    return table
