"""Scanning records that the mine's system has already cut: each event in one is an activation."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby

from seisvitals.archive.reader import SampleReader
from seisvitals.archive.runs import Run
from seisvitals.scan.background import BackgroundSum, RecordNoise
from seisvitals.scan.defects import STRETCH_KINDS
from seisvitals.scan.design import TriggerDesign
from seisvitals.scan.segmenter import Segmenter
from seisvitals.scan.seismogram import Seismogram, describe, quiet_part
from seisvitals.scan.sink import Sink
from seisvitals.scan.tally import Tally

_Record = list[tuple[int, Run]]


def scan_triggered(
    sensors: Sequence[Mapping[int, list[Run]]],
    edges_ns: Sequence[int],
    reader: SampleReader,
    design_for: Callable[[float], TriggerDesign],
    segmenter: Segmenter,
    sink: Sink,
) -> None:
    """Scan in order of time, so that a file with many sensors is decoded once."""
    records = sorted(
        (record for runs in sensors for record in _records(runs)),
        key=lambda record: (record[0][1].start_ns, record[0][0]),
    )

    def window_of(record: _Record) -> int:
        return min(max(bisect_right(edges_ns, record[0][1].start_ns), 1), len(edges_ns) - 1)

    for window, its_records in groupby(records, window_of):
        counters = _WindowCounters(edges_ns[window - 1], edges_ns[window], design_for)
        for record in its_records:
            seismograms = _read(record, reader, design_for, sink)
            if seismograms:
                for activation in segmenter.of_record(seismograms):
                    sink.activation(*activation)
                for seismogram in seismograms:
                    counters.add(seismogram)
        for tally in counters.close():
            sink.window(tally)


def _records(runs: Mapping[int, list[Run]]) -> Iterator[_Record]:
    """A sensor's runs that overlap in time are the axes of one record."""
    ordered = sorted((run.start_ns, axis, k) for axis in runs for k, run in enumerate(runs[axis]))
    record: _Record = []
    end_ns = 0
    for start_ns, axis, k in ordered:
        if record and start_ns >= end_ns:
            yield record
            record = []
        end_ns = max(end_ns, runs[axis][k].end_ns) if record else runs[axis][k].end_ns
        record.append((axis, runs[axis][k]))
    if record:
        yield record


def _read(
    record: _Record, reader: SampleReader, design_for: Callable[[float], TriggerDesign], sink: Sink
) -> list[Seismogram]:
    longest: dict[int, Seismogram] = {}
    for axis, run in record:
        samples = reader.read(run, 0, size := len(run))
        seismogram, invalid = describe(axis, run.start_ns, samples, design_for(run.rate))
        sink.span(axis, "recorded", run.start_ns, run.end_ns, size)
        for first, stop, kind in invalid.tolist():
            times = run.time_ns(first), run.time_ns(stop)
            sink.span(axis, STRETCH_KINDS[kind], *times, stop - first, samples[first])
        if seismogram is not None and (
            axis not in longest or len(seismogram.samples) > len(longest[axis].samples)
        ):
            longest[axis] = seismogram
    return [longest[axis] for axis in sorted(longest)]


class _WindowCounters:
    def __init__(
        self, start_ns: int, end_ns: int, design_for: Callable[[float], TriggerDesign]
    ) -> None:
        self._span_ns, self._design_for = (start_ns, end_ns), design_for
        self._tallies: dict[tuple[int, float], Tally] = {}
        self._noise = RecordNoise()

    def add(self, seismogram: Seismogram) -> None:
        key, features = (seismogram.axis, seismogram.rate_hz), seismogram.features
        if (tally := self._tallies.get(key)) is None:
            background = BackgroundSum(key[1], self._design_for(key[1]).segment // 2)
            tally = self._tallies[key] = Tally(seismogram.axis, *self._span_ns, background)
        mean, deviations, low, high, count_size, noise_power = features[:6]
        if low == high:
            return
        tally.add_moments(len(seismogram.samples), mean, deviations, low, high)
        tally.add_count_size(count_size)
        tally.spikes += features.spikes
        tally.zero_spikes += features.zero_spikes
        tally.noise_powers.append(noise_power)
        self._noise.add(tally.background, quiet_part(seismogram), noise_power)

    def close(self) -> list[Tally]:
        self._noise.flush()
        return list(self._tallies.values())
