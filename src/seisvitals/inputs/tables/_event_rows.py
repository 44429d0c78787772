"""Events from a format that is not a table, as a table that is then read like any other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables._extensions import Position
from seisvitals.inputs.tables.table import Source, Table

_RENAMED = {"time": "time (UTC)", "depth": "depth (m)"}
_IN_MINE = ["x (m)", "y (m)", "z (m)"]


class EventRow(NamedTuple):
    """An event's preferred origin and magnitude, as text."""

    time: str
    longitude: str
    latitude: str
    depth: str
    magnitude: str
    magnitude_type: str
    event_type: str
    event_id: str
    evaluation_mode: str
    evaluation_status: str
    standard_error: str
    used_station_count: str
    updated: str


def event_table(
    source: Source, name: str, rows: list[EventRow], in_mine: Sequence[Position | None] = ()
) -> Table:
    """`name` is the format's. Positions `in_mine` replace latitude, longitude and depth."""
    source.limits.check_rows(source.path, len(rows))
    cells = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), EventRow._fields, "string[pyarrow]")
    for header in ("standard_error", "used_station_count"):
        cells[header] = _numbers(cells[header])
    types = some_of(sorted(set(cells["magnitude_type"]) - {""})) or "untyped"
    notes = [f"{name}: each event's preferred origin and magnitude ({types})."]
    if in_mine:
        cells[_IN_MINE] = [position or (math.nan,) * 3 for position in in_mine]
        cells["z (m)"] = cells["z (m)"].fillna(-_numbers(cells["depth"]))
        cells = cells.drop(columns=["longitude", "latitude", "depth"])
        notes.append("Positions are the mine coordinates in its extension elements.")
    # The format fixes its own columns and datum, whatever the settings say of other files.
    fixed = {"columns": {}, "depth_datum_m": 0.0, "decimal": ".", "day_first": None}
    source = replace(source, options=source.options.model_copy(update=fixed))
    cells = cells.rename(columns=_RENAMED)
    return Table(source, cells, row_word="event", notes=notes)


def _numbers(text: pd.Series) -> pd.Series:
    return pd.to_numeric(text.astype(object), "coerce").astype(float)
