"""The choice of each axis's direction, among all the sources that give one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from seisvitals._core._bearings import unit_vector
from seisvitals.inputs.network.channels import parse_channel_code, split_channel_id
from seisvitals.inputs.tables._orientations import Orientation

BY_CODE = "its code"
BY_AXES_TABLE = "the table of axes"
_OF_CODES = {"E": (90.0, 0.0), "N": (0.0, 0.0), "Z": (0.0, -90.0)}
_ALONG_CODE = np.cos(np.radians(25))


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
        parts[row_name(name, listed)].add(name)
    chosen = []
    for axis in axes:
        owners = [axis["sensor"], row_name(axis["sensor"], listed)]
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


def row_name(sensor: str, listed: Collection[str]) -> str:
    """The name of its row in the sensor table, which may hold several instruments; or ""."""
    while sensor and sensor not in listed:
        sensor = sensor.rpartition(".")[0]
    return sensor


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
    is_meant = len(rows) == 1 and all(row.get("source") == BY_AXES_TABLE for row in rows.values())
    return set(angles) == {(0, 0)} and not is_meant
