"""The events of one file of a catalogue."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables._event_files import open_bulletin, open_events
from seisvitals.inputs.tables._event_times import read_times
from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables._revisions import event_header
from seisvitals.inputs.tables._standards import give_depth_its_unit
from seisvitals.inputs.tables._unused import note_unused
from seisvitals.inputs.tables.columns import (
    candidates,
    chosen_by_user,
    find_column,
    missing_column,
    standing,
)
from seisvitals.inputs.tables.numbers import numbers_if_all_are, read_numbers
from seisvitals.inputs.tables.positions import Positions, find_position_columns, to_metres
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.table import Source, Table

COLUMNS = ["time", "x", "y", "z", "magnitude"]
_NO_MAGNITUDE = (-9, -9.9, -9.99, -99, -99.9, -99.99, -999, -999.9, -9999, 99, 99.9, 999, 9999)
_MAX_MAGNITUDE = 10


class Part(NamedTuple):
    """`table` has no cells, so that a folder's text is not all held at once."""

    table: Table
    events: pd.DataFrame
    positions: Positions
    magnitude_header: str
    event_header: str | None
    rows: int


def read_part(
    source: Source, data: bytes, origin: Origin | None, needs_magnitude: bool
) -> Part | None:
    """None for a file with no rows."""
    table = open_events(source, data, prefer_geographic=origin is not None)
    try:
        return _from_table(table, origin, needs_magnitude)
    except InputError:
        # A line of a bulletin may look like a table's header.
        if table.separator is None or not (bulletin := open_bulletin(source, data)):
            raise
        return _from_table(bulletin, origin, needs_magnitude)


def _from_table(table: Table, origin: Origin | None, needs_magnitude: bool) -> Part | None:
    if table.cells.empty:
        return None
    give_depth_its_unit(table)
    columns = find_position_columns(table, prefer_geographic=origin is not None)
    if origin is not None and not columns.geographic:
        raise table.error(
            "is in mine coordinates, but the sensors or the other catalogue files are in latitude "
            "and longitude. Give them all in the same coordinates."
        )
    magnitude = find_column(table, "magnitude")
    if magnitude is None and needs_magnitude:
        raise missing_column(table, "magnitude")
    times = read_times(table)
    sizes = [magnitude] if magnitude else []
    values = read_numbers(table, [*columns.headers, *sizes], [*columns.angles, *sizes])
    positions = to_metres(table, columns, values, origin, of_events=True)
    magnitudes = _magnitudes(table, magnitude, values[magnitude]) if magnitude else float("nan")
    events = positions.metres.assign(time=times, magnitude=magnitudes)
    others = {
        f"{header} (file)" if header in COLUMNS else header: _typed(table, header)
        for header in table.cells.columns
        if header not in table.used
    }
    events = pd.concat([events[COLUMNS], pd.DataFrame(others, events.index)], axis=1)
    if table.odd_rows:
        events = events.drop(list(table.odd_rows), errors="ignore")
    if "event" in table.options.columns:
        event = chosen_by_user(table, "event")
    else:
        event = event_header(list(others))
    if table.row_word != "event":
        table.notes.extend([f"event = '{event}'."] if event else [])
        table.used.add(event or "")
        note_unused(table, "Columns not used, except by filters")
    emptied = replace(table, cells=pd.DataFrame())
    return Part(emptied, events, positions, magnitude or "", event, len(table.cells))


def _magnitudes(table: Table, header: str, values: pd.Series) -> pd.Series:
    values = values.mask(values.round(2).isin(_NO_MAGNITUDE))
    impossible = values[values.abs() > _MAX_MAGNITUDE]
    if len(impossible) > 1 and (impossible == (usual := impossible.mode()[0])).mean() > 0.5:
        values = values.mask(values == usual)  # another way to write "none"
    bad = values.abs() > _MAX_MAGNITUDE
    set_aside(table, header, bad, "is not a magnitude. Correct it, or leave it empty.")
    note = f"magnitude = '{header}'"
    if others := [repr(other) for other in candidates(table, "magnitude") if other != header]:
        setting = table.source.setting("columns.magnitude", others[0])
        note += f", not {some_of(others)}; to change, use {setting}"
    table.notes.append(f"{note}.")
    return values


def _typed(table: Table, header: str) -> pd.Series:
    column = table.cells[header]
    if table.separator is None and column.dtype != object:
        return column
    numbers = numbers_if_all_are(table, header)
    return table.text(header) if numbers is None else numbers


def check_alike(first: Part, other: Part) -> None:
    """Files of one folder must not be read in ways that cannot be mixed."""
    name = first.table.source.path.name
    if (first.positions.origin is None) != (other.positions.origin is None):
        raise other.table.error(
            f"is in latitude and longitude, but {name} is in mine coordinates. "
            "Give all files in the same coordinates."
        )
    scales = {standing(part.magnitude_header)[1] for part in (first, other)}
    if len(scales - {0}) > 1:
        raise other.table.error(
            f"gives the magnitude '{other.magnitude_header}', but {name} gives "
            f"'{first.magnitude_header}'. Choose one that all files have with "
            f"{other.table.source.setting('columns.magnitude', 'HEADER')}."
        )
    if len({first.positions.inferred_unit, other.positions.inferred_unit} - {None}) > 1:
        raise other.table.error(
            f"its depths or elevations seem to be in {other.positions.inferred_unit}, unlike those "
            f"of {name}. Use {other.table.source.setting('elevation_unit', 'm')} (or km)."
        )
