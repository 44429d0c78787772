"""The mine's catalogue and picks, read once for all the days of a run."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError, cause_of
from seisvitals._core.phrases import some_of
from seisvitals.coverage.sensitivity.extent import other_frame
from seisvitals.coverage.sensitivity.labels import BLAST, REJECTED, marked
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._pick_bulletins import NEVER_BULLETINS
from seisvitals.inputs.tables._pick_links import event_names, event_rows, pick_groups, sensor_names
from seisvitals.inputs.tables._picks import picks_of
from seisvitals.inputs.tables.catalogue import Catalogue, _read_catalogue
from seisvitals.inputs.tables.columns import same_header
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.inputs.tables.table import _has_suffix

_EVENT_TYPES = {"time": "datetime64[ns]", "name": object, "is_blast": bool}
_EVENT_TYPES |= dict.fromkeys(("x", "y", "z", "magnitude"), float)
_PICK_TYPES = {"row": int, "sensor": object, "phase": object, "time": "datetime64[ns]"}


def _empty(types: dict) -> pd.DataFrame:
    return pd.DataFrame(columns=list(types)).astype(types)


@dataclass
class MineTables:
    events: pd.DataFrame = field(default_factory=lambda: _empty(_EVENT_TYPES))
    """In time order. Picks that belong to no event of the catalogue make one with no place."""
    picks: pd.DataFrame = field(default_factory=lambda: _empty(_PICK_TYPES))
    """In order of `row`, which is their event's. Sensors have the table's names."""
    spans_ns: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The first and last time in the `catalogue`, and in the `picks`."""
    unreadable: list[str] = field(default_factory=list)
    """Holds `catalogue` or `picks` if that file was given but could not be read."""
    source: dict[str, Any] = field(default_factory=dict)
    """For the provenance: the `files`, their `settings`, `notes`, `warnings` and `unreadable`."""


def read_mine_tables(settings: Settings, table: SensorTable) -> MineTables:
    """A file that cannot be used gives a warning, and never an error."""
    tables, picks = MineTables(source=_source(settings)), None
    events, source = tables.events.assign(is_rejected=False), tables.source
    if settings.catalogue:
        with _at_worst_a_warning(tables, "catalogue", settings.catalogue):
            events = _read_events(settings.catalogue, settings, table, source)
    elif settings.picks and not _has_suffix(settings.picks, NEVER_BULLETINS):
        with suppress(InputError):  # a bulletin has origins, and a table of picks has none
            events = _read_events(settings.picks, settings, table, source)
    if holder := settings.picks or (None if tables.unreadable else settings.catalogue):
        with _at_worst_a_warning(tables, "picks", holder):
            options = (settings.picks_table, settings.catalogue_table)
            picks = picks_of(settings.picks, settings.catalogue, *options)
    for name, rows in (("catalogue", events), ("picks", picks.picks if picks else events[:0])):
        if len(rows):
            tables.spans_ns[name] = (rows["time"].min().value, rows["time"].max().value)
    if picks:
        source["notes"] += [f"Picks: {note}" for note in picks.notes]
        known = _of_known_sensors(picks.picks, table, settings, source["warnings"])
        events, tables.picks = _linked(events, known, source["notes"])
    _keep_accepted(tables, events)
    source["unreadable"] = tables.unreadable
    return tables


def _source(settings: Settings) -> dict[str, Any]:
    files = {
        name: {"path": str(path), "from_results": os.path.relpath(path, settings.out)}
        for name, path in (("catalogue", settings.catalogue), ("picks", settings.picks))
        if path
    }
    options = settings.model_dump(
        mode="json",
        include={"catalogue_table": True, "picks_table": True, "sensitivity": {"check_frame"}},
    )
    return {"files": files, "settings": options, "notes": [], "warnings": []}


@contextmanager
def _at_worst_a_warning(tables: MineTables, name: str, path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # no file of the mine's may cost the morning's report
        why = str(error) if isinstance(error, InputError) else f"{path}: {cause_of(error)}"
        tables.unreadable.append(name)
        tables.source["warnings"].append(f"The daily check could not read the {name}. {why}")


def _read_events(
    path: Path, settings: Settings, table: SensorTable, source: dict[str, Any]
) -> pd.DataFrame:
    options = settings.catalogue_table
    catalogue = _read_catalogue(path, options, table.origin, keeps_unsized=True)
    notes = (note for note in catalogue.notes if not note.startswith("Columns not used"))
    source["notes"] += [f"Catalogue: {note}" for note in notes]
    events = catalogue.events
    if why := _other_frame(catalogue, table, settings.sensitivity.check_frame):
        source["warnings"].append(f"{path}: its positions are not used in the daily check: {why}.")
        events = events.assign(x=np.nan, y=np.nan, z=np.nan)
    if header := options.columns.get("type"):
        chosen = next((name for name in events if same_header(name, header)), None)
        if chosen is None:
            raise InputError(
                f"{path}: it has no column '{header}' for the type. Check the setting."
            )
        events = events.assign(type=events[chosen])
    return events[["time", "x", "y", "z", "magnitude"]].assign(
        name=event_names(events, options.columns.get("event")),
        is_blast=marked(events, BLAST)[0],
        is_rejected=marked(events, REJECTED)[0],
    )


def _other_frame(catalogue: Catalogue, table: SensorTable, checks_distance: bool) -> str | None:
    if catalogue.origin != table.origin:
        return "it is in latitude and longitude, but the sensors are in mine coordinates"
    places_m = (rows[["x", "y", "z"]].to_numpy(float) for rows in (catalogue.events, table.epochs))
    why = other_frame(*places_m) if checks_distance else None
    return why and f"{why}. If they are right, use --set sensitivity.check_frame=false"


def _of_known_sensors(
    picks: pd.DataFrame, table: SensorTable, settings: Settings, warnings: list[str]
) -> pd.DataFrame:
    names = sensor_names(picks["sensor"], table.epochs, settings.waveforms.mapping)
    if (is_unknown := names == "").any():
        given = picks["sensor"][is_unknown].unique()
        codes = sorted({code.split(".")[1] if code.count(".") == 3 else code for code in given})
        warnings.append(
            f"{settings.picks or settings.catalogue}: picks left out, as the sensor table does not"
            f" have their sensor: {is_unknown.sum():,} of {len(picks):,} ({some_of(codes)})."
        )
    return picks.assign(sensor=names)[~is_unknown].reset_index(drop=True)


def _linked(
    events: pd.DataFrame, picks: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events, followed by those that only the picks have; and the picks with their `row`."""
    rows = event_rows(events, picks, "name")
    if (is_alone := rows < 0).any():
        groups = pick_groups(alone := picks[is_alone])
        rows[is_alone] = len(events) + groups
        added = alone.groupby(groups).agg(time=("time", "min"), name=("event", "first"))
        if len(events):
            notes.append(
                f"Picks: Events that have picks, but are not in the catalogue: {len(added):,}."
            )
        added = added.assign(is_blast=False, is_rejected=False).reindex(columns=events.columns)
        events = pd.concat([events, added], ignore_index=True) if len(events) else added
    picks = picks.assign(row=rows).drop_duplicates(["row", "sensor", "phase"], keep="last")
    return events, picks[list(_PICK_TYPES)]


def _keep_accepted(tables: MineTables, events: pd.DataFrame) -> None:
    """Put the events in order of time, without those that the mine rejected."""
    events = events.reset_index(drop=True)
    kept = events[~events["is_rejected"]].sort_values(["time", "name"], kind="stable")
    new_rows = np.full(len(events), -1)
    new_rows[kept.index] = np.arange(len(kept))
    picks = tables.picks.assign(row=new_rows[tables.picks["row"]])
    tables.picks = picks[picks["row"] >= 0].sort_values("row", kind="stable", ignore_index=True)
    tables.events = kept[list(_EVENT_TYPES)].astype(_EVENT_TYPES).reset_index(drop=True)
