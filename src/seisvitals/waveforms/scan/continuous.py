"""Scanning a continuous day: a sensor is activated when any of its axes triggers."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from seisvitals._core.spans import NS
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Run
from seisvitals.waveforms.scan.axis import AxisScanner, Triggered
from seisvitals.waveforms.scan.segmenter import Activation, Segmenter
from seisvitals.waveforms.scan.sink import Sink
from seisvitals.waveforms.trigger.design import TriggerDesign

_LOOKS_BACK_NS = 60 * NS  # seldom does a record reach further into the last window


def scan_continuous(
    sensors: Sequence[Mapping[int, list[Run]]],
    lead_in_ns: int,
    edges_ns: Sequence[int],
    reader: SampleReader,
    design_for: Callable[[float], TriggerDesign],
    segmenter: Segmenter,
    sink: Sink,
    among_records: bool = False,
) -> None:
    """Scan sensors side by side, so that a file which they share is decoded once.

    Each sensor is its runs by axis number. The windows lie between `edges_ns`. From `lead_in_ns` to
    the first edge there are activations but no counters, so an event at midnight is seen whole.
    `among_records` says that these are the long runs of a triggered day.
    """
    scanners = [
        _SensorScanner(runs, reader, design_for, segmenter, sink, edges_ns[-1], among_records)
        for runs in sensors
    ]
    for start_ns, end_ns in pairwise([lead_in_ns, *edges_ns]):
        reader.forget_before(start_ns - _LOOKS_BACK_NS)
        for scanner in scanners:
            scanner.advance(start_ns, end_ns, counted=end_ns > edges_ns[0])


class _SensorScanner:
    def __init__(
        self,
        runs: Mapping[int, list[Run]],
        reader: SampleReader,
        design_for: Callable[[float], TriggerDesign],
        segmenter: Segmenter,
        sink: Sink,
        limit_ns: int,
        among_records: bool,
    ) -> None:
        self._axes = [
            AxisScanner(axis, runs[axis], reader, design_for, sink, among_records) for axis in runs
        ]
        self._segmenter, self._sink, self._limit_ns = segmenter, sink, limit_ns
        self._pending: list[Triggered] = []
        fastest = design_for(max(run.rate for axis in runs.values() for run in axis))
        self._hold_ns, self._longest_ns = round(fastest.hold_s * NS), round(fastest.longest_s * NS)
        self._sta_ns = round(fastest.sta_s * NS)

    def advance(self, start_ns: int, end_ns: int, *, counted: bool) -> None:
        last = end_ns >= self._limit_ns
        for axis in self._axes:
            self._pending += axis.advance(start_ns, end_ns, counted=counted, last=last)
        still_on = [since for axis in self._axes if (since := axis.open_since_ns) is not None]
        settled_ns = min([end_ns - self._sta_ns, *still_on]) - self._hold_ns
        self._pending.sort()
        while self._pending:
            members, activation = self._first_activation()
            if activation.end_ns >= settled_ns and not last:
                break
            del self._pending[:members]
            self._cut(activation)

    def _first_activation(self) -> tuple[int, Triggered]:
        on_ns, end_ns = self._pending[0]
        for k, trigger in enumerate(self._pending):
            if trigger.on_ns > min(end_ns + self._hold_ns, on_ns + self._longest_ns):
                return k, Triggered(on_ns, end_ns)
            end_ns = max(end_ns, trigger.end_ns)
        return len(self._pending), Triggered(on_ns, end_ns)

    def _cut(self, activation: Triggered) -> None:
        cuts = (axis.cut(*activation, self._limit_ns) for axis in self._axes)
        seismograms = [cut for cut in cuts if cut is not None]
        # The trigger comes on a little after the onset, which the record shows more sharply.
        onsets = [cut.time_ns(cut.features.onset) for cut in seismograms if cut.features.onset >= 0]
        near = [time for time in onsets if abs(time - activation.on_ns) <= self._sta_ns]
        if seismograms:
            whole = Activation(min(near, default=activation.on_ns), activation.end_ns, seismograms)
            for event in self._segmenter.of_trigger(whole):
                self._sink.activation(*event)
