"""Sensor tables: where each sensor is, and when."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import all_of, some_of
from seisvitals.inputs.tables._burial import table_elevations
from seisvitals.inputs.tables._channel_xml import of_inventory_file
from seisvitals.inputs.tables._inventory import Listing
from seisvitals.inputs.tables._inventory_files import (
    is_seed_volume,
    place_sensors,
    read_listings,
    read_responses,
)
from seisvitals.inputs.tables._orientations import (
    Orientation,
    of_sensor_table,
    positions_beside_cosines,
)
from seisvitals.inputs.tables._overlaps import close_open_epochs, sensors_of_channels
from seisvitals.inputs.tables._responses import Response, of_table
from seisvitals.inputs.tables._seisan import read_seisan_stations
from seisvitals.inputs.tables._seismic_rows import seismic_rows
from seisvitals.inputs.tables._sites import Site, sites_of_inventory, sites_of_table
from seisvitals.inputs.tables._standards import is_fdsn_text, with_fdsn_rules
from seisvitals.inputs.tables._unused import note_unused
from seisvitals.inputs.tables.columns import candidates, find_date_columns
from seisvitals.inputs.tables.dates import DateColumn, read_dates
from seisvitals.inputs.tables.epochs import (
    FOR_EVER,
    SINCE_EVER,
    Epoch,
    end_at_moves,
    join_repeats,
    name_apart,
    to_frame,
)
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import MAX_XML_BYTES, SENSOR_LIMITS
from seisvitals.inputs.tables.numbers import read_numbers
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.positions import to_metres
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.sensor_names import read_identities
from seisvitals.inputs.tables.table import Source, Table, files_in
from seisvitals.inputs.tables.text import read_bytes

NEVER_INSTALLED = "Left out as never installed"

_DEFAULTS = TableOptions()
_ODD_SHARE = 0.1
_INVENTORY_SUFFIXES = (".xml", ".scml", ".sc3ml", ".dataless", ".dlsv", ".seed")


@dataclass(frozen=True)
class SensorTable:
    """`epochs` has a row for each stay of a sensor in one place, over `[start, end)`.

    Its columns are sensor; x, y, z (metres, z up); start, end (naive UTC, NaT for open); kind;
    the codes network, station, location and instrument ("" matches any); and alias_1, alias_2, ...
    for the table's other identifying columns. `origin` is set where latitude and longitude were
    projected. `notes` tell the user how the file was read.
    """

    epochs: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    origin: Origin | None = None
    responses: list[Response] = field(default_factory=list)
    """Those that a table's columns give. An inventory's are slow to work out, and come later."""
    sites: list[Site] = field(default_factory=list)
    """Each sensor's digitiser, cable, level and place, for the repairs."""
    orientations: list[Orientation] = field(default_factory=list)
    """An inventory's come later too. Where two sources give one axis, the first counts."""


def read_sensor_table(path: str | Path, options: TableOptions = _DEFAULTS) -> SensorTable:
    """Read a text table, a workbook, Parquet, StationXML, dataless SEED, another of ObsPy's
    formats for stations, or a folder of those that are not tables."""
    path = Path(path)
    listings: list[Listing] = []
    formats = set()
    for file in files_in(path, _INVENTORY_SUFFIXES, _is_seed_file) if path.is_dir() else [path]:
        source, opened = _open(file, options)
        if isinstance(opened, bytes):
            name, channels = read_listings(source, opened)
            formats.add(name)
            listings += channels
            source.limits.check_rows(path, len(listings))
        elif file == path:
            return _from_table(opened)
        else:
            raise InputError(f"{file}: not StationXML. Move it out of the folder.")
    if not listings:
        raise InputError(f"{path}: lists no seismic station. Export it with its stations.")
    epochs, notes, origin = place_sensors(path, all_of(sorted(formats)), listings, options)
    return replace(_finish(path, epochs, notes, origin), sites=sites_of_inventory(epochs, origin))


def _with_responses(table: SensorTable, path: Path, options: TableOptions) -> SensorTable:
    """Add the responses and directions of the inventory that the table was read from, if any."""
    responses, orientations = list(table.responses), list(table.orientations)
    for file, document in _inventory_documents(path, options):
        responses += read_responses(file, document)
        with suppress(Exception):  # as with responses, the positions were read without them
            orientations += of_inventory_file(file, document)
    return replace(table, responses=responses, orientations=orientations)


def _inventory_documents(path: Path, options: TableOptions) -> Iterator[tuple[Path, bytes]]:
    """Each inventory file with its document. Nothing if `path` is a table."""
    for file in files_in(path, _INVENTORY_SUFFIXES, _is_seed_file) if path.is_dir() else [path]:
        if isinstance(document := _open(file, options)[1], bytes):
            yield file, document


def _open(file: Path, options: TableOptions) -> tuple[Source, Table | bytes]:
    limits = SENSOR_LIMITS
    if any(suffix in file.name.lower() for suffix in _INVENTORY_SUFFIXES):
        # Instrument responses make these far larger than any table.
        limits = replace(limits, unpacked_bytes=MAX_XML_BYTES)
    source = Source(file, options, "sensor_table", limits, "sensor,x,y,z")
    data = read_bytes(file, limits)
    if is_seed_volume(data):
        return source, data
    if re.search(rb"(?m)^B050F03", data[:4096]):
        raise InputError(f"{file}: RESP gives no positions. Give StationXML or a sensor table.")
    return source, read_seisan_stations(source, data) or open_source(source, data)


def _is_seed_file(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return is_seed_volume(file.read(16))
    return False


def _finish(
    path: Path, epochs: list[Epoch], notes: list[str], origin: Origin | None
) -> SensorTable:
    if not epochs:
        raise InputError(f"{path}: no channel in it ends after it starts. Correct the dates.")
    # One station may well hold several instruments.
    stations = {epoch.station for epoch in epochs}
    if len(stations) > 1 and len({epoch.position for epoch in epochs}) == 1:
        raise InputError(
            f"{path}: all {len(stations):,} stations are in the same place, so their coordinates "
            "were not filled in. Give each sensor its own position."
        )
    return SensorTable(to_frame(epochs), notes, origin)


def _from_table(table: Table) -> SensorTable:
    if table.cells.empty:
        raise table.error("has no rows. Check that the export finished.")
    is_fdsn = is_fdsn_text(table)
    table = seismic_rows(with_fdsn_rules(table) if is_fdsn else table)
    columns = positions_beside_cosines(table)
    dates = {
        role: DateColumn(*headers, is_end=role == "end", is_start=role == "start")
        for role in ("start", "end")
        if (headers := find_date_columns(table, role, f"{role}_clock"))
    }
    rows = read_identities(table, dated=bool(dates))
    lists_channels = is_fdsn and (rows["channel"] != "").all()
    rows["start_ns"], rows["end_ns"] = _read_spans(table, dates)
    if (backwards := rows["end_ns"] <= rows["start_ns"]).any() and not lists_channels:
        raise table.cell_error(
            dates["end"].header, backwards, "is not after the row's start. Correct one of them."
        )
    rows = _settle_undated(table, rows)
    table = replace(table, cells=table.cells.loc[rows.index])
    values = read_numbers(table, columns.headers, small=columns.angles)
    for header, numbers in values.items():
        if numbers.isna().any():
            raise table.cell_error(
                header, numbers.isna(), "gives no coordinate. Fill it in, or delete the row."
            )
    positions = to_metres(table, columns, values)
    metres = positions.metres.assign(z=table_elevations(table, columns, positions, rows))
    rows["position"] = list(metres.itertuples(index=False, name=None))
    epochs = [Epoch(**fields, row=row) for row, fields in rows.to_dict("index").items()]

    def clash(first: Epoch, second: Epoch) -> InputError:
        return InputError(
            f"{table.source.path}, {table.row_word}s {first.row} and {second.row}: the sensor "
            f"'{first.sensor}' is listed twice for the same time, with different values. "
            "Rename one, or give each row its own start and end."
        )

    responses = []
    if lists_channels:
        orientations = of_sensor_table(table, columns, epochs)
        epochs, doubts = sensors_of_channels(epochs)
        table.notes.extend(doubts)
        sites = sites_of_inventory(epochs, positions.origin)
    else:
        epochs = name_apart(close_open_epochs(epochs))
        responses = of_table(table, epochs)
        sites = sites_of_table(table, epochs, columns.headers)
        orientations = of_sensor_table(table, columns, epochs)
        epochs = end_at_moves(join_repeats(epochs), clash)
    note_unused(table)
    sensors = _finish(table.source.path, epochs, table.notes, positions.origin)
    return replace(sensors, responses=responses, sites=sites, orientations=orientations)


def _read_spans(table: Table, dates: dict[str, DateColumn]) -> tuple[pd.Series, pd.Series]:
    spans = {
        "start": pd.Series(SINCE_EVER, table.cells.index),
        "end": pd.Series(FOR_EVER, table.cells.index),
    }
    for role, times in zip(dates, read_dates(table, list(dates.values())), strict=True):
        spans[role] = spans[role].where(times.isna(), times.to_numpy().view("int64"))
    if dates:
        used = ", ".join(f"{role} = {column}" for role, column in dates.items())
        whole_day = "; an end with no time includes that day" if "end" in dates else ""
        zone = next(iter(dates.values())).zone(table)
        table.notes.append(f"{used}, in {zone}{whole_day}.")
    else:
        note = "No start or end column, so every sensor is always active."
        for header in candidates(table, "time")[:1]:
            setting = table.source.setting("columns.start", repr(header))
            note += f" If '{header}' is the start, use {setting}."
        table.notes.append(note)
    return spans["start"], spans["end"]


def _settle_undated(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    no_start, no_end = rows["start_ns"] == SINCE_EVER, rows["end_ns"] == FOR_EVER
    undated = no_start & no_end
    if undated.all() or not undated.any():
        return rows
    names = some_of(rows["sensor"][undated].unique())
    if table.options.undated == "skip":
        table.notes.append(f"Left out for having no dates: {names}.")
        return rows[~undated].copy()
    # Where all others have both dates, the odd one with neither was only planned.
    is_odd = (no_start == no_end).all() and undated.mean() <= _ODD_SHARE
    if table.options.undated == "auto" and is_odd:
        table.notes.append(
            f"{NEVER_INSTALLED}, for having no dates: {names}. If that is wrong, use "
            f"{table.source.setting('undated', 'active')}."
        )
        return rows[~undated].copy()
    table.notes.append(
        f"No dates for {names}: taken as always active, so reported when silent. If never "
        f"installed, use {table.source.setting('undated', 'skip')}."
    )
    return rows
