"""A table's coordinates as x, y and z in metres, with z up."""

from dataclasses import dataclass

import pandas as pd

from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables._units import (
    stated_unit,
    unit_from_size,
    unit_of_plan,
    unit_of_vertical,
)
from seisvitals.inputs.tables.columns import candidates, find_column, missing_column, standing
from seisvitals.inputs.tables.headers import METRES_PER_UNIT, WEAK_RANK, words
from seisvitals.inputs.tables.projection import Origin, centre_of, project
from seisvitals.inputs.tables.table import Table

_MAX_COORDINATE_M = 1e8
_SAME_WAY = 0.9


@dataclass(frozen=True)
class PositionColumns:
    east: str
    north: str
    vertical: str
    geographic: bool
    is_depth: bool

    @property
    def headers(self) -> list[str]:
        return [self.east, self.north, self.vertical]

    @property
    def angles(self) -> list[str]:
        return [self.east, self.north] if self.geographic else []


@dataclass(frozen=True)
class Positions:
    """`origin` is set if x and y were projected, `inferred_unit` if z's was told by its size."""

    metres: pd.DataFrame
    origin: Origin | None
    inferred_unit: str | None
    vertical_unit: str = "m"


def find_position_columns(table: Table, prefer_geographic: bool = False) -> PositionColumns:
    named = {role for role, header in table.options.columns.items() if header}

    def offered(role: str) -> list[str]:
        return [] if role in table.options.columns else candidates(table, role)

    on_globe = all(role in named or offered(role) for role in ("latitude", "longitude"))
    on_grid = all(any(standing(h)[1] < WEAK_RANK for h in offered(role)) for role in "xy")
    geographic = not named & {"x", "y"} and (
        bool(named & {"latitude", "longitude"})
        or (on_globe and (prefer_geographic or not on_grid))
        or (not offered("x") and bool(offered("latitude") or offered("longitude")))
    )
    elevation = None if "depth" in named and "z" not in named else find_column(table, "z")
    if elevation and offered("depth") and "z" not in named:
        # "Surface elevation" describes the ground above, not the point.
        above = {"surface", "ground", "topo"} & set(words(elevation))
        of_sensors, depth = table.source.section == "sensor_table", offered("depth")[0]
        if above and not (of_sensors and table.options.elevation_of != "auto"):
            cure = ("elevation_of", "ground") if of_sensors else ("columns.z", "HEADER")
            raise table.error(
                f"'{elevation}' may be the ground above the points, with '{depth}' below it. "
                f"Add a z column, or use {table.source.setting(*cure)}."
            )
        beside_degrees = geographic or (on_globe and not named & {"x", "y"})
        if table.is_empty(elevation):
            elevation = None
        elif beside_degrees and _depth_beats_z(table, depth, elevation, geographic):
            geographic, elevation = True, None
    roles = ("longitude", "latitude") if geographic else ("x", "y")
    east, north = (find_column(table, role) for role in roles)
    vertical = elevation or find_column(table, "depth")
    if east is None or north is None or vertical is None:
        raise missing_column(table, roles[0] if not east else roles[1] if not north else "z")
    if len({east, north, vertical}) < 3:
        raise table.error(f"one column is named twice in {table.source.section}.columns. Fix it.")
    return PositionColumns(east, north, vertical, geographic, is_depth=elevation is None)


def _depth_beats_z(table: Table, depth: str, z: str, geographic: bool) -> bool:
    """Beside latitude and longitude, a bare z is often a locator's own, and points down.

    A mine's own x, y and z stay together, unless that z grows with the depth.
    """
    if standing(z)[1] != standing("z")[1] or "up" in words(z):
        return False
    if geographic:
        says_nothing = table.text(depth).nunique() == 1 < table.text(z).nunique()
        return not (table.is_empty(depth) or says_nothing)
    pair = pd.DataFrame(
        {h: pd.to_numeric(table.text(h).head(1000).astype(object), "coerce") for h in (depth, z)}
    )
    return bool(pair.corr("spearman").to_numpy()[0, 1] > _SAME_WAY)


def to_metres(
    table: Table,
    columns: PositionColumns,
    values: dict[str, pd.Series],
    origin: Origin | None = None,
    of_events: bool = False,
) -> Positions:
    east, north, vertical = (values[header] for header in columns.headers)
    if columns.geographic:
        east, north = (
            _degrees(table, columns.east, east, 360),
            _degrees(table, columns.north, north, 90),
        )
        located = east.notna() & north.notna()
        if origin is None and located.any():
            places = pd.DataFrame({"north": north, "east": east})[located]
            # A sensor counts once, however many rows its channels take, as in StationXML.
            origin = centre_of(*(places if of_events else places.drop_duplicates()).to_numpy().T)
        x, y = project(north, east, origin) if origin else (east, north)
        x, y = (pd.Series(axis, east.index).where(located) for axis in (x, y))
        plan_unit = None
        plan = f"x, y = '{columns.east}', '{columns.north}' as metres from {origin}"
    else:
        origin = None
        plan_unit = unit_of_plan(table, columns.headers, east, north)
        east_unit, north_unit = (stated_unit(table, h) or plan_unit for h in columns.headers[:2])
        x, y = east * METRES_PER_UNIT[east_unit], north * METRES_PER_UNIT[north_unit]
        plan = f"x = '{columns.east}' in {east_unit}, y = '{columns.north}' in {north_unit}"
    known_unit = unit_of_vertical(table, columns.vertical, plan_unit)
    is_event_depth = of_events and columns.is_depth
    unit = known_unit or unit_from_size(table, columns.vertical, vertical, is_event_depth)
    z = vertical * METRES_PER_UNIT[unit]
    height = f"z = '{columns.vertical}' in {unit}"
    if columns.is_depth:
        if vertical.median() < 0 and not columns.geographic and not _named_as_depth(table):
            raise table.cell_error(
                columns.vertical,
                vertical < 0,
                "is a negative depth, as most are, so the column may be an elevation. Say which "
                f"with {table.source.setting('columns.z', repr(columns.vertical))} "
                "or columns.depth.",
            )
        z = table.options.depth_datum_m - z
        height += f" down from an elevation of {table.options.depth_datum_m:g} m"
    table.notes.append(f"{plan}; {height}.")
    if unit == "km" and not known_unit:
        table.notes.append(
            f"'{columns.vertical}' names no unit and is too small for metres, so it was taken as "
            f"km. If it is metres, use {table.source.setting('elevation_unit', 'm')}."
        )
    for header, metres in zip(columns.headers, (x, y, z), strict=True):
        bad = metres.abs() > _MAX_COORDINATE_M
        set_aside(table, header, bad, "is not on Earth. Check its decimal mark.")
    frame = pd.DataFrame({"x": x, "y": y, "z": z})
    return Positions(frame, origin, None if known_unit else unit, unit)


def _named_as_depth(table: Table) -> bool:
    return bool(table.options.columns.get("depth"))


def _degrees(table: Table, header: str, values: pd.Series, limit: int) -> pd.Series:
    bad = values.abs() > limit
    set_aside(table, header, bad, f"is not within ±{limit}. Write decimal degrees.")
    values = values.mask(bad)
    # "Longitude (W)" counts westwards, unless the values carry their own sign.
    backwards = {"s", "south"} if limit == 90 else {"w", "west"}
    terms = set(words(table.label(header)))
    return -values.abs() if terms & backwards and not terms & {"n", "e"} else values
