"""Events from QuakeML, as a table that is then read like any other."""

import io
import warnings
from dataclasses import replace
from typing import Any

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.table import Source, Table

_HEADERS = ["time (UTC)", "longitude", "latitude", "depth (m)", "magnitude"]
_LABELS = ["magnitude_type", "event_type", "event_id", "evaluation_mode", "evaluation_status"]
_QUALITY = ["standard_error", "used_station_count"]


def read_quakeml(source: Source, document: bytes) -> Table:
    """Each event's preferred origin and magnitude, or else its first."""
    if b"quakeml" not in document[:65536].lower():
        raise InputError(f"{source.path}: XML, but not QuakeML. Give QuakeML or a table of events.")
    from obspy import read_events

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            events = read_events(io.BytesIO(document), "QUAKEML")
    except Exception as error:  # ObsPy lets through whatever a malformed element causes.
        raise InputError(
            f"{source.path}: not valid QuakeML ({error}). Correct it, or export it again."
        ) from None
    source.limits.check_rows(source.path, len(events))
    # QuakeML fixes its own columns and datum, whatever the settings say of other files.
    options = source.options.model_copy(update={"columns": {}, "depth_datum_m": 0.0})
    cells = pd.DataFrame(map(_row, events), columns=_HEADERS + _LABELS + _QUALITY)
    cells = cells.astype(dict.fromkeys(_HEADERS[1:] + _QUALITY, float))
    cells.index += 1
    types = sorted(set(cells["magnitude_type"]) - {""})
    notes = [
        f"QuakeML: each event's preferred origin and magnitude ({some_of(types) or 'untyped'})."
    ]
    if skipped := sum("will be ignored" in str(warning.message) for warning in caught):
        notes.append(f"Left out for an event type that QuakeML does not allow: {skipped:,}.")
    return Table(replace(source, options=options), cells, row_word="event", notes=notes)


def _row(event: Any) -> list[object]:
    origin = _preferred(event.origins, event.preferred_origin_id)
    size = _preferred(event.magnitudes, event.preferred_magnitude_id)
    return [
        str(origin.time) if origin and origin.time else "",
        *(getattr(origin, name, None) for name in ("longitude", "latitude", "depth")),
        getattr(size, "mag", None),
        getattr(size, "magnitude_type", None) or "",
        str(event.event_type or ""),
        str(event.resource_id),
        *(str(getattr(origin, name, None) or "") for name in _LABELS[3:]),
        *(getattr(origin and origin.quality, name, None) for name in _QUALITY),
    ]


def _preferred(items: list[Any], wanted: Any) -> Any:
    chosen = (item for item in items if str(item.resource_id) == str(wanted))
    return next(chosen, items[0] if items else None)
