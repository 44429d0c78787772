"""Sensors from files of station metadata: StationXML, dataless SEED and ObsPy's other formats."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._inventory import Listing, list_channels, on_the_globe
from seisvitals.inputs.tables._obspy_formats import obspy_format, obspy_read
from seisvitals.inputs.tables._overlaps import sensors_of_channels
from seisvitals.inputs.tables._responses import Response, of_inventory
from seisvitals.inputs.tables.epochs import Epoch
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.stationxml import _parse, in_local_metres
from seisvitals.inputs.tables.table import Source

_NAMES = {"SEED": "Dataless SEED", "INVENTORYXML": "ArcLink XML", "XSEED": "XML-SEED"}
_NAMES |= dict.fromkeys(("SCML", "SC3ML"), "SeisComP XML")
_SHORTEST_RECORD = 256
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def is_seed_volume(head: bytes) -> bool:
    return bool(re.match(rb"\d{6}V [0 ][01 ]\d", head))


def read_listings(source: Source, document: bytes) -> tuple[str, list[Listing]]:
    """The name of the format, and the channels. `document` is XML or a SEED volume."""
    name, inventory = _inventory(source.path, document)
    return name, list_channels(source.path, inventory, source.options)


def read_responses(path: Path, document: bytes) -> list[Response]:
    """A response that cannot be read is left out: the sensors' positions were read without it."""
    with suppress(Exception):
        if b"FDSNStationXML" not in document[:65536]:
            return list(of_inventory(_inventory(path, document)[1]))
        if re.search(rb"<(\w+:)?Stage\b", document):
            return list(of_inventory(obspy_read("inventory", "STATIONXML", document)))
    return []


def place_sensors(
    path: Path, formats: str, listings: list[Listing], options: TableOptions
) -> tuple[list[Epoch], list[str], Origin | None]:
    """The sensors' epochs in metres, notes, and the origin if degrees were projected."""
    origin = None
    if _uses_mine_coordinates(listings, options):
        epochs = [_in_the_mine(path, listing) for listing in listings]
        notes = [f"{formats}: x, y, z = the mine coordinates in its extension elements."]
    else:
        epochs, notes = on_the_globe(listings, options.elevation_of)
        epochs, origin = in_local_metres(epochs)
        notes.insert(0, f"{formats}: x, y = metres from {origin}; z = each sensor's elevation.")
        if any(listing.mine_position for listing in listings):
            notes.append(
                "Its extension elements hold mine coordinates too. To read those, use "
                "--set sensor_table.columns.x=x."
            )
    numbered = [replace(epoch, row=row) for row, epoch in enumerate(epochs)]
    epochs, doubts = sensors_of_channels(numbered)
    return epochs, notes + doubts, origin


def _inventory(path: Path, document: bytes) -> tuple[str, Any]:
    if is_seed_volume(document):
        # ObsPy would return the stations before the cut, with no word of the others.
        if len(document) % _SHORTEST_RECORD and document[-1:] not in b" \r\n":
            raise InputError(f"{path}: the SEED volume is cut short. Copy or export it again.")
        code: str | None = "SEED"
    elif b"FDSNStationXML" in document[:65536]:
        code = None
    else:
        code = obspy_format("inventory", document := _DECLARATION + document.lstrip())
    if code is None:
        return "StationXML", _parse(path, document)
    name = _NAMES.get(code, code)
    try:
        return name, obspy_read("inventory", code, document)
    except Exception as error:
        raise InputError(
            f"{path}: cannot be read as {name} ({error}). Export it again, or as StationXML."
        ) from None


def _uses_mine_coordinates(listings: list[Listing], options: TableOptions) -> bool:
    """True where latitude and longitude are not real: zeros, or one place for the whole mine."""
    placed = [(one.epoch.position, one.mine_position) for one in listings if one.mine_position]
    if not placed or options.columns.get("latitude"):
        return False
    on_globe, in_mine = zip(*placed, strict=True)
    plans, heights = (
        [{position[part] for position in positions} for positions in (on_globe, in_mine)]
        for part in (slice(2), slice(2, 3))
    )
    has_depths = any(listing.depth_m for listing in listings)
    return (
        bool(options.columns.get("x"))
        or (0, 0) in plans[0]
        or len(plans[0]) == 1 < len(plans[1])
        or (len(heights[0]) == 1 < len(heights[1]) and not has_depths)
    )


def _in_the_mine(path: Path, listing: Listing) -> Epoch:
    epoch, position = listing.epoch, listing.mine_position
    if position is None:
        raise InputError(
            f"{path}: station {epoch.station} has no mine coordinates in extension elements, as "
            "the others have. Add its x, y and z."
        )
    z = position[2] if math.isfinite(position[2]) else listing.ground_m - listing.depth_m
    return replace(epoch, position=(*position[:2], z))
