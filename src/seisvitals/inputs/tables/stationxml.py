"""Sensors from StationXML: one for each instrument, with its channels' epochs."""

import io
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._inventory import list_channels, on_the_globe
from seisvitals.inputs.tables.epochs import Epoch
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin, centre_of, project


def read_stationxml(path: Path, document: bytes) -> list[Epoch]:
    """Epochs whose positions are longitude, latitude and elevation."""
    listings = list_channels(path, _parse(path, document), TableOptions())
    return [replace(epoch, channel="") for epoch in on_the_globe(listings, "auto")[0]]


def _parse(path: Path, document: bytes) -> Any:
    if b"FDSNStationXML" not in document[:65536]:
        raise InputError(f"{path}: XML, but not StationXML. Give StationXML or a sensor table.")
    from obspy import read_inventory

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            inventory = read_inventory(io.BytesIO(document), "STATIONXML", level="channel")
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
    return inventory


def in_local_metres(epochs: list[Epoch]) -> tuple[list[Epoch], Origin]:
    longitude, latitude, _ = zip(*(epoch.position for epoch in epochs), strict=True)
    places = sorted(set(zip(latitude, longitude, strict=True)))
    origin = centre_of(*zip(*places, strict=True))
    moved = [
        replace(epoch, position=(float(x), float(y), epoch.position[2]))
        for epoch, x, y in zip(epochs, *project(latitude, longitude, origin), strict=True)
    ]
    return moved, origin
