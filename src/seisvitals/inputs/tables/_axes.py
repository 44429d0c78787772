"""The table of `--axes`, and the choice of each axis's direction among all that give one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core._bearings import unit_vector
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, some_of
from seisvitals.inputs.network.channels import parse_channel_code, split_channel_id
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

BY_CODE = "its code"
_SOURCE = "the table of axes"
_OF_CODES = {"E": (90.0, 0.0), "N": (0.0, 0.0), "Z": (0.0, -90.0)}
_ALONG_CODE = np.cos(np.radians(25))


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
        given = [one._replace(source=_SOURCE) for one in of_inventory_file(path, document)]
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
        name = _row_name(written, listed)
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
    return [Orientation(**row, source=_SOURCE) for row in rows.to_dict("records")], unknown


def _row_name(sensor: str, listed: Collection[str]) -> str:
    """The name of its row in the sensor table, which may hold several instruments; or ""."""
    while sensor and sensor not in listed:
        sensor = sensor.rpartition(".")[0]
    return sensor


def _axis_name(text: str) -> str:
    """From a letter, a channel's code or its whole id. "" is a sensor's only axis."""
    return parse_channel_code(text.rpartition(".")[2]).axis if text else ""


def directions_in_force(
    orientations: Iterable[Orientation],
    axes: Sequence[Mapping[str, Any]],
    span_ns: Sequence[int],
    listed: Collection[str] = (),
) -> list[dict[str, Any]]:
    """Each axis's direction at the day's end. `axes` have `sensor`, `axis` and `channels`.

    One that begins within the day keeps its `start_ns`. `listed` are the sensor table's names.
    """
    given = defaultdict(list)
    ranks: dict[str, int] = {}
    for one in orientations:
        ranks.setdefault(one.source, len(ranks))
        if one.start_ns < span_ns[1] and one.end_ns > span_ns[0]:
            given[channel_key(one.channel) if one.channel else (one.sensor, one.axis)].append(one)
    sensors = [axis["sensor"] for axis in axes]
    # A row of the table that has one instrument keeps its name, though the survey may say S1.00.
    parts = defaultdict(set)
    for name in {key[0] for key in given if len(key) == 2}:
        parts[_row_name(name, listed)].add(name)
    chosen = []
    for axis in axes:
        owners = [axis["sensor"], _row_name(axis["sensor"], listed)]
        if len(parts[axis["sensor"]]) == 1:
            owners += parts[axis["sensor"]]
        keys: list[tuple[str, ...]] = [(owner, axis["axis"]) for owner in owners]
        keys += map(channel_key, axis["channels"])
        keys += [channel_key(channel, whole=False) for channel in axis["channels"]]
        keys += [(owner, "") for owner in owners] * (sensors.count(axis["sensor"]) == 1)
        if offers := [one for key in keys for one in given[key]]:
            best = min(offers, key=lambda one: (ranks[one.source], -one.start_ns))
            angles = {"azimuth": round(best.azimuth, 2), "dip": round(best.dip, 2) + 0.0}
            names = {"sensor": axis["sensor"], "axis": axis["axis"]}
            since = {"start_ns": int(best.start_ns)} if best.start_ns > span_ns[0] else {}
            chosen.append(names | angles | since | {"source": best.source})
    return chosen


def channel_key(channel: str, whole: bool = True) -> tuple[str, ...]:
    """Without the band, which follows the rate. A table may also leave out the network."""
    network, station, location, code = split_channel_id(channel.upper())
    return network * whole, station, location, *parse_channel_code(code)[:2]


def with_directions_of_codes(
    directions: Sequence[Mapping[str, Any]], axes: Iterable[tuple[str, str]]
) -> list[dict[str, Any]]:
    """Where no survey says more, E, N and Z mean east, north and up. `axes` are sensor and name.

    A Z beside X and Y is along a borehole, and in such a network so is a Z that stands alone.
    """
    names = defaultdict(list)
    surveyed: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for sensor, axis in axes:
        names[sensor].append(axis)
    for row in directions:
        surveyed[row["sensor"]][row["axis"]] = dict(row)
    has_boreholes = any({"X", "Y", "3"} & set(axis_names) for axis_names in names.values())
    coded = {
        sensor
        for sensor, axis_names in names.items()
        if set(axis_names) <= set(_OF_CODES) and not (axis_names == ["Z"] and has_boreholes)
    }
    # Where the survey shows that the codes are only labels, a sensor that it omits has no
    # direction. A few exceptions, such as our own corrections, do not show that.
    exceptions = sum(_differs_from_codes(surveyed[sensor]) for sensor in coded)
    if exceptions >= max(2, len(coded) / 3):
        coded = set()
    completed = []
    for sensor, axis_names in names.items():
        rows = surveyed[sensor]
        if sensor in coded:
            by_code = {
                axis: {"sensor": sensor, "axis": axis, "source": BY_CODE}
                | dict(zip(("azimuth", "dip"), _OF_CODES[axis], strict=True))
                for axis in axis_names
            }
            rows = by_code if _is_left_blank(rows) else by_code | rows
        elif _is_left_blank(rows):
            rows = {}
        completed += [rows[axis] for axis in axis_names if axis in rows]
    return completed


def _differs_from_codes(rows: Mapping[str, Mapping[str, Any]]) -> bool:
    return not _is_left_blank(rows) and any(
        unit_vector(row["azimuth"], row["dip"]) @ unit_vector(*_OF_CODES[axis]) < _ALONG_CODE
        for axis, row in rows.items()
        if axis in _OF_CODES
    )


def _is_left_blank(rows: Mapping[str, Mapping[str, Any]]) -> bool:
    """An inventory that was never filled in has zeros, which would lay every axis to the north."""
    angles = [(row["azimuth"], row["dip"]) for row in rows.values()]
    is_meant = len(rows) == 1 and all(row.get("source") == _SOURCE for row in rows.values())
    return set(angles) == {(0, 0)} and not is_meant
