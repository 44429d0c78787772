"""Events from QuakeML.

ObsPy refuses a whole file for one event's odd value, and drops events of a type that the standard
does not list, as mines write them. So the few elements that are needed are read here.
"""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._event_rows import EventRow, event_table
from seisvitals.inputs.tables._extensions import Field, Position, mine_position
from seisvitals.inputs.tables.table import Source, Table


def read_quakeml(source: Source, document: bytes, prefer_geographic: bool = False) -> Table:
    """Each event's preferred origin and magnitude, or else its first.

    Mine coordinates in extension elements come first, unless degrees are preferred and given.
    """
    if not _is_quakeml(document):
        raise InputError(f"{source.path}: XML, but not QuakeML. Give QuakeML or a table of events.")
    rows: list[EventRow] = []
    in_mine: list[Position | None] = []
    for event in _event_elements(source, document):
        row, position = _read_event(event, source.options.length_unit)
        rows.append(row)
        in_mine.append(position)
    on_globe = sum(bool((row.latitude + row.longitude).strip("0.-")) for row in rows)
    placed = sum(position is not None for position in in_mine)
    is_geographic = on_globe >= placed / 2 if prefer_geographic else placed <= on_globe / 2
    return event_table(source, "QuakeML", rows, () if is_geographic else in_mine)


def _event_elements(source: Source, document: bytes) -> Iterator[Element]:
    """Each is emptied when the next is asked for, so that a large file takes little memory."""
    try:
        for _, element in iterparse(io.BytesIO(document)):
            namespace, name = _split(element.tag)
            if name == "event" and (not namespace or "quakeml" in namespace.lower()):
                yield element
                element.clear()
    except ParseError as error:
        raise InputError(
            f"{source.path}: not valid QuakeML ({error}). Correct it, or export it again."
        ) from None


def _is_quakeml(document: bytes) -> bool:
    return bool(re.search(rb"(?i)<(\w+:)?quakeml[\s>/]", document[:65536]))


def _read_event(event: Element, unit: str | None) -> tuple[EventRow, Position | None]:
    namespace = _split(event.tag)[0]

    def text(element: Element, path: str) -> str:
        return (element.findtext(path, namespaces={"": namespace}) or "").strip()

    def preferred(name: str) -> Element:
        wanted = text(event, f"preferred{name.title()}ID")
        listed = event.findall(name, {"": namespace}) or [Element(name)]
        return next((one for one in listed if one.get("publicID", "").strip() == wanted), listed[0])

    origin, size = preferred("origin"), preferred("magnitude")
    row = EventRow(
        time=text(origin, "time/value"),
        longitude=text(origin, "longitude/value"),
        latitude=text(origin, "latitude/value"),
        depth=text(origin, "depth/value"),
        magnitude=text(size, "mag/value"),
        magnitude_type=text(size, "type"),
        event_type=text(event, "type").replace("_", " "),
        event_id=event.get("publicID", ""),
        evaluation_mode=text(origin, "evaluationMode"),
        evaluation_status=text(origin, "evaluationStatus"),
        standard_error=text(origin, "quality/standardError"),
        used_station_count=text(origin, "quality/usedStationCount"),
        updated=text(origin, "creationInfo/creationTime"),
    )
    position = mine_position(_extensions(origin, namespace), unit)
    return row, position or mine_position(_extensions(event, namespace), unit)


def _extensions(element: Element, standard: str, parents: str = "") -> Iterator[Field]:
    for key, value in element.attrib.items():
        namespace, name = _split(key)
        if parents or namespace not in ("", standard):
            yield Field(parents + name, value)
    for child in element:
        namespace, name = _split(child.tag)
        if parents or namespace != standard:
            yield Field(parents + name, child.text or "", child.get("unit", ""))
            yield from _extensions(child, standard, f"{parents}{name} ")


def _split(tag: str) -> tuple[str, str]:
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name
