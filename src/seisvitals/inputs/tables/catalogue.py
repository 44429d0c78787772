"""Event catalogues: when, where and how large."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.columns import (
    candidates,
    find_column,
    find_date_columns,
    missing_column,
    standing,
)
from seisvitals.inputs.tables.dates import DateColumn, read_dates
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import CATALOGUE_LIMITS
from seisvitals.inputs.tables.numbers import numbers_if_all_are, read_numbers
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.positions import Positions, find_position_columns, to_metres
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.quakeml import read_quakeml
from seisvitals.inputs.tables.table import Source, Table, files_in

_DEFAULTS = TableOptions()
_COLUMNS = ["time", "x", "y", "z", "magnitude"]
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".pq", ".xml", ".qml", ".quakeml")
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
_NO_MAGNITUDE = (-9, -9.9, -9.99, -99, -99.9, -99.99, -999, -999.9, -9999, 99, 99.9, 999, 9999)
_MAX_MAGNITUDE = 10


@dataclass(frozen=True)
class Catalogue:
    """`events` has time (naive UTC), x, y, z (metres, z up) and magnitude, then other columns.

    Events are in time order and have all five values. `origin` is set where latitude and
    longitude were projected. `notes` tell the user how the files were read.
    """

    events: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    origin: Origin | None = None


class _Part(NamedTuple):
    table: Table
    events: pd.DataFrame
    positions: Positions
    magnitude_header: str


def read_catalogue(
    path: str | Path, options: TableOptions = _DEFAULTS, origin: Origin | None = None
) -> Catalogue:
    """Read a text table, a workbook, Parquet, QuakeML, or a folder of them.

    Pass the sensor table's `origin` to put latitude and longitude in its frame. The two share a
    frame only if their origins are equal.
    """
    path = Path(path)
    parts: list[_Part] = []
    rows = 0
    for file in files_in(path, _SUFFIXES) if path.is_dir() else [path]:
        source = Source(file, options, "catalogue_table", CATALOGUE_LIMITS, ",".join(_COLUMNS))
        opened = open_source(source)
        table = read_quakeml(source, opened) if isinstance(opened, bytes) else opened
        rows += len(table.cells)
        CATALOGUE_LIMITS.check_rows(path, rows)
        if len(table.cells):
            parts.append(_read_part(table, origin))
            _check_alike(parts[0], parts[-1])
            origin = parts[-1].positions.origin
    if not parts:
        raise InputError(f"{path}: holds no events. Check that the export finished.")
    notes = list(dict.fromkeys(note for part in parts for note in part.table.notes))
    events = _usable(path, pd.concat([part.events for part in parts], ignore_index=True), notes)
    files = f" from {len(parts)} files" if path.is_dir() else ""
    return Catalogue(events, [f"Events{files}: {len(events):,}.", *notes], origin)


def _read_part(table: Table, origin: Origin | None) -> _Part:
    columns = find_position_columns(table, prefer_geographic=origin is not None)
    if origin is not None and not columns.geographic:
        raise table.error(
            "is in mine coordinates, but the sensors or the other catalogue files are in latitude "
            "and longitude. Give them all in the same coordinates."
        )
    magnitude = find_column(table, "magnitude")
    if magnitude is None:
        raise missing_column(table, "magnitude")
    times, time_headers = _read_times(table)
    values = read_numbers(table, [*columns.headers, magnitude], [*columns.angles, magnitude])
    positions = to_metres(table, columns, values, origin, of_events=True)
    events = positions.metres.assign(
        time=times, magnitude=_magnitudes(table, magnitude, values[magnitude])
    )
    used = {*time_headers, *columns.headers, magnitude}
    others = {
        f"{header} (file)" if header in _COLUMNS else header: _typed(table, header)
        for header in table.cells.columns
        if header not in used
    }
    events = pd.concat([events[_COLUMNS], pd.DataFrame(others, events.index)], axis=1)
    # The cells are let go, so that a folder's text is not all held at once.
    return _Part(replace(table, cells=pd.DataFrame()), events, positions, magnitude)


def _read_times(table: Table) -> tuple[pd.Series, list[str]]:
    found = find_date_columns(table, "time", "clock")
    parts = [header for part in _DATE_PARTS if (header := find_column(table, part))]
    if found is None and len(parts) == len(_DATE_PARTS):
        year, month, day, hour, minute, second = map(table.filled_text, parts)
        second = second.str.replace(r"^(\d)([.,]|$)", r"0\1\2", regex=True)
        text = year + "-" + month + "-" + day + " " + hour + ":" + minute.str.zfill(2)
        column, used = DateColumn(" ".join(parts)), parts
        joined = (text + ":" + second).where(year != "", "")
        table = replace(table, cells=pd.DataFrame({column.header: joined}))
    elif found is None:
        raise missing_column(table, "time")
    else:
        column, used = DateColumn(*found), [header for header in found if header]
    (times,) = read_dates(table, [column])
    table.notes.append(f"time = {column}, in {column.zone(table)}.")
    if (times.dt.floor("15min") == times).all() and times.dt.time.nunique() == 1 < times.nunique():
        setting = table.source.setting("columns.clock", "HEADER")
        table.notes.append(f"All events have one time of day. Name its column with {setting}.")
    return times, used


def _magnitudes(table: Table, header: str, values: pd.Series) -> pd.Series:
    values = values.mask(values.round(2).isin(_NO_MAGNITUDE))
    if (bad := values.abs() > _MAX_MAGNITUDE).any():
        raise table.cell_error(header, bad, "is not a magnitude. Correct it, or leave it empty.")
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


def _check_alike(first: _Part, other: _Part) -> None:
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


def _usable(path: Path, events: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Complete events, once each and in time order."""
    missing = events[_COLUMNS].isna()
    incomplete = missing.any(axis=1)
    lacking = " or ".join(missing.columns[missing.any()])
    if incomplete.all():
        raise InputError(f"{path}: every event lacks its {lacking}. Check the columns and export.")
    if incomplete.any():
        notes.append(f"Events left out for lacking {lacking}: {incomplete.sum():,}.")
    repeated = events["time"].duplicated(keep=False) & ~incomplete
    repeated[repeated] = events.loc[repeated, _COLUMNS].duplicated()
    if repeated.any():
        notes.append(f"Events left out as exact repeats: {repeated.sum():,}.")
    return events[~(incomplete | repeated)].sort_values("time", kind="stable", ignore_index=True)
