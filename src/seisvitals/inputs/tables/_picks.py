"""Arrival picks: when the P and S waves of each event reached each sensor."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._event_files import TABLE_SUFFIXES, event_files
from seisvitals.inputs.tables._odd_rows import are_few
from seisvitals.inputs.tables._pick_bulletins import NEVER_BULLETINS, bulletin_picks
from seisvitals.inputs.tables._pick_tables import table_picks
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import CATALOGUE_LIMITS
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.table import Source, Table, _has_suffix

_DEFAULTS = TableOptions()
# The direct waves, however a locator names them. Reflections and amplitude readings are not.
_PHASE = r"^[EI]?(?P<phase>[PS])(?:[GNB1HV*]|[ _-]?(?:WAVE|ARRIVAL|PICK))?$"


class Picks(NamedTuple):
    picks: pd.DataFrame
    """`event`, `sensor`, `phase` (P or S), `time` and, from a bulletin, `origin_time`."""
    notes: list[str]


def picks_of(
    picks: Path | None,
    catalogue: Path | None,
    options: TableOptions = _DEFAULTS,
    catalogue_options: TableOptions = _DEFAULTS,
) -> Picks | None:
    """The picks in `picks`, or else in the catalogue. Its time zone is theirs unless set."""
    if picks:
        shared = {
            name: getattr(catalogue_options, name)
            for name in ("time_zone", "day_first")
            if getattr(options, name) is None
        }
        return read_picks(picks, options.model_copy(update=shared))
    if catalogue is None or _has_suffix(catalogue, NEVER_BULLETINS):
        return None
    whole = _source(catalogue, _DEFAULTS)
    parts = []
    for file, data in event_files(catalogue):
        try:
            parts.append(bulletin_picks(replace(whole, path=file), data))
        except InputError:
            continue  # the catalogue's reader names the file
    held = [part for part in parts if part is not None and len(part)]
    return _direct_waves(pd.concat(held), []) if held else None


def read_picks(path: str | Path, options: TableOptions = _DEFAULTS) -> Picks:
    """Read a table, a bulletin in any of ObsPy's formats, or a folder of them."""
    whole, parts, odd_files = _source(Path(path), options), [], []
    notes: list[str] = []
    if not whole.path.exists():
        raise InputError(f"{path}: there is no such file. Check the path after --picks.")
    for file, data in event_files(whole.path, (".phs", ".pha")):
        try:
            parts.append(_read_file(replace(whole, path=file), data, notes))
        except InputError as error:
            if _has_suffix(file, TABLE_SUFFIXES):
                raise
            odd_files.append(str(error))
    if odd_files and not are_few(whole, len(odd_files), len(odd_files) + len(parts)):
        raise InputError(odd_files[0])
    if odd_files:
        notes.append(
            f"Files left out as unreadable: {len(odd_files):,}. The first is {odd_files[0]}"
        )
    parts = [part for part in parts if len(part)]
    read = _direct_waves(pd.concat(parts), notes) if parts else None
    if read is None or read.picks.empty:
        raise InputError(f"{path}: holds no P or S picks. Check that the export includes them.")
    return read


def _source(path: Path, options: TableOptions) -> Source:
    return Source(path, options, "picks_table", CATALOGUE_LIMITS, "event,sensor,phase,time", True)


def _read_file(source: Source, data: bytes, notes: list[str]) -> pd.DataFrame:
    if (picks := bulletin_picks(source, data)) is not None:
        return picks
    table = open_source(source, data)
    if not isinstance(table, Table):
        raise InputError(f"{source.path}: XML, but no bulletin. Give QuakeML or a table of picks.")
    if table.cells.empty:
        return pd.DataFrame()
    picks = table_picks(table).drop(list(table.odd_rows), errors="ignore")
    notes += table.notes
    if table.odd_rows:
        first = table.odd_rows[min(table.odd_rows)]
        notes.append(f"Rows left out as unreadable: {len(table.odd_rows):,}. The first is {first}")
    return picks.assign(origin_time=pd.Series(pd.NaT, picks.index, "datetime64[ns]"))


def _direct_waves(picks: pd.DataFrame, notes: list[str]) -> Picks:
    picks = picks.reset_index(drop=True)
    codes, written = pd.factorize(picks["phase"].astype(object))
    phases = pd.Series(written, dtype=object).str.upper().str.extract(_PHASE)["phase"]
    picks["phase"] = phases.to_numpy()[codes]
    is_usable = picks["phase"].notna() & picks["time"].notna() & (picks["sensor"] != "")
    left_out = f" Left out as not P or S, or incomplete: {(~is_usable).sum():,}."
    counted = f"P and S picks: {is_usable.sum():,}." + left_out * (not is_usable.all())
    picks = picks[is_usable].astype({"event": object, "sensor": object})
    return Picks(picks.reset_index(drop=True), [counted, *dict.fromkeys(notes)])
