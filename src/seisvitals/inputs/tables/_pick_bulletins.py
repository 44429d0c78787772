"""Picks from QuakeML, from the other bulletins that ObsPy reads, and from HYPO71's phase cards."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import pandas as pd

from seisvitals.inputs.tables._obspy_events import _preferred, _row, obspy_events
from seisvitals.inputs.tables._obspy_formats import obspy_format
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import MAX_XML_BYTES
from seisvitals.inputs.tables.quakeml import _event_elements, _is_quakeml, _split
from seisvitals.inputs.tables.table import Source, Table, _has_suffix

NEVER_BULLETINS = (".csv", ".tsv", ".xlsx", ".parquet", ".pq")
# A station, P with its first motion and weight, the minute, P's second, and perhaps S's second.
_CARD = re.compile(
    r"(?P<sensor>.{4}).P.(?P<P_weight>[ \d]).(?P<minute>[ \d]{10})(?P<P>[ \d]\d\.\d\d)"
    r"(?:.{7}(?P<S>[ \d]\d\.\d\d).S.(?P<S_weight>[ \d])?)?"
)
_NO_WEIGHT = "4"


class _Pick(NamedTuple):
    event: str
    sensor: str
    phase: str
    time: str
    origin_time: str


def bulletin_picks(source: Source, data: bytes) -> pd.DataFrame | None:
    """None for a table. A sensor is given as network, station, location and channel."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    if _has_suffix(source.path, NEVER_BULLETINS):
        return None
    if _is_quakeml(data) and not isinstance(document := open_source(source, data), Table):
        events = _event_elements(source, document)
        rows = [pick for event in events for pick in _from_quakeml(event)]
    elif _CARD.match(data[:80].decode("latin_1")):
        rows = list(_from_cards(source, data))
    elif len(data) <= MAX_XML_BYTES and (name := obspy_format("event", data)):
        readable, _ = obspy_events(source, name, data)
        rows = [pick for event in readable for pick in _from_obspy(event)]
    else:
        return None
    picks = pd.DataFrame(rows, columns=_Pick._fields)
    for name in ("time", "origin_time"):
        times = pd.to_datetime(picks[name], errors="coerce", utc=True, format="ISO8601")
        picks[name] = times.dt.tz_convert(None).where(times.dt.year.between(1800, 2200))
    return picks.astype({"time": "datetime64[ns]", "origin_time": "datetime64[ns]"})


def _from_cards(source: Source, data: bytes) -> Iterator[_Pick]:
    """A card with no station ends an event."""
    event = 1
    for line in data.decode("latin_1").splitlines():
        event += not line[:4].strip()
        if not (card := _CARD.match(line)):
            continue
        digits = card["minute"].replace(" ", "0")
        minute = pd.to_datetime(digits, format="%y%m%d%H%M", errors="coerce")
        for phase in "PS":
            if card[phase] and card[f"{phase}_weight"] != _NO_WEIGHT:
                time = minute + pd.Timedelta(milliseconds=round(1000 * float(card[phase])))
                name = f"{source.path.stem}#{event}"
                yield _Pick(name, card["sensor"].strip(), phase, time.isoformat(), "")


def _from_obspy(event: Any) -> Iterator[_Pick]:
    origin, row = _preferred(event.origins, event.preferred_origin_id), _row(event)
    phases = {str(arrival.pick_id): arrival.phase for arrival in getattr(origin, "arrivals", ())}
    picks = [pick for pick in event.picks if pick.waveform_id and pick.time]
    name = row.event_id or row.time or str(min((pick.time for pick in picks), default=""))
    # Of two picks of one wave the last holds, so those that the origin used come last.
    for pick in sorted(picks, key=lambda pick: str(pick.resource_id) in phases):
        if pick.evaluation_status != "rejected":
            phase = phases.get(str(pick.resource_id)) or pick.phase_hint or ""
            yield _Pick(name, pick.waveform_id.get_seed_string(), phase, str(pick.time), row.time)


def _from_quakeml(event: Element) -> Iterator[_Pick]:
    spaces = {"": _split(event.tag)[0]}

    def text(element: Element, path: str) -> str:
        return (element.findtext(path, namespaces=spaces) or "").strip()

    origins = event.findall("origin", spaces) or [Element("origin")]
    wanted = text(event, "preferredOriginID")
    origin = next((one for one in origins if one.get("publicID", "").strip() == wanted), origins[0])
    arrivals = origin.findall("arrival", spaces)
    phases = {text(arrival, "pickID"): text(arrival, "phase") for arrival in arrivals}
    name, origin_time = event.get("publicID", ""), text(origin, "time/value")
    for pick in sorted(event.findall("pick", spaces), key=lambda p: p.get("publicID") in phases):
        stream = pick.find("waveformID", spaces)
        if stream is not None and text(pick, "evaluationStatus") != "rejected":
            parts = ("network", "station", "location", "channel")
            sensor = ".".join(stream.get(f"{part}Code", "") for part in parts)
            phase = phases.get(pick.get("publicID", "")) or text(pick, "phaseHint")
            yield _Pick(name, sensor, phase, text(pick, "time/value"), origin_time)
