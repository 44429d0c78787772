"""Events from the bulletins that ObsPy reads, such as Nordic, NonLinLoc and SeisComP XML."""

import re
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables._event_rows import EventRow, event_table
from seisvitals.inputs.tables._obspy_formats import obspy_read
from seisvitals.inputs.tables._odd_rows import are_few
from seisvitals.inputs.tables.table import Source, Table

# Where one event ends and the next begins.
_BOUNDARIES = {
    "NORDIC": rb"(?<=\n)[ \r]*\n",
    "HYPODDPHA": rb"(?m)^(?=#)",
    "NLLOC_HYP": rb"(?m)^(?=NLLOC )",
    "CMTSOLUTION": rb"(?m)^(?=.*\nevent name:)",
    "ZMAP": rb"(?<=\n)",
}


def read_with_obspy(source: Source, name: str, data: bytes) -> Table:
    """`name` is ObsPy's name for the format."""
    events, odd_rows = obspy_events(source, name, data)
    table = event_table(source, f"ObsPy's format {name}", [_row(event) for event in events])
    # These have no row in the table, so their keys are none of its numbers.
    table.odd_rows.update(odd_rows)
    return table


def obspy_events(source: Source, name: str, data: bytes) -> tuple[list[Any], dict[int, str]]:
    """The events, and why any others could not be read."""
    odd_rows = {}
    try:
        events = list(obspy_read("event", name, data))
    except Exception as error:
        # One event spoils the whole file for ObsPy, so try them one by one.
        pieces = re.split(_BOUNDARIES[name], data) if name in _BOUNDARIES else []
        events = []
        for number, piece in enumerate(filter(bytes.strip, pieces), 1):
            try:
                events += obspy_read("event", name, piece)
            except Exception as cause:
                odd_rows[-number] = f"{source.path}, event {number}: {shorten(str(cause), 100)}."
        if not are_few(source, len(odd_rows), len(events) + len(odd_rows)):
            raise InputError(
                f"{source.path}: cannot be read as {name} ({shorten(str(error), 100)}). "
                "Correct it, or export it as QuakeML or a table."
            ) from None
    return events, odd_rows


def _row(event: Any) -> EventRow:
    origin = _preferred(event.origins, event.preferred_origin_id)
    size = _preferred(event.magnitudes, event.preferred_magnitude_id)
    quality, created = (getattr(origin, name, None) for name in ("quality", "creation_info"))
    # ObsPy draws a name at random for an event that has none.
    is_named = not re.fullmatch(r"smi:local/[-0-9a-f]{36}", str(event.resource_id))
    values = (
        *(getattr(origin, name, None) for name in ("time", "longitude", "latitude", "depth")),
        *(getattr(size, name, None) for name in ("mag", "magnitude_type")),
        event.event_type,
        event.resource_id if is_named else None,
        *(getattr(origin, name, None) for name in ("evaluation_mode", "evaluation_status")),
        *(getattr(quality, name, None) for name in ("standard_error", "used_station_count")),
        getattr(created, "creation_time", None),
    )
    return EventRow(*("" if value is None else str(value) for value in values))


def _preferred(items: list[Any], wanted: Any) -> Any:
    chosen = (item for item in items if str(item.resource_id) == str(wanted))
    return next(chosen, items[0] if items else None)
