"""Scanning records that the mine's system has already cut: each event in one is an activation."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from seisvitals.archive.pieces import sample_span_ns
from seisvitals.archive.reader import SampleReader
from seisvitals.archive.runs import Run
from seisvitals.arrays import Floats, Integers, offsets_of
from seisvitals.scan.batch import ROW, Rows
from seisvitals.scan.counters import WindowCounters
from seisvitals.scan.defects import STRETCH_KINDS
from seisvitals.scan.design import TriggerDesign
from seisvitals.scan.many_records import describe_all, invalid_parts
from seisvitals.scan.segmenter import Segmenter
from seisvitals.scan.seismogram import SHORTEST_SAMPLES, kept_stretch
from seisvitals.scan.sink import Sink

_BATCH_SAMPLES = 1 << 20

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
        counters = WindowCounters(edges_ns[window - 1], edges_ns[window], design_for)
        for some in _batches(its_records):
            reader.forget_before(some[0][0][1].start_ns)
            rows, samples = _read([each for record in some for each in record], reader, sink)
            rows, firsts = _longest(rows, np.repeat(np.arange(len(some)), list(map(len, some))))
            if len(rows):
                batch = describe_all(rows, samples, design_for)
                times_ns, ends_ns, is_whole, others = segmenter.of_records(batch, firsts)
                sink.activations(times_ns[is_whole], ends_ns[is_whole], batch.only(is_whole))
                for activation in others:
                    sink.activation(*activation)
                counters.add(batch)
        for tally in counters.tallies():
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


def _batches(records: Iterable[_Record]) -> Iterator[list[_Record]]:
    some, samples = [], 0
    for record in records:
        some.append(record)
        for _, run in record:
            samples += len(run)
        if samples >= _BATCH_SAMPLES:
            yield some
            some, samples = [], 0
    if some:
        yield some


def _read(runs: list[tuple[int, Run]], reader: SampleReader, sink: Sink) -> tuple[Rows, Floats]:
    """A row for the valid stretch that each run keeps. All their spans go to the sink."""
    rows = np.zeros(len(runs), ROW)
    columns = ((axis, run.start_ns, run.end_ns, run.rate, len(run)) for axis, run in runs)
    rows["axis"], rows["start_ns"], ends_ns, rows["rate_hz"], sizes = zip(*columns, strict=True)
    rows["size"], samples, at = sizes, np.empty(sum(sizes)), 0
    rows["offset"] = offsets_of(rows["size"])
    for (_, run), size in zip(runs, sizes, strict=True):
        reader.read_into(samples[at : (at := at + size)], run, 0)
    sink.recorded(rows["axis"], rows["start_ns"], np.array(ends_ns), rows["size"])
    for k, invalid in invalid_parts(rows, samples).items():
        (axis, run), row = runs[k], rows[k]
        for first, stop, kind in invalid.tolist():
            times, value = (run.time_ns(first), run.time_ns(stop)), samples[row["offset"] + first]
            sink.span(axis, STRETCH_KINDS[kind], *times, stop - first, value)
        first, stop = kept_stretch(invalid, len(run))
        row["start_ns"] += sample_span_ns(first, run.rate)
        row["offset"], row["size"] = row["offset"] + first, stop - first
    return rows, samples


def _longest(rows: Rows, records: Integers) -> tuple[Rows, Integers]:
    """The longest row of each axis in each record, and the first of these in each record."""
    order = np.lexsort((-rows["size"], rows["axis"], records))
    order = order[rows["size"][order] >= SHORTEST_SAMPLES]
    opens = np.diff(records[order], prepend=-1) != 0
    is_longest = opens | (np.diff(rows["axis"][order], prepend=-1) != 0)
    return rows[order[is_longest]], np.flatnonzero(opens[is_longest])
