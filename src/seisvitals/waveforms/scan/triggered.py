"""Scanning records that the mine's system has already cut: each event in one is an activation."""

from collections.abc import Callable, Sequence

import numpy as np

from seisvitals._core.arrays import Floats, Integers, alike, offsets_of
from seisvitals.inputs.archive.pieces import sample_span_ns
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.run_table import RunTable, as_run
from seisvitals.waveforms.scan._fills import is_held
from seisvitals.waveforms.scan.batch import ROW, Rows
from seisvitals.waveforms.scan.counters import WindowCounters
from seisvitals.waveforms.scan.defects import STRETCH_KINDS, STUCK
from seisvitals.waveforms.scan.many_records import describe_all, invalid_parts
from seisvitals.waveforms.scan.segmenter import Segmenter
from seisvitals.waveforms.scan.seismogram import SHORTEST_SAMPLES, kept_stretch
from seisvitals.waveforms.scan.sink import Sink
from seisvitals.waveforms.trigger.design import TriggerDesign

_BATCH_SAMPLES = 1 << 20


def scan_triggered(
    runs: RunTable,
    sensor_of_axis: Integers,
    edges_ns: Sequence[int],
    reader: SampleReader,
    design_for: Callable[[float], TriggerDesign],
    segmenter: Segmenter,
    sink: Sink,
) -> None:
    """Scan in order of time, so that a file with many sensors is decoded once."""
    leaders = _leaders(runs.rows, sensor_of_axis)
    axes, starts_ns, sizes = (runs.rows[name] for name in ("axis", "start_ns", "samples"))
    order = np.lexsort((starts_ns, axes[leaders], starts_ns[leaders]))
    windows = np.searchsorted(edges_ns[1:-1], starts_ns[leaders[order]], side="right")
    for (window,), places in alike(windows):
        counters = WindowCounters(edges_ns[window], edges_ns[window + 1], design_for)
        window_runs = order[places]
        opens = np.diff(leaders[window_runs], prepend=-1) != 0
        records = np.cumsum(opens) - 1
        batches = offsets_of(sizes[window_runs])[opens][records] // _BATCH_SAMPLES
        for _, some in alike(batches):
            rows, samples = _read(runs, window_runs[some], reader, sink)
            rows, firsts = _longest(rows, records[some])
            if len(rows):
                batch = describe_all(rows, samples, design_for)
                times_ns, ends_ns, is_whole, others = segmenter.of_records(batch, firsts)
                sink.activations(times_ns[is_whole], ends_ns[is_whole], batch.only(is_whole))
                for activation in others:
                    sink.activation(*activation)
                counters.add(batch)
        for tally in counters.tallies():
            sink.window(tally)


def _leaders(runs: Rows, sensor_of_axis: Integers) -> Integers:
    """For each run, the first of its record: a sensor's runs that overlap are one record's axes."""
    leaders = np.empty(len(runs), np.int64)
    for _, members in alike(sensor_of_axis[runs["axis"]]):
        members = members[np.lexsort((runs["axis"][members], runs["start_ns"][members]))]
        reach_ns = np.maximum.accumulate(runs["end_ns"][members])
        opens = np.append(True, runs["start_ns"][members[1:]] >= reach_ns[:-1])
        leaders[members] = members[opens][np.cumsum(opens) - 1]
    return leaders


def _read(runs: RunTable, some: Integers, reader: SampleReader, sink: Sink) -> tuple[Rows, Floats]:
    """A row for the valid stretch that each run keeps. All their spans go to the sink."""
    whole, sources, rows = runs.rows[some], runs.sources(some), np.zeros(len(some), ROW)
    rows["axis"], rows["start_ns"], rows["rate_hz"] = (
        whole["axis"],
        whole["start_ns"],
        whole["rate"],
    )
    rows["size"], rows["offset"] = whole["samples"], offsets_of(whole["samples"])
    reader.forget_before(whole["start_ns"].item(0))
    samples = reader.read_whole(sources, whole["samples"].tolist())
    sink.recorded(whole["axis"], whole["start_ns"], whole["end_ns"], whole["samples"])
    for k, invalid in invalid_parts(rows, samples).items():
        run, row = as_run(sources[k]), rows[k]
        for first, stop, kind in invalid.tolist():
            times, value = (run.time_ns(first), run.time_ns(stop)), samples[row["offset"] + first]
            sink.span(row["axis"], STRETCH_KINDS[kind], *times, stop - first, value)
            if kind == STUCK and is_held(samples[row["offset"] :][: len(run)], first, stop):
                sink.span(row["axis"], "held", *times, stop - first, value)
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
