"""Tables of points: sources, candidate sites, and the corners of polygons."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._unused import note_unused
from seisvitals.inputs.tables.columns import candidates, same_header
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import SENSOR_LIMITS
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.positions import find_position_columns, to_metres
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.table import Source, Table

_SECTION = "placement.point_table"
_DEFAULTS = TableOptions()


@dataclass(frozen=True)
class Points:
    """Rows of x, y and z in metres. Without their columns, weights are 1 and the texts empty."""

    metres: Floats
    weights: Floats
    names: list[str]
    zones: list[str]
    notes: list[str]


def read_points(
    path: Path, what: str, options: TableOptions = _DEFAULTS, origin: Origin | None = None
) -> Points:
    """`what` names the rows in messages. `origin` is the sensor table's."""
    table = open_source(Source(path, options, _SECTION, SENSOR_LIMITS, "x,y,z"))
    if isinstance(table, bytes):
        raise InputError(f"{path}: XML is not read for {what}. Give a table with x,y,z.")
    if table.cells.empty:
        raise table.error(f"holds no {what}. Add a row of x,y,z for each.")
    columns = find_position_columns(table, prefer_geographic=origin is not None)
    if columns.geographic and origin is None:
        raise table.error(
            "is in latitude and longitude, but the sensors are in mine coordinates. "
            "Give both in the same coordinates."
        )
    weight = _column(table, "weight")
    values = read_numbers(table, [*columns.headers, *weight], small=columns.angles)
    for header, numbers in values.items():
        if numbers.isna().any():
            raise table.cell_error(
                header, numbers.isna(), "gives no number. Fill it in, or delete the row."
            )
        if header in weight and (numbers < 0).any():
            raise table.cell_error(header, numbers < 0, "is negative. A weight is 0 or more.")
    metres = to_metres(table, columns, values, origin).metres.to_numpy(float)
    if origin and not columns.geographic:
        table.notes.append(f"x and y are taken as metres from {origin}, as the sensors' are.")
    name = _column(table, "name", "site") or candidates(table, "sensor")[:1]
    zone = _column(table, "zone", "polygon")
    table.used.update(name + zone)
    note_unused(table)
    return Points(
        metres,
        values[weight[0]].to_numpy(float) if weight else np.ones(len(metres)),
        _texts(table, name),
        _texts(table, zone),
        table.notes,
    )


def _column(table: Table, *names: str) -> list[str]:
    return [h for h in table.cells.columns if any(same_header(h, name) for name in names)][:1]


def _texts(table: Table, headers: list[str]) -> list[str]:
    return list(table.text(headers[0])) if headers else [""] * len(table.cells)
