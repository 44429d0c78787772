"""The mine's catalogue and picks, read once for all the days of a run."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage.sensitivity.labels import BLAST, REJECTED, marked
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._pick_links import event_names, event_rows, pick_groups, sensor_names
from seisvitals.inputs.tables._picks import picks_of
from seisvitals.inputs.tables.catalogue import _read_catalogue
from seisvitals.inputs.tables.sensors import SensorTable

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
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    """`catalogue` or `picks`, if it was given but could not be read."""


def read_mine_tables(settings: Settings, table: SensorTable) -> MineTables:
    """A file that cannot be used gives a warning, and never an error."""
    tables, picks = MineTables(), None
    events = tables.events.assign(is_rejected=False)

    def refuse(name: str, error: InputError) -> None:
        tables.unreadable.append(name)
        tables.warnings.append(f"The daily check could not read the {name}. {error}")

    try:
        events = _read_events(settings, table, tables.notes) if settings.catalogue else events
    except InputError as error:
        refuse("catalogue", error)
    if settings.picks and not settings.catalogue:
        with suppress(InputError):  # a bulletin has origins, and a table of picks has none
            as_catalogue = settings.model_copy(update={"catalogue": settings.picks})
            events = _read_events(as_catalogue, table, tables.notes)
    try:
        holder = None if tables.unreadable else settings.catalogue
        picks = picks_of(settings.picks, holder, settings.picks_table, settings.catalogue_table)
    except InputError as error:
        refuse("picks", error)
    if picks:
        tables.notes += picks.notes
        known = _of_known_sensors(picks.picks, table, settings, tables.warnings)
        events, tables.picks = _linked(events, known, tables.notes)
    _keep_accepted(tables, events)
    return tables


def _read_events(settings: Settings, table: SensorTable, notes: list[str]) -> pd.DataFrame:
    assert settings.catalogue
    options = settings.catalogue_table
    catalogue = _read_catalogue(settings.catalogue, options, table.origin, keeps_unsized=True)
    if catalogue.origin != table.origin:
        raise InputError(
            f"{settings.catalogue}: is in latitude and longitude, but {settings.sensors} is in "
            "mine coordinates. Give both in the same coordinate system."
        )
    notes += catalogue.notes
    events = catalogue.events
    labelled = events.rename(columns={options.columns.get("type", "type"): "type"})
    labelled = labelled.loc[:, ~labelled.columns.duplicated(keep="last")]
    return events[["time", "x", "y", "z", "magnitude"]].assign(
        name=event_names(events, options.columns.get("event")),
        is_blast=marked(labelled, BLAST)[0],
        is_rejected=marked(labelled, REJECTED)[0],
    )


def _of_known_sensors(
    picks: pd.DataFrame, table: SensorTable, settings: Settings, warnings: list[str]
) -> pd.DataFrame:
    names = sensor_names(picks["sensor"], table.epochs, settings.waveforms.mapping)
    if (is_unknown := names == "").any():
        codes = sorted({code.strip(".") for code in picks["sensor"][is_unknown].unique()})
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
            notes.append(f"Events that have picks, but are not in the catalogue: {len(added):,}.")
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
