"""The times that the records' own headers mark: calibrations, and a clock that was not locked."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.run_table import PieceColumns
from seisvitals.inputs.archive.timing import POOR_QUALITY_PCT
from seisvitals.waveforms.scan.sink import Sink

_MINUTE_NS = 60 * NS


def report_flagged(reader: SampleReader, pieces: PieceColumns, day: sp.Spans, sink: Sink) -> None:
    """Give the sink the flagged times within this shard. The reader may have seen others' too."""
    flagged = defaultdict(list)
    for channel, start_ns, end_ns in reader.calibrations:
        flagged[channel, "calibration"].append((start_ns, end_ns))
    for channel, minutes in reader.timing.items():
        if poor := list(_poor_minutes(minutes)):
            flagged[channel, "poor_timing"] = poor
    for (channel, kind), spans in flagged.items():
        if len(rows := np.flatnonzero(pieces["channel"] == channel)):
            read = sp.union(np.column_stack([pieces["start_ns"][rows], pieces["end_ns"][rows]]))
            for start_ns, end_ns in sp.shared_by([sp.union(spans), read, day], 3).tolist():
                sink.span(pieces["axis"].item(rows[0]), kind, start_ns, end_ns, 0)


def _poor_minutes(minutes: list[tuple[int, int, int]]) -> Iterator[tuple[int, int]]:
    """A slow channel's record lasts minutes, so a quality holds until the next is given."""
    sums: dict[int, list[int]] = defaultdict(lambda: [0, 0])
    for time_ns, total, records in minutes:
        minute = sums[time_ns // _MINUTE_NS * _MINUTE_NS]
        minute[0], minute[1] = minute[0] + total, minute[1] + records
    starts_ns = sorted(sums)
    for start_ns, end_ns in zip(starts_ns, [*starts_ns[1:], 2**62], strict=True):
        if sums[start_ns][0] <= POOR_QUALITY_PCT * sums[start_ns][1]:
            yield start_ns, end_ns
