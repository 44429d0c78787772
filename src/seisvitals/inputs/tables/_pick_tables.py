"""Picks from a table: a row for each pick, or a row for each sensor with its P and S times."""

import re
from dataclasses import replace

import pandas as pd

from seisvitals.inputs.tables._event_times import read_times
from seisvitals.inputs.tables._revisions import event_header
from seisvitals.inputs.tables.columns import candidates, chosen_by_user, missing_column
from seisvitals.inputs.tables.headers import meaning_of, words
from seisvitals.inputs.tables.sensor_names import _names
from seisvitals.inputs.tables.table import Table

_PHASE_HEADERS = r"i?(phase|wave)(hint|type|name|code|label)?|picktype|type"
_SEED_HEADERS = r"(seed|waveform|trace|stream)id|nslc"
_ARRIVAL_WORDS = {"arr", "arrival", "pick", "onset", "wave", "phase"}
_DATE_ROLES = ("year", "month", "day", "day_of_year", "hour", "minute")


def table_picks(table: Table) -> pd.DataFrame:
    """`event`, `sensor`, `phase` and `time`, indexed by the table's rows."""
    headers = list(table.cells.columns)
    sensor = chosen_by_user(table, "sensor") or _sensor_header(table)
    event = chosen_by_user(table, "event") or event_header([h for h in headers if h != sensor])
    if sensor is None or event is None:
        raise missing_column(table, "sensor" if sensor is None else "event")
    names = pd.DataFrame({"event": table.filled_text(event), "sensor": _names(table, sensor)})
    table.notes.append(f"event = '{event}', sensor = '{sensor}'.")
    if phase := chosen_by_user(table, "phase") or _named(headers, _PHASE_HEADERS):
        return names.assign(phase=table.filled_text(phase), time=read_times(_of_arrivals(table)))
    views = {phase: view for phase in "PS" if (view := _of_phase(table, phase))}
    if not views:
        raise missing_column(table, "phase")
    picks = pd.concat(names.assign(phase=p, time=read_times(view)) for p, view in views.items())
    return picks.dropna(subset="time")


def _sensor_header(table: Table) -> str | None:
    named = [header for header in candidates(table, "sensor") if words(header) != ["id"]]
    return next(iter(named), None) or _named(list(table.cells.columns), _SEED_HEADERS)


def _named(headers: list[str], pattern: str) -> str | None:
    named = [header for header in headers if re.fullmatch(pattern, "".join(words(header)))]
    return min(named, key=lambda header: words(header) == ["type"], default=None)


def _of_arrivals(table: Table) -> Table:
    """Without the event's own time, which often stands beside the pick's."""
    of_event = [h for h in candidates(table, "time") if re.search("origin|event", h.lower())]
    return replace(table, cells=table.cells.drop(columns=of_event))


def _of_phase(table: Table, phase: str) -> Table | None:
    """The columns that give this phase's time, named as if the table had no other time."""
    # For each role, the column's new name and its header.
    of_phase: dict[str, tuple[str, str]] = {}
    shared: dict[str, tuple[str, str]] = {}
    for header in table.cells.columns:
        terms = [word for word in words(header) if word not in _ARRIVAL_WORDS]
        if phase.lower() in terms:
            rest = " ".join(word for word in terms if word != phase.lower())
            if not rest and table.text(header).str.contains(r"\d:\d").any():
                rest = "time"
            if (role := _role(rest)) in (*_DATE_ROLES, "second", "time"):
                of_phase.setdefault(role, (rest, header))
        elif (role := _role(header)) in _DATE_ROLES or terms == ["date"]:
            shared["date" if role == "time" else role] = (header, header)
    if not of_phase.keys() & {"second", "time"}:
        return None
    cells = pd.DataFrame(
        {name: table.cells[header] for name, header in (shared | of_phase).values()}
    )
    is_picked = table.filled_text((of_phase.get("time") or of_phase["second"])[1]) != ""
    return replace(table, cells=cells[is_picked]) if is_picked.any() else None


def _role(header: str) -> str:
    meaning = meaning_of(header)
    return meaning.role if meaning and not meaning.qualified else ""
