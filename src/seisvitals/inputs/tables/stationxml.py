"""Sensors from StationXML: one for each instrument, with its channels' epochs."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.inputs.network.channels import parse_channel_code, why_not_ground_motion
from seisvitals.inputs.tables.epochs import FOR_EVER, SINCE_EVER, Epoch
from seisvitals.inputs.tables.projection import Origin, centre_of, project

_OPEN_FROM_YEAR = 2200


def read_stationxml(path: Path, document: bytes) -> list[Epoch]:
    """Epochs whose positions are longitude, latitude and elevation."""
    if b"FDSNStationXML" not in document[:65536]:
        raise InputError(f"{path}: XML, but not StationXML. Give StationXML or a sensor table.")
    from obspy import read_inventory

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            inventory = read_inventory(io.BytesIO(document), "STATIONXML", level="channel")
        epochs = [
            epoch
            for network in inventory
            for station in network
            for epoch in _station_epochs(network.code.strip(), station)
        ]
    except Exception as error:  # ObsPy lets through whatever a malformed element causes.
        raise InputError(
            f"{path}: not valid StationXML ({error}). Correct it, or export it again."
        ) from None
    for warning in caught:
        # ObsPy drops such a channel and carries on.
        if "complete set of coordinates" in (message := str(warning.message)):
            raise InputError(
                f"{path}: {message.split(' does not')[0]} lacks a latitude, longitude, elevation "
                "or depth. Add it."
            )
    return epochs


def _station_epochs(network: str, station: Any) -> Iterator[Epoch]:
    code = station.code.strip()
    position = (float(station.longitude), float(station.latitude), float(station.elevation))
    whole = Epoch(code, position, *_span(station), "", network, code, "", "")
    if not station.channels:
        yield whole
    for channel in station.channels:
        if why_not_ground_motion(channel.code, channel.sample_rate or float("inf")):
            continue
        start_ns, end_ns = _span(channel)
        parsed = parse_channel_code(channel.code)
        yield replace(
            whole,
            position=(float(channel.longitude), float(channel.latitude), _z(station, channel)),
            start_ns=whole.start_ns if channel.start_date is None else start_ns,
            end_ns=whole.end_ns if channel.end_date is None else end_ns,
            kind=parsed.kind,
            location=channel.location_code.strip(" -"),
            instrument=parsed.instrument,
        )


def _z(station: Any, channel: Any) -> float:
    """The standard asks for the sensor's own elevation, but many files repeat the ground's."""
    elevation, depth = float(channel.elevation), float(channel.depth)
    repeats_ground = abs(elevation - float(station.elevation)) < abs(depth) / 2
    return elevation - depth if repeats_ground else elevation


def _span(element: Any) -> tuple[int, int]:
    start, end = element.start_date, element.end_date
    return (
        SINCE_EVER if start is None or start.year < 1900 else min(start.ns, FOR_EVER),
        FOR_EVER if end is None or end.year >= _OPEN_FROM_YEAR else end.ns,
    )


def in_local_metres(epochs: list[Epoch]) -> tuple[list[Epoch], Origin]:
    longitude, latitude, _ = zip(*(epoch.position for epoch in epochs), strict=True)
    places = sorted(set(zip(latitude, longitude, strict=True)))
    origin = centre_of(*zip(*places, strict=True))
    moved = [
        replace(epoch, position=(float(x), float(y), epoch.position[2]))
        for epoch, x, y in zip(epochs, *project(latitude, longitude, origin), strict=True)
    ]
    return moved, origin
