"""The channels of an ObsPy inventory as epochs, whichever format it was read from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.inputs.network.channels import parse_channel_code, why_not_ground_motion
from seisvitals.inputs.tables._burial import sensor_elevations
from seisvitals.inputs.tables._extensions import Field, Position, mine_position
from seisvitals.inputs.tables._seismic_rows import is_slow_axis
from seisvitals.inputs.tables.epochs import FOR_EVER, SINCE_EVER, Epoch
from seisvitals.inputs.tables.headers import METRES_PER_UNIT, unit_in
from seisvitals.inputs.tables.options import TableOptions

_FIRST_YEAR, _OPEN_FROM_YEAR = 1800, 2200


class Listing(NamedTuple):
    """The epoch's position is longitude, latitude and elevation, as the file gives them."""

    epoch: Epoch
    depth_m: float
    ground_m: float
    mine_position: Position | None


def list_channels(path: Path, inventory: Any, options: TableOptions) -> list[Listing]:
    """The channels that record ground motion. A station without any channels counts as one."""
    stations = [(network.code.strip(), station) for network in inventory for station in network]
    has_seismic = any(_is_seismic(channel) for _, station in stations for channel in station)
    is_wanted = _is_seismic if has_seismic else lambda channel: is_slow_axis(channel.code)
    try:
        return [
            listing
            for network, station in stations
            for listing in _station_listings(network, station, is_wanted, options.length_unit)
        ]
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: a station's position cannot be read ({error}).") from None


def on_the_globe(listings: list[Listing], elevation_of: str) -> tuple[list[Epoch], list[str]]:
    """Epochs at longitude, latitude and the sensor's own elevation, and notes."""
    rows = pd.DataFrame(
        [(e.network, e.station, e.position[2], depth, ground) for e, depth, ground, _ in listings],
        columns=["network", "station", "elevation", "depth", "ground"],
    )
    elevations, notes = sensor_elevations(rows, elevation_of)
    return [
        replace(epoch, position=(*epoch.position[:2], z))
        for (epoch, *_), z in zip(listings, elevations, strict=True)
    ], notes


def _is_seismic(channel: Any) -> bool:
    return not why_not_ground_motion(channel.code, channel.sample_rate or None)


def _station_listings(
    network: str, station: Any, is_wanted: Callable[[Any], bool], unit: str | None
) -> Iterator[Listing]:
    code, ground_m = station.code.strip(), _metres(station.elevation)
    position = (float(station.longitude), float(station.latitude), ground_m)
    whole = Epoch(code, position, *_span(station), "", network, code, "", "")
    collar = mine_position(_fields(getattr(station, "extra", {})), unit)
    if not station.channels:
        yield Listing(whole, 0.0, ground_m, collar)
    for channel in filter(is_wanted, station.channels):
        start_ns, end_ns = _span(channel)
        parsed = parse_channel_code(channel.code)
        epoch = replace(
            whole,
            position=(
                float(channel.longitude),
                float(channel.latitude),
                _metres(channel.elevation),
            ),
            start_ns=whole.start_ns if channel.start_date is None else start_ns,
            end_ns=whole.end_ns if end_ns == FOR_EVER else end_ns,
            kind=parsed.kind,
            location=channel.location_code.strip(" -"),
            instrument=parsed.instrument,
            channel=channel.code,
        )
        depth_m = _metres(channel.depth)
        in_mine = mine_position(_fields(getattr(channel, "extra", {})), unit)
        if collar and not in_mine:
            in_mine = (*collar[:2], collar[2] - depth_m)
        yield Listing(epoch, depth_m, ground_m, in_mine)


def _metres(length: Any) -> float:
    written = getattr(length, "unit", None) or "m"
    if (unit := unit_in(written)) not in METRES_PER_UNIT:
        raise ValueError(f"the unit '{written}' is not one of {', '.join(METRES_PER_UNIT)}")
    return float(length) * METRES_PER_UNIT[unit]


def _fields(extra: Mapping[str, Any], parents: str = "") -> Iterator[Field]:
    for name, item in extra.items():
        if isinstance(item["value"], Mapping):
            yield from _fields(item["value"], f"{parents}{name} ")
        else:
            unit = item.get("attrib", {}).get("unit", "")
            yield Field(parents + name, str(item["value"]), unit)


def _span(element: Any) -> tuple[int, int]:
    start, end = element.start_date, element.end_date
    return (
        SINCE_EVER if start is None or start.year < _FIRST_YEAR else min(start.ns, FOR_EVER),
        FOR_EVER if end is None or end.year >= _OPEN_FROM_YEAR else end.ns,
    )
