"""What the archive's newest headers say of each sensor. The daily run's index is not used."""

import datetime as dt
import time
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.errors import InputError
from seisvitals._core.spans import DAY_NS, HOUR_S, NS
from seisvitals.health.history._silence import REMEMBERED_NS, Recent
from seisvitals.inputs.archive._dates import ORDERS, DateOrder
from seisvitals.inputs.archive._extents import Extent, file_extents
from seisvitals.inputs.archive._newest import DatedFile, newest_files
from seisvitals.inputs.network.matching import match_channels
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.layout import LONGEST_EVENT_NS, detect_layout

# This much is always read. Earlier files show what is usual, as far as the time allows.
_FEWEST_FILES, _SHORTEST_SPAN_S = 500, 3 * HOUR_S
_READING_S = 1.5
_MOST_NAMES = 50_000
_AHEAD_NS = 15 * 3600 * NS
"""Data may bear a local time. Any that lie further ahead have a wild date."""


def survey_newest(
    settings: Settings, archive: Path, epochs: pd.DataFrame, now_ns: int, files_grow: bool
) -> Recent | None:
    """None without waveforms. `files_grow` says that files were seen while they were written."""
    order = settings.waveforms.date_order
    pieces, files = _read_newest(archive, now_ns, ORDERS[0] if order == "auto" else order)
    if pieces.empty:
        return None
    first_ns = min(int(pieces["start_ns"].min()), now_ns - DAY_NS)
    match = match_channels(epochs, pieces, first_ns, now_ns, settings.waveforms.mapping)
    pieces = pieces.merge(match.axes[["channel", "sensor"]].drop_duplicates())
    if pieces.empty:
        raise InputError(
            f"{settings.sensors}: no sensor of this table is in the newest files of {archive}."
            " Is it the right table?"
        )
    layout = settings.waveforms.layout
    is_triggered = (detect_layout(pieces) if layout == "auto" else layout) == "triggered"
    installed = match.sensors[match.sensors["end_ns"] == now_ns]
    times, rows = pieces[["start_ns", "end_ns"]].to_numpy(), pieces.groupby("sensor").indices
    by_file = pieces.groupby("file").agg(start=("start_ns", "min"), end=("end_ns", "max"))
    are_events = is_triggered and (by_file["end"] - by_file["start"]).median() < LONGEST_EVENT_NS
    return Recent(
        now_ns,
        {name: sp.union(times[rows.get(name, [])]) for name in installed["sensor"]},
        dict(zip(installed["sensor"], installed["start_ns"].tolist(), strict=True)),
        is_triggered,
        0.0 if is_triggered or files_grow else _whole_file_s(pieces),
        np.array([f.time_s * NS for f in files if are_events and not f.is_whole_day], np.int64),
    )


def _read_newest(
    archive: Path, now_ns: int, date_order: DateOrder
) -> tuple[pd.DataFrame, list[DatedFile]]:
    """The pieces of the files that were read, and the last weeks' files, whether read or not."""
    today = dt.datetime.fromtimestamp(now_ns // NS, dt.UTC).date()
    files, listed, rows = newest_files(archive, today), list[DatedFile](), []
    spent_s = 0.0

    def age_s(file: DatedFile) -> float:
        return min(listed[0].time_s, (now_ns + DAY_NS) / NS) - file.time_s

    for file in files:
        # Files of one time may each hold another sensor, so all of them are read or none.
        if listed and file.time_s != listed[-1].time_s:
            is_enough = len(listed) >= _FEWEST_FILES and age_s(file) > _SHORTEST_SPAN_S
            if age_s(file) * NS > REMEMBERED_NS or (is_enough and spent_s > _READING_S):
                break
        started_s = time.monotonic()
        extents = [e for e in file_extents(file.path, date_order) if e.end_ns < now_ns + _AHEAD_NS]
        spent_s += time.monotonic() - started_s
        rows += [(*extent, len(listed)) for extent in extents]
        listed += [file] * bool(extents)
    for file in islice(files, _MOST_NAMES):
        if age_s(file) * NS > REMEMBERED_NS:
            break
        listed.append(file)
    return pd.DataFrame(rows, columns=[*Extent._fields, "file"]), listed


def _whole_file_s(pieces: pd.DataFrame) -> float:
    """The newest file's length if it is as long as the one before. If not, it is still growing."""
    newest = pieces[pieces["channel"] == pieces["channel"][pieces["end_ns"].idxmax()]]
    files = newest.groupby("file").agg(start=("start_ns", "min"), end=("end_ns", "max"))
    lengths_s = sp.lengths_s(files.sort_values("end").to_numpy()[-2:])
    is_whole = len(lengths_s) == 2 and np.ptp(lengths_s) < 0.01 * lengths_s[0]
    return float(lengths_s[0]) if is_whole else 0.0
