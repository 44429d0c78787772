"""Which way each axis points: from a table of axes, or from columns of the sensor table."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core._bearings import azimuth_and_dip
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of
from seisvitals.inputs.network.channels import parse_channel_code
from seisvitals.inputs.tables.columns import chosen_by_user
from seisvitals.inputs.tables.epochs import FOR_EVER, SINCE_EVER, Epoch
from seisvitals.inputs.tables.headers import words
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.positions import PositionColumns, find_position_columns
from seisvitals.inputs.tables.table import Table

_HEADER_WORDS = {
    "axis": {"axis", "component", "comp", "cmp", "channel", "chan", "cha"},
    "azimuth": {"azimuth", "azi", "az", "azim", "bearing", "trend"},
    "dip": {"dip", "plunge"},
}
_COMPASS = {
    **dict.fromkeys(("east", "easting"), (1, 0, 0)),
    **dict.fromkeys(("north", "northing"), (0, 1, 0)),
    **dict.fromkeys(("west", "westing"), (-1, 0, 0)),
    **dict.fromkeys(("south", "southing"), (0, -1, 0)),
    **dict.fromkeys(("up", "elevation", "elev"), (0, 0, 1)),
    **dict.fromkeys(("down", "depth"), (0, 0, -1)),
}
_INITIALS = {"e": "east", "n": "north", "u": "up", "d": "down", "w": "west", "s": "south"}
_UNIT_WITHIN = 0.03
_SOURCE = "the sensor table"


class Orientation(NamedTuple):
    """It names a sensor and its axis, or else a channel. The angles are in degrees, as in SEED."""

    sensor: str
    axis: str
    azimuth: float
    dip: float
    source: str
    start_ns: int = SINCE_EVER
    end_ns: int = FOR_EVER
    channel: str = ""


def angle_header(table: Table, role: str) -> str | None:
    if role in table.options.columns:
        return chosen_by_user(table, role)
    named = [h for h in table.cells.columns if _HEADER_WORDS[role] & set(words(h))]
    return min(named, key=lambda header: len(words(header)), default=None)


def read_angles(table: Table, azimuth: str, dip: str) -> pd.DataFrame:
    """The rows that give a direction. A vertical axis needs no azimuth."""
    numbers = read_numbers(table, [azimuth, dip], small=[azimuth, dip])
    for header, limit, advice in (
        (azimuth, 360, "Give degrees from north toward east."),
        (dip, 90, "Give degrees below the horizontal, so that up is -90."),
    ):
        if (bad := numbers[header].abs() > limit).any():
            raise table.cell_error(header, bad, f"is not within ±{limit}. {advice}")
    azimuths = numbers[azimuth].mask(numbers[azimuth].isna() & (numbers[dip].abs() == 90), 0.0)
    dips = -numbers[dip] if "up" in words(table.label(dip)) else numbers[dip]
    return pd.DataFrame({"azimuth": azimuths % 360, "dip": dips}).dropna()


def positions_beside_cosines(table: Table) -> PositionColumns:
    """Direction cosines often have headers such as z or x_east, and are no coordinates."""
    if cosines := [header for triple, _ in _unit_triples(table) for header in triple]:
        with suppress(InputError):
            return find_position_columns(replace(table, cells=table.cells.drop(columns=cosines)))
    return find_position_columns(table)


def of_sensor_table(
    table: Table, positions: PositionColumns, epochs: Sequence[Epoch]
) -> list[Orientation]:
    """From a row for each channel, or from direction cosines. No fault in them is fatal."""
    azimuth, dip = angle_header(table, "azimuth"), angle_header(table, "dip")
    try:
        if azimuth and dip and any(epoch.channel for epoch in epochs):
            return list(_of_channels(read_angles(table, azimuth, dip), epochs))
        if azimuth and dip and (names := _axis_of_each_row(table, epochs)):
            return _of_axis_rows(table, read_angles(table, azimuth, dip), names, epochs)
        return list(_of_cosines(table, positions, epochs))
    except InputError as error:
        problem = str(error).removeprefix(f"{table.source.path}, ")
        table.notes.append(f"The directions of its axes were not used: {problem}")
        return []


def _of_channels(angles: pd.DataFrame, epochs: Iterable[Epoch]) -> Iterator[Orientation]:
    for epoch in epochs:
        if epoch.channel and epoch.row in angles.index:
            channel = ".".join((epoch.network, epoch.station, epoch.location, epoch.channel))
            azimuth, dip = angles.loc[epoch.row].tolist()
            span = epoch.start_ns, epoch.end_ns
            yield Orientation("", "", azimuth, dip, _SOURCE, *span, channel)


def _axis_of_each_row(table: Table, epochs: Sequence[Epoch]) -> dict[int, str]:
    """Empty unless there is a row for each axis. A sensor's one row gives its borehole's angles."""
    if not (header := angle_header(table, "axis")):
        return {}
    labels = table.filled_text(header)
    codes = {e.row: parse_channel_code(labels[e.row]) for e in epochs if labels[e.row]}
    axes = {(epoch.sensor, codes[epoch.row].axis) for epoch in epochs if epoch.row in codes}
    has_several_axes = len(axes) > len({sensor for sensor, _ in axes})
    if not (has_several_axes or all(code.band for code in codes.values())):
        return {}
    table.used.add(header)
    return {row: code.axis for row, code in codes.items()}


def _of_axis_rows(
    table: Table, angles: pd.DataFrame, names: dict[int, str], epochs: Iterable[Epoch]
) -> list[Orientation]:
    orientations = []
    for epoch in epochs:
        if epoch.row in names and epoch.row in angles.index:
            azimuth, dip = angles.loc[epoch.row].tolist()
            span = epoch.start_ns, epoch.end_ns
            orientations.append(
                Orientation(epoch.sensor, names[epoch.row], azimuth, dip, _SOURCE, *span)
            )
    table.notes.append(f"Its azimuth and dip give {count_of(len(orientations), 'direction')}.")
    return orientations


def _of_cosines(
    table: Table, positions: PositionColumns, epochs: Sequence[Epoch]
) -> Iterator[Orientation]:
    headers = list(table.cells.columns)
    triples = list(_unit_triples(table))
    for number, (triple, cosines) in enumerate(triples):
        table.used.update(triple)
        vectors = cosines @ _grid(table, triple, positions)
        before = headers[max(headers.index(triple[0]) - 1, 0)]
        labels = table.filled_text(before)
        if before not in table.used and labels.str.fullmatch(r"[A-Za-z]{0,3}\d?").all():
            table.used.add(before)
        else:
            labels = pd.Series(_axis_in_headers(triple, number, len(triples)), labels.index)
        for epoch in epochs:
            if epoch.row in vectors.index:
                axis = parse_channel_code(labels[epoch.row]).axis if labels[epoch.row] else ""
                angles = azimuth_and_dip(vectors.loc[epoch.row].to_numpy())
                span = epoch.start_ns, epoch.end_ns
                yield Orientation(epoch.sensor, axis, *angles, _SOURCE, *span)
    if triples:
        pointing = [
            next(word for word, vector in _COMPASS.items() if vector == tuple(row))
            for row in _grid(table, triples[0][0], positions)
        ]
        columns = "; ".join(", ".join(f"'{h}'" for h in triple) for triple, _ in triples)
        table.notes.append(f"Direction cosines, toward {', '.join(pointing)}: {columns}.")


def _unit_triples(table: Table) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """Three columns side by side that hold unit vectors. Their headers vary too much to tell."""
    headers, taken = list(table.cells.columns), set(table.used)
    numbers = {
        header: pd.to_numeric(table.text(header).str.replace(",", ".").astype(object), "coerce")
        for header in headers
        if header not in taken
    }
    for first in range(len(headers) - 2):
        if taken.isdisjoint(triple := headers[first : first + 3]):
            values = pd.DataFrame({header: numbers[header] for header in triple}).dropna()
            lengths = np.hypot.reduce(values.to_numpy(float), axis=1)
            is_unit = np.abs(lengths - 1) < _UNIT_WITHIN
            # Columns of flags hold unit vectors too.
            is_named = any(word.startswith(("cos", "dir")) for word in words(triple[0]))
            is_named |= words(triple[0])[-1:] in (["x"], ["e"], ["n"], ["east"], ["north"])
            is_slanted = np.any(np.count_nonzero(values[is_unit], axis=1) > 2)
            if is_unit.sum() > 0.8 * np.sum(lengths > 0) and (is_named or is_slanted):
                taken.update(triple)
                yield triple, values[is_unit]


def _grid(table: Table, triple: list[str], positions: PositionColumns) -> np.ndarray:
    """The way in which each of three cosines counts, as rows of east, north and up.

    Unless their headers say, they follow the table's coordinates: by name, or else in their order.
    """
    last_words = [(words(header) or [""])[-1] for header in triple]
    named_ways = [_COMPASS.get(_INITIALS.get(word, word), (0, 0, 0)) for word in last_words]
    if np.linalg.det(named_ways):
        return np.array(named_ways, float)
    ways = [(1, 0, 0), (0, 1, 0), (0, 0, -1 if positions.is_depth else 1)]
    plan = [set(words(header)) for header in (positions.east, positions.north)]
    headers = list(table.cells.columns)
    is_north_first = headers.index(positions.north) < headers.index(positions.east)
    if "x" in plan[1] or (is_north_first and not ("x" in plan[0] or positions.geographic)):
        ways[:2] = ways[1::-1]
    if sorted(last_words) == list("xyz"):
        ways = [ways["xyz".index(word)] for word in last_words]
    return np.array(ways, float)


def _axis_in_headers(triple: list[str], number: int, count: int) -> str:
    """The letter that all three share, as in x_east, x_north, x_up. "" for a sensor's only axis."""
    shared = set.intersection(*(set(words(header)) for header in triple))
    letters = [word.upper() for word in shared if len(word) == 1]
    return letters[0] if len(letters) == 1 else "" if count == 1 else "XYZ"[number % 3]
