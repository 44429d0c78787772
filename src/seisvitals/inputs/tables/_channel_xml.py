"""Directions in StationXML. The XML itself is used, so that a corrected copy keeps all else."""

import io
import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from seisvitals.inputs.tables._inventory_files import _inventory
from seisvitals.inputs.tables._orientations import Orientation
from seisvitals.inputs.tables.epochs import FOR_EVER, SINCE_EVER


class Channel(NamedTuple):
    code: str
    """Network, station, location and channel, with dots."""
    start_ns: int
    end_ns: int
    element: Any

    def child(self, name: str) -> Any:
        return self.element.find(self.element.tag.removesuffix("Channel") + name)

    def number(self, name: str) -> float:
        with suppress(AttributeError, TypeError, ValueError):
            return float(self.child(name).text)
        return math.nan

    @property
    def is_inverted(self) -> bool:
        """A negative sensitivity says that its counts fall as the ground moves along the axis."""
        value = self.element.findtext("{*}Response/{*}InstrumentSensitivity/{*}Value") or ""
        return bool(value.strip().startswith("-"))


def parse_tree(path: Path, document: bytes) -> Any:
    """`document` is StationXML, or another of ObsPy's formats for stations."""
    from lxml import etree

    if b"FDSNStationXML" not in document[:65536]:
        _inventory(path, document)[1].write(converted := io.BytesIO(), "STATIONXML")
        document = converted.getvalue()
    return etree.fromstring(document, etree.XMLParser(resolve_entities=False))


def channels_of(root: Any) -> Iterator[Channel]:
    for element in root.iterfind("{*}Network/{*}Station/{*}Channel"):
        station = element.getparent()
        location = element.get("locationCode", "").strip(" -")
        codes = [parent.get("code", "").strip() for parent in (station.getparent(), station)]
        yield Channel(
            ".".join([*codes, location, element.get("code", "").strip()]),
            _time_ns(element.get("startDate"), SINCE_EVER),
            _time_ns(element.get("endDate"), FOR_EVER),
            element,
        )


def of_inventory_file(path: Path, document: bytes) -> Iterator[Orientation]:
    for channel in channels_of(parse_tree(path, document)):
        azimuth, dip = channel.number("Azimuth"), channel.number("Dip")
        if abs(dip) == 90 and math.isnan(azimuth):
            azimuth = 0.0
        if channel.is_inverted:
            azimuth, dip = azimuth + 180, -dip
        if math.isfinite(azimuth) and abs(dip) <= 90:
            span = channel.start_ns, channel.end_ns
            yield Orientation("", "", azimuth % 360, dip, "StationXML", *span, channel.code)


def _time_ns(text: str | None, open_ns: int) -> int:
    with suppress(ValueError, OverflowError):  # such as the year 2599
        return int(pd.Timestamp(text).as_unit("ns").value) if text else open_ns
    return open_ns
