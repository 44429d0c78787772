"""One day's inventory: its pieces, matched to sensors and divided into shards."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import ArrayLike

from seisvitals._core._frames import rows_where
from seisvitals._core.arrays import Flags
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.index import ArchiveIndex, IndexedFile
from seisvitals.inputs.archive.limits import MAX_CHANNELS
from seisvitals.inputs.archive.pieces import nominal_rate
from seisvitals.inputs.network.channels import SLOWEST_RATE_HZ, split_channel_id
from seisvitals.inputs.network.matching import Match, match_channels
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.pipeline.planning import layout as layouts
from seisvitals.pipeline.planning._trimming import trim_pieces
from seisvitals.pipeline.planning.files import DayFiles
from seisvitals.pipeline.planning.shards import shards_by_sensor, shards_by_window
from seisvitals.waveforms.trigger.design import LEAD_IN_NS

_CONTENT = ["axis", "start_ns", "end_ns", "samples", "checksum"]
_TIMES = ["sensor", "start_ns", "end_ns", "rate"]
_ROWS_AT_ONCE = 1 << 16


class NoSensorMatches(InputError):
    """A day has waveforms, but none of a sensor in the table."""


@dataclass(frozen=True)
class Inventory:
    day: dt.date
    interval_ns: tuple[int, int]
    layout: layouts.Layout
    edges_ns: list[int]
    match: Match
    axes: list[dict[str, Any]]
    """By axis number: sensor, axis, channels and the usual rate."""
    pieces: pd.DataFrame
    """With each one's axis number and shard. `file` is a position in `files`."""
    files: list[IndexedFile]
    inputs: list[IndexedFile]
    """The files with samples in the day itself, whether or not the table knows their sensors."""
    digest: str
    """Of the day's own samples, without the lead-in and whatever the files are called."""
    ran_before: bool


def take_inventory(
    day: dt.date,
    interval_ns: tuple[int, int],
    files: DayFiles,
    index: ArchiveIndex,
    epochs: pd.DataFrame,
    settings: Settings,
) -> Inventory | None:
    """None if the day has no waveforms."""
    start_ns, end_ns = interval_ns
    pieces = index.pieces(files.waveforms)
    in_day = (pieces["end_ns"] > start_ns) & (pieces["start_ns"] < end_ns)
    if not in_day.any():
        return None
    channels = _at_nominal_rates(pieces, in_day)
    if (count := channels["channel"].nunique()) > MAX_CHANNELS:
        raise InputError(
            f"{settings.archive}: {day} has {count:,} channels, and the limit is"
            f" {MAX_CHANNELS:,}. Run each network from a folder of its own."
        )
    chosen, mapping = settings.waveforms.layout, settings.waveforms.mapping
    match = match_channels(epochs, channels, start_ns, end_ns, mapping, chosen == "triggered")
    if match.axes.empty:
        if not match.unknown:
            return None
        raise NoSensorMatches(_no_match_message(day, match, epochs, settings))
    read = pieces["file"][in_day].unique()

    names = match.axes[["sensor", "axis"]].drop_duplicates(ignore_index=True)
    numbers = match.axes.merge(names.reset_index(names="number")).set_index("channel")["number"]
    is_wanted = pieces["channel"].isin(numbers.index) & (pieces["rate"] > SLOWEST_RATE_HZ)
    pieces = rows_where(pieces, is_wanted)
    pieces = trim_pieces(pieces, match.read_only)
    codes, channel_names = pd.factorize(pieces["channel"])
    pieces = pieces.assign(axis=numbers[channel_names].to_numpy()[codes])
    pieces["sensor"] = pd.factorize(names["sensor"])[0][pieces["axis"]]
    is_own = ((pieces["end_ns"] > start_ns) & (pieces["start_ns"] < end_ns)).to_numpy()
    if not is_own.any():
        return None
    read_channels = _at_nominal_rates(pieces, is_own) if match.read_only else channels
    axes = _axes(names, match, channels, read_channels)
    del channels, read_channels, codes
    layout = (
        layouts.detect_layout(rows_where(pieces[_TIMES], is_own)) if chosen == "auto" else chosen
    )
    before = pieces[pieces["start_ns"] < start_ns]
    ran_before = bool((before["end_ns"] >= start_ns - NS).any()) and any(
        file.start_ns <= start_ns - 3600 * NS for file in files.waveforms
    )

    if layout == "continuous":
        wanted = (pieces["end_ns"] > start_ns - LEAD_IN_NS) & (pieces["start_ns"] < end_ns)
    else:
        pieces, is_own = _as_records(pieces, is_own, interval_ns)
        wanted = is_own
    pieces = rows_where(pieces, wanted)
    day_pieces = rows_where(pieces, is_own[np.asarray(wanted)])
    if day_pieces.empty:
        return None
    edges_ns = layouts.window_edges_ns(
        day_pieces, interval_ns, layout, fixed(settings.scan.window_s)
    )
    if layout == "continuous":
        shards = shards_by_sensor(pieces, settings.scan.shard_samples)
    else:
        windows = np.searchsorted(edges_ns[1:-1], pieces["record_ns"], side="right")
        shards = shards_by_window(pieces, windows, settings.scan.shard_samples)
    return Inventory(
        day=day,
        interval_ns=interval_ns,
        layout=layout,
        edges_ns=edges_ns,
        match=match,
        axes=axes,
        pieces=pieces.assign(shard=shards),
        files=files.waveforms,
        inputs=[files.waveforms[k] for k in np.union1d(read, day_pieces["file"].unique())],
        digest=_digest(day_pieces),
        ran_before=ran_before,
    )


def _as_records(
    pieces: pd.DataFrame, in_day: Flags, interval_ns: tuple[int, int]
) -> tuple[pd.DataFrame, Flags]:
    """The pieces with their records' starts, and which are the day's.

    A record belongs to the day in which its event began, but a long one is cut at midnight.
    """
    sensors, (start_ns, end_ns) = pieces["sensor"].to_numpy(), interval_ns
    is_long = layouts._in_long_records(pieces, sensors)
    record_ns, is_own = layouts.cluster_spans(pieces, sensors)[0], in_day.copy()
    if not is_long.all():
        _, event_ns = layouts.record_starts_ns(
            rows_where(pieces[_TIMES], ~is_long), sensors[~is_long]
        )
        is_own[~is_long] = (event_ns >= start_ns) & (event_ns < end_ns)
    if (is_long & is_own).any():
        pieces = pieces.assign(is_long=is_long.astype(np.int8))
    return pieces.assign(record_ns=record_ns), is_own


def _at_nominal_rates(pieces: pd.DataFrame, chosen: ArrayLike) -> pd.DataFrame:
    pieces = rows_where(pieces[["channel", "rate", "start_ns", "end_ns", "samples"]], chosen)
    rates = pieces["rate"].map({rate: nominal_rate(rate) for rate in pieces["rate"].unique()})
    return pieces.assign(rate=rates)


def _digest(pieces: pd.DataFrame) -> str:
    """Of the distinct rows in order, and then of the number of all rows."""
    columns = [pieces[name].to_numpy(np.int64) for name in _CONTENT]
    order = np.lexsort(columns[::-1])
    is_new = np.arange(len(order)) == 0
    for column in columns:
        is_new[1:] |= np.diff(column[order]) != 0
    digest, order = xxhash.xxh3_64(), order[is_new]
    for first in range(0, len(order), _ROWS_AT_ONCE):
        rows = order[first : first + _ROWS_AT_ONCE]
        digest.update(np.column_stack([column[rows] for column in columns]).tobytes())
    digest.update(len(pieces).to_bytes(8))
    return digest.hexdigest()


def _axes(
    names: pd.DataFrame, match: Match, channels: pd.DataFrame, read: pd.DataFrame
) -> list[dict[str, Any]]:
    axes: dict[tuple[str, str], dict[str, Any]] = {
        (sensor, axis): {"sensor": sensor, "axis": axis, "channels": []}
        for sensor, axis in names.to_numpy()
    }
    streams = ["channel", "rate"]
    totals = channels[streams].drop_duplicates().sort_values(streams)
    totals = totals.merge(read.groupby(streams, as_index=False)["samples"].sum(), how="left")
    totals = match.axes.merge(totals).sort_values("samples", ascending=False, kind="stable")
    for sensor, axis, channel, rate in totals[["sensor", "axis", "channel", "rate"]].to_numpy():
        axes[sensor, axis].setdefault("rate_hz", rate)
        axes[sensor, axis]["channels"] = sorted({*axes[sensor, axis]["channels"], channel})
    return list(axes.values())


def _no_match_message(day: dt.date, match: Match, epochs: pd.DataFrame, settings: Settings) -> str:
    stations = sorted({split_channel_id(channel)[1] for channel in match.unknown})
    return (
        f"{settings.sensors}: no sensor in this table matches a waveform of {day}. The table has"
        f" {some_of(sorted(set(epochs['sensor'])))}; the archive has {some_of(stations)}"
        f" ({match.unknown[0]}: {match.unknown_reasons[match.unknown[0]]}). Correct the names or"
        " dates, or give waveforms.mapping."
    )
