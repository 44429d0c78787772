"""Which sensors recorded each event of the catalogue: from picks, or else from finished days."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, some_of
from seisvitals.coverage.sensitivity._choice import FEWEST_RECORDED_EVENTS
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._pick_links import event_rows, sensor_names
from seisvitals.inputs.tables._picks import picks_of
from seisvitals.inputs.tables.catalogue import Catalogue
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.pipeline.planning._map_days import days_for_map
from seisvitals.results.stores.arrays import StoreReader
from seisvitals.results.stores.paths import DayPaths

# An event's first onset is this near its origin time, which a catalogue may have rounded.
_SAME_EVENT = pd.Timedelta(seconds=2)


@dataclass
class Recorded:
    """`table` has an event's `time` and a `sensor`. `notes` are by the name of the input."""

    table: pd.DataFrame | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    is_from_picks: bool = False


def read_recorded(settings: Settings, catalogue: Catalogue, sensors: SensorTable) -> Recorded:
    """A file that cannot be read only adds to `doubts`, since the map can do without it."""
    recorded = Recorded()
    if settings.sensitivity.model not in ("auto", "sensors"):
        return recorded
    try:
        _add_picks(recorded, settings, catalogue.events, sensors.epochs)
    except InputError as error:
        recorded.doubts.append(f"The map was made without the picks. {error}")
    if recorded.table is None:
        _add_days(recorded, days_for_map(settings), catalogue.events)
    return recorded


def _add_picks(
    recorded: Recorded, settings: Settings, events: pd.DataFrame, epochs: pd.DataFrame
) -> None:
    options = settings.picks_table, settings.catalogue_table
    if not (given := picks_of(settings.picks, settings.catalogue, *options)):
        return
    picks, path = given.picks, settings.picks or settings.catalogue
    assert path
    rows = event_rows(events, picks, settings.catalogue_table.columns.get("event"))
    names = sensor_names(picks["sensor"], epochs, settings.waveforms.mapping)
    if (is_unknown := names == "").any():
        codes = sorted({code.strip(".") for code in picks["sensor"][is_unknown].unique()})
        recorded.doubts.append(
            f"{path}: the sensor table does not have {some_of(codes)}. A sensor whose picks are"
            " under another name counts as one that records nothing."
        )
    is_used = (rows >= 0) & ~is_unknown
    table = pd.DataFrame(
        {"time": events["time"].to_numpy()[rows[is_used]], "sensor": names[is_used]}
    )
    recorded.table, recorded.is_from_picks = table.drop_duplicates(ignore_index=True), True
    recorded.notes[f"Picks ({path.name})"] = [*given.notes, _counted(recorded.table)]


def _add_days(recorded: Recorded, days: list[DayPaths], events: pd.DataFrame) -> None:
    parts = []
    for paths in days:
        try:
            parts.append(recorded_on(paths, events["time"]))
        except (InputError, LookupError) as error:
            recorded.doubts.append(f"The map was made without the day {paths.day}. {error}")
    if parts := [part for part in parts if len(part)]:
        recorded.table = pd.concat(parts).drop_duplicates(ignore_index=True)
        recorded.notes[f"Finished days ({len(parts)})"] = [_counted(recorded.table)]


def recorded_on(paths: DayPaths, times: pd.Series) -> pd.DataFrame:
    """Each of the catalogue's `times` takes the sensors of the day's event that is nearest it."""
    onsets = StoreReader(paths / "activations.zarr").columns(["event", "sensor", "time"])
    onsets = onsets[onsets["event"] >= 0].astype({"time": "datetime64[ns]"})
    firsts = onsets.groupby("event")["time"].min().sort_values().rename("onset").reset_index()
    pairs = pd.merge_asof(
        *(firsts, times.astype("datetime64[ns]").to_frame("time")),
        left_on="onset",
        right_on="time",
        direction="nearest",
        tolerance=_SAME_EVENT,
    ).dropna()
    pairs = pairs.iloc[np.argsort((pairs["onset"] - pairs["time"]).abs())].drop_duplicates("time")
    return pairs.merge(onsets[["event", "sensor"]])[["time", "sensor"]].drop_duplicates()


def _counted(table: pd.DataFrame) -> str:
    events = table["time"].nunique()
    too_few = f" A model of each sensor needs at least {FEWEST_RECORDED_EVENTS}."
    note = f"They say which sensors recorded {count_of(events, 'event')} of the catalogue."
    return note + too_few * (events < FEWEST_RECORDED_EVENTS)
