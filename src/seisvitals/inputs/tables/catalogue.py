"""Event catalogues: when, where and how large."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._day_order import UnsettledOrder, order_note
from seisvitals.inputs.tables._event_files import TABLE_SUFFIXES, event_files
from seisvitals.inputs.tables._event_part import COLUMNS, Part, check_alike, read_part
from seisvitals.inputs.tables._odd_rows import are_few
from seisvitals.inputs.tables._placeholders import find_placeholders
from seisvitals.inputs.tables._revisions import find_revisions
from seisvitals.inputs.tables.calendar_days import DAY_FIRST, MONTH_FIRST
from seisvitals.inputs.tables.limits import CATALOGUE_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.table import Source, _has_suffix

_DEFAULTS = TableOptions()


@dataclass(frozen=True)
class Catalogue:
    """`events` has time (naive UTC), x, y, z (metres, z up) and magnitude, then other columns.

    Events are in time order and have all five values. `origin` is set where latitude and
    longitude were projected. `notes` tell the user how the files were read.
    """

    events: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    origin: Origin | None = None


def read_catalogue(
    path: str | Path,
    options: TableOptions = _DEFAULTS,
    origin: Origin | None = None,
    needs_magnitudes: bool = True,
) -> Catalogue:
    """Read a text table, a workbook, Parquet, any of ObsPy's formats, or a folder of them.

    Pass the sensor table's `origin` to put latitude and longitude in its frame. The two share a
    frame only if their origins are equal. Without `needs_magnitudes`, a catalogue that has no
    magnitudes at all is read too, and they are NaN.
    """
    return _read_catalogue(Path(path), options, origin, needs_magnitudes)


def _read_catalogue(
    path: Path,
    options: TableOptions,
    origin: Origin | None,
    needs_magnitudes: bool = False,
    keeps_unsized: bool = False,
) -> Catalogue:
    """With `keeps_unsized`, an event that has no magnitude, or a placeholder, stays with NaN."""
    source = Source(path, options, "catalogue_table", CATALOGUE_LIMITS, ",".join(COLUMNS), True)
    parts, odd_files = _read_parts(source, origin, needs_magnitudes)
    notes = list(dict.fromkeys(note for part in parts for note in part.table.notes))
    odd_rows = [why for part in parts for _, why in sorted(part.table.odd_rows.items())]
    for what, reasons in (("Files", odd_files), ("Rows", odd_rows)):
        if reasons:
            first = reasons[0].removeprefix(f"{path.parent}/")
            notes.append(f"{what} left out as unreadable: {len(reasons):,}. The first is {first}")
    events = pd.concat([part.events for part in parts], ignore_index=True)
    has_magnitudes = needs_magnitudes or (not keeps_unsized and events["magnitude"].notna().any())
    events = _complete(path, events, COLUMNS if has_magnitudes else COLUMNS[:-1], notes)
    events = _once_each(events, parts, notes)
    if keeps_unsized:
        placeholders = _placeholders(events.dropna(subset="magnitude"), options)
        is_placeholder = events["magnitude"].round(5).isin(placeholders)
        events = events.assign(magnitude=events["magnitude"].mask(is_placeholder))
    else:
        events = _without_placeholders(source, events, notes)
    events = events.sort_values("time", kind="stable", ignore_index=True)
    files = f" from {len(parts)} files" if parts[0].table.source.path != path else ""
    notes.insert(0, f"Events{files}: {len(events):,}.")
    return Catalogue(events, notes, parts[-1].positions.origin)


def _read_parts(
    whole: Source, origin: Origin | None, needs_magnitudes: bool
) -> tuple[list[Part], list[str]]:
    """The files that hold events, and why any others could not be read."""
    parts: list[Part] = []
    unsettled: list[tuple[Source, bytes, InputError]] = []
    odd_files: list[str] = []
    rows = 0

    def add(source: Source, data: bytes) -> None:
        nonlocal origin, rows
        if part := read_part(source, data, origin, needs_magnitudes):
            parts.append(part)
            origin, rows = part.positions.origin, rows + part.rows

    for file, data in event_files(whole.path):
        source = replace(whole, path=file)
        try:
            add(source, data)
        except UnsettledOrder as error:
            unsettled.append((source, data, error))
        except InputError as error:
            # A table's trouble is usually a setting. Bulletins often come one event a file.
            if _has_suffix(file, TABLE_SUFFIXES):
                raise
            odd_files.append(str(error))
        CATALOGUE_LIMITS.check_rows(whole.path, rows)
    notes = {note for part in parts for note in part.table.notes}
    orders = [order for order in (DAY_FIRST, MONTH_FIRST) if order_note(order) in notes]
    for source, data, question in unsettled:
        if len(orders) != 1:
            raise question
        options = whole.options.model_copy(update={"day_first": orders == [DAY_FIRST]})
        add(replace(source, options=options), data)
    CATALOGUE_LIMITS.check_rows(whole.path, rows)
    if odd_files and not are_few(whole, len(odd_files), len(odd_files) + len(parts)):
        raise InputError(odd_files[0])
    if not parts:
        raise InputError(f"{whole.path}: holds no events. Check that the export finished.")
    parts.sort(key=lambda part: part.table.source.path)
    for part in parts[1:]:
        check_alike(parts[0], part)
    return parts, odd_files


def _complete(
    path: Path, events: pd.DataFrame, needed: list[str], notes: list[str]
) -> pd.DataFrame:
    missing = events[needed].isna()
    incomplete = missing.any(axis=1)
    lacking = " or ".join(missing.columns[missing.any()])
    if incomplete.all():
        raise InputError(f"{path}: every event lacks its {lacking}. Check the columns and export.")
    if not incomplete.any():
        return events
    notes.append(f"Events left out for lacking {lacking}: {incomplete.sum():,}.")
    return events[~incomplete]


def _once_each(events: pd.DataFrame, parts: list[Part], notes: list[str]) -> pd.DataFrame:
    repeated = events["time"].duplicated(keep=False)
    repeated[repeated] = events.loc[repeated, COLUMNS].duplicated(keep="last")
    if repeated.any():
        notes.append(f"Events left out as exact repeats: {repeated.sum():,}.")
        events = events[~repeated]
    header = next((part.event_header for part in parts if part.event_header), None)
    is_replaced, how = find_revisions(events, header)
    if not is_replaced.any():
        return events
    notes.append(f"Rows left out as revisions of another event ({how}): {is_replaced.sum():,}.")
    return events[~is_replaced]


def _placeholders(events: pd.DataFrame, options: TableOptions) -> list[float]:
    if (values := options.placeholder_magnitudes) == "auto":
        return find_placeholders(events["magnitude"].to_numpy(float))
    return list(values)


def _without_placeholders(source: Source, events: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    doubt = ""
    if source.options.placeholder_magnitudes == "auto":
        doubt = f" If it is real, use {source.setting('placeholder_magnitudes', repr('[]'))}."
    for value in _placeholders(events, source.options):
        if (pile := events["magnitude"].round(5) == round(value, 5)).all():
            raise InputError(f"{source.path}: every event has the placeholder magnitude {value:g}.")
        if pile.any():
            notes.append(
                f"Events left out for having the placeholder magnitude {value:g}: {pile.sum():,}."
                + doubt
            )
            events = events[~pile]
    return events
