"""Reading the table, or the inventory, that `--axes` names."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, some_of
from seisvitals.inputs.network.channels import parse_channel_code
from seisvitals.inputs.tables._axes import BY_AXES_TABLE, row_name
from seisvitals.inputs.tables._channel_xml import of_inventory_file
from seisvitals.inputs.tables._inventory_files import is_seed_volume
from seisvitals.inputs.tables._orientations import Orientation, angle_header, read_angles
from seisvitals.inputs.tables._pick_links import sensor_names
from seisvitals.inputs.tables.columns import find_column, find_date_columns, missing_column
from seisvitals.inputs.tables.dates import DateColumn
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import MAX_XML_BYTES, SENSOR_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import SensorTable, _read_spans
from seisvitals.inputs.tables.table import Source, Table
from seisvitals.inputs.tables.text import read_bytes


def with_axes(
    sensors: SensorTable, path: Path | None, options: TableOptions, mapping: Mapping[str, str]
) -> SensorTable:
    """Add the directions in `path`, which come before the sensor table's own."""
    if path is None:
        return sensors
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the path after --axes.")
    limits = replace(SENSOR_LIMITS, unpacked_bytes=MAX_XML_BYTES)
    source = Source(path, options, "axes_table", limits, "sensor,axis,azimuth,dip")
    data = read_bytes(path, limits)
    opened = data if is_seed_volume(data) else open_source(source, data)
    if isinstance(opened, Table):
        given, unknown = _of_table(opened, sensors, mapping)
    else:
        given, unknown = _of_inventory(path, opened), []
    note = f"{path.name} gives {count_of(len(given), 'direction')} of axes."
    if unknown:
        note += f" These are not in the sensor table: {some_of(unknown)}."
    return replace(
        sensors, orientations=[*given, *sensors.orientations], notes=[*sensors.notes, note]
    )


def _of_inventory(path: Path, document: bytes) -> list[Orientation]:
    try:
        given = [one._replace(source=BY_AXES_TABLE) for one in of_inventory_file(path, document)]
    except SyntaxError as error:
        raise InputError(f"{path}: not valid StationXML ({error}). Export it again.") from None
    if not given:
        raise InputError(f"{path}: no channel in it has an azimuth and a dip. Add them.")
    return given


def _of_table(
    table: Table, sensors: SensorTable, mapping: Mapping[str, str]
) -> tuple[list[Orientation], list[str]]:
    headers = {"sensor": find_column(table, "sensor")}
    headers |= {role: angle_header(table, role) for role in ("axis", "azimuth", "dip")}
    if lacking := [role for role, header in headers.items() if header is None]:
        raise missing_column(table, lacking[0])
    sensor, axis, azimuth, dip = map(str, headers.values())
    dates = {
        role: DateColumn(*columns, is_end=role == "end", is_start=role == "start")
        for role in ("start", "end")
        if (columns := find_date_columns(table, role, f"{role}_clock"))
    }
    starts_ns, ends_ns = _read_spans(table, dates)
    names = {"written": table.text(sensor), "axis": table.text(axis).map(_axis_name)}
    others = pd.DataFrame(names | {"start_ns": starts_ns, "end_ns": ends_ns})
    rows = read_angles(table, azimuth, dip).join(others)
    rows["sensor"] = sensor_names(rows["written"], sensors.epochs, mapping)
    # The results name a row's instruments apart, as S1.P and S1.N. A number may end in ".0".
    listed = set(sensors.epochs["sensor"])
    for row, written in rows["written"].items():
        name = row_name(written, listed)
        if name and rows["sensor"][row] in (name, "") and written not in (name, f"{name}.0"):
            rows.loc[row, "sensor"] = written
    unknown = rows["written"][rows["sensor"] == ""].unique().tolist()
    if unknown and (rows["sensor"] == "").all():
        raise table.error(
            f"none of its sensors ({some_of(unknown)}) is in the sensor table. Use the same names."
        )
    rows = rows[rows["sensor"] != ""].drop(columns="written").drop_duplicates()
    if (twice := rows.duplicated(["sensor", "axis", "start_ns"])).any():
        problem = "has a second direction for one axis. Delete a row, or give each its start."
        raise table.cell_error(sensor, twice, problem)
    return [Orientation(**row, source=BY_AXES_TABLE) for row in rows.to_dict("records")], unknown


def _axis_name(text: str) -> str:
    """From a letter, a channel's code or its whole id. "" is a sensor's only axis."""
    return parse_channel_code(text.rpartition(".")[2]).axis if text else ""
