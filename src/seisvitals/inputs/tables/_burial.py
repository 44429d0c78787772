"""Sensors below the ground: whether an elevation is the sensor's, or the ground's above it.

The FDSN's standards ask for the sensor's own elevation beside its depth, but many files give the
ground's. The ground is nearly level, so the neighbours show which was written.
"""

import numpy as np
import pandas as pd

from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.columns import find_column
from seisvitals.inputs.tables.headers import METRES_PER_UNIT, unit_in
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.positions import PositionColumns, Positions
from seisvitals.inputs.tables.table import Table

_FEWEST_STATIONS = 4
_LEVEL_SHARE = 0.25
_DEEPEST_KM = 9
_SETTING = "--set sensor_table.elevation_of"


def sensor_elevations(rows: pd.DataFrame, elevation_of: str) -> tuple[pd.Series, list[str]]:
    """From network, station, elevation, depth, and ground (NaN if unknown). With a note."""
    is_ground = pd.Series(elevation_of == "ground", rows.index)
    buried = rows["depth"] != 0
    if elevation_of == "auto" and buried.any():
        for _, network in rows.groupby("network"):
            is_ground[network.index] = _gives_the_ground(network)
    notes = []
    if names := some_of(rows["station"][buried & is_ground].unique()):
        notes.append(
            f"The depth is subtracted from the elevation of {names}. If that elevation is already "
            f"the sensor's own, use {_SETTING}=sensor."
        )
    if names := some_of(rows["station"][buried & ~is_ground].unique()):
        notes.append(
            f"The elevation of {names} is taken as the sensor's own. To subtract the depth, use "
            f"{_SETTING}=ground."
        )
    return rows["elevation"] - rows["depth"].where(is_ground, 0), notes


def table_elevations(
    table: Table, columns: PositionColumns, positions: Positions, identities: pd.DataFrame
) -> pd.Series:
    """z of a sensor table. A mine's own z is the sensor's, whatever depth stands beside it."""
    z, elevation_of = positions.metres["z"], table.options.elevation_of
    may_be_ground = columns.geographic and not table.options.columns.get("z")
    if columns.is_depth or not (may_be_ground or elevation_of == "ground"):
        return z
    header = find_column(table, "depth")
    if header is None or header == columns.vertical:
        return z
    depth = read_numbers(table, [header])[header].fillna(0)
    is_too_deep = positions.vertical_unit == "km" and depth.abs().max() >= _DEEPEST_KM
    unit = unit_in(table.label(header)) or ("m" if is_too_deep else positions.vertical_unit)
    if unit not in METRES_PER_UNIT:
        raise table.error(f"the unit of '{header}' is not supported. Convert it to metres.")
    rows = identities[["network", "station"]].assign(
        elevation=z, depth=depth * METRES_PER_UNIT[unit], ground=np.nan
    )
    z, notes = sensor_elevations(rows, elevation_of)
    table.notes.extend(notes)
    return z


def _gives_the_ground(network: pd.DataFrame) -> pd.Series:
    rows = network.assign(top=network["elevation"] + network["depth"])
    if _tops_are_level(rows.drop_duplicates(["station", "elevation", "depth"])):
        return pd.Series(False, rows.index)
    if rows["ground"].notna().all():
        return (rows["elevation"] - rows["ground"]).abs() < rows["depth"].abs() / 2
    # A station with sensors at several depths shows which of the two stays the same.
    stations = rows.groupby("station")[["elevation", "top", "depth"]]
    spread = stations.max() - stations.min()
    shows_ground, shows_sensor = (spread[c] < spread["depth"] / 2 for c in ("elevation", "top"))
    is_ground = shows_ground | (~shows_sensor & (shows_ground.sum() >= shows_sensor.sum()))
    return rows["station"].map(is_ground)


def _tops_are_level(places: pd.DataFrame) -> bool:
    """Whether adding the depths makes far more level ground than the elevations do."""
    if (places["top"].abs() < 1).all():  # the depth is below sea level, so says the same
        return True
    is_level = places["top"].std() < _LEVEL_SHARE * places["elevation"].std()
    return places["station"].nunique() >= _FEWEST_STATIONS and bool(is_level)
