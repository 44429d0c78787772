"""Following one axis through a continuous day, a window at a time."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Run
from seisvitals.waveforms.scan._fills import is_held
from seisvitals.waveforms.scan.background import BackgroundSum
from seisvitals.waveforms.scan.defects import (
    STRETCH_KINDS,
    STUCK,
    find_spikes,
    invalid_stretches,
    moments,
    step_sizes,
)
from seisvitals.waveforms.scan.seismogram import (
    Seismogram,
    describe,
    record_around,
    stuck_samples,
    valid_stretches,
)
from seisvitals.waveforms.scan.sink import Sink
from seisvitals.waveforms.scan.tally import Tally
from seisvitals.waveforms.trigger.design import BLOCKS_PER_TICK, TriggerDesign
from seisvitals.waveforms.trigger.energy import band_pass, settled_state
from seisvitals.waveforms.trigger.long_energy import long_block_energies
from seisvitals.waveforms.trigger.stalta import Fired, Trigger


class Triggered(NamedTuple):
    on_ns: int
    end_ns: int


class AxisScanner:
    def __init__(
        self,
        axis: int,
        runs: list[Run],
        reader: SampleReader,
        design_for: Callable[[float], TriggerDesign],
        sink: Sink,
        among_records: bool = False,
    ) -> None:
        """`among_records` gives the background the shorter segments of a triggered day."""
        self._segment_divisor = 2 if among_records else 1
        self._axis, self._runs, self._reader = axis, runs, reader
        self._design_for, self._sink = design_for, sink
        self._ends = [run.end_ns for run in runs]
        self._following: _RunState | None = None

    @property
    def open_since_ns(self) -> int | None:
        """When the trigger that is still on came on."""
        state = self._following
        if state is None or (block := state.trigger.open_since) is None:
            return None
        return state.block_time_ns(block)

    def advance(self, start_ns: int, end_ns: int, *, counted: bool, last: bool) -> list[Triggered]:
        """Scan the next window. One that is not `counted` only leads the trigger into the day."""
        tallies: dict[float, Tally] = {}
        fired = []
        for run in self._runs[bisect_right(self._ends, start_ns) :]:
            if run.start_ns >= end_ns:
                break
            first, stop = run.index(start_ns), run.index(end_ns)
            if first == stop:
                continue
            design = self._design_for(run.rate)
            if self._following is None or self._following.run is not run:
                self._following = _RunState(run, design, first)
            if run.rate not in tallies:
                background = BackgroundSum(run.rate, design.segment // self._segment_divisor)
                tallies[run.rate] = Tally(self._axis, start_ns, end_ns, background)
            tally = tallies[run.rate] if counted else None
            fired += self._scan(self._following, first, stop, tally, last or stop == len(run))
        if counted:
            for tally in tallies.values():
                self._sink.window(tally)
        return fired

    def cut(self, on_ns: int, end_ns: int, limit_ns: int) -> Seismogram | None:
        """The record around a trigger, with the signal in its middle and noise either side."""
        k = bisect_right(self._ends, on_ns)
        if k == len(self._runs) or self._runs[k].start_ns > on_ns:
            return None
        run = self._runs[k]
        design = self._design_for(run.rate)
        on, end = run.index(on_ns), run.index(end_ns)
        first, stop = record_around(on, end, design)
        samples = self._reader.read(run, first, min(stop, run.index(limit_ns)))
        search = (max(on - first - round(design.sta_s * run.rate), 0), end - first)
        return describe(self._axis, run.time_ns(first), samples, design, search)[0]

    def _scan(
        self, state: "_RunState", first: int, stop: int, tally: Tally | None, closing: bool
    ) -> list[Triggered]:
        run, design = state.run, state.design
        # The margins let a constant stretch or a spike be recognised across the window's edge.
        longest_block = max(trigger.design.block for trigger in (state, *state.others))
        margin = max(stuck_samples(run.rate) + design.block, longest_block)
        origin = max(first - margin, 0)
        samples = self._reader.read(run, origin, stop if closing else min(stop + margin, len(run)))
        invalid = invalid_stretches(samples, stuck_samples(run.rate))
        begin = state.next_sample - origin
        energies = state.filter(samples, origin, stop, invalid)
        count_size = self._count(samples, first - origin, stop - origin, invalid, tally)
        floor = count_size**2 / 4
        fired = self._feed(state, 0, energies, floor, closing)
        for variant, other in enumerate(state.others, 1):
            self._feed(other, variant, other.filter(samples, origin, stop, invalid), floor, closing)
        if tally is not None:
            tally.background.add_continuous(samples[begin:], energies, design.block)
            tally.noise_powers += fired.noise[~np.isnan(fired.noise)][::8].tolist()
            self._report_spans(run, samples, origin, first, stop, invalid)
        return state.in_time(fired)

    def _feed(
        self, state: "_RunState", variant: int, energies: Floats, floor: float, closing: bool
    ) -> Fired:
        """Run one variant's trigger, and hand on its envelope."""
        fired = state.trigger.feed(energies, floor)
        if closing:
            rest = state.trigger.finish()
            fired = Fired._make(np.concatenate(pair) for pair in zip(fired, rest, strict=True))
        start_ns = state.block_time_ns(state.ticks * BLOCKS_PER_TICK)
        state.ticks += len(fired.peaks)
        tick_ns = BLOCKS_PER_TICK * state.design.block_s * NS
        self._sink.envelope(self._axis, variant, start_ns, tick_ns, fired.peaks, fired.noise)
        return fired

    def _count(
        self, samples: Floats, first: int, stop: int, invalid: Integers, tally: Tally | None
    ) -> float:
        """Add the valid samples to the tally, and return the size of one count."""
        least = np.inf
        for begin, end in valid_stretches(invalid, len(samples)):
            if min(end, stop) <= max(begin, first):
                continue
            typical_step, count_size = step_sizes(samples[begin:end])
            least = min(least, count_size or np.inf)
            if tally is not None:
                counted = samples[max(begin, first) : min(end, stop)]
                tally.add_moments(len(counted), *moments(counted))
                tally.add_count_size(count_size)
                spikes = begin + find_spikes(samples[begin:end], typical_step, count_size)
                spikes = spikes[(spikes >= first) & (spikes < stop)]
                tally.spikes += len(spikes)
                tally.zero_spikes += int(np.sum(samples[spikes] == 0))
        return least if np.isfinite(least) else 0.0

    def _report_spans(
        self, run: Run, samples: Floats, origin: int, first: int, stop: int, invalid: Integers
    ) -> None:
        self._sink.span(self._axis, "recorded", run.time_ns(first), run.time_ns(stop), stop - first)
        for begin, end, kind in invalid.tolist():
            a, b = max(origin + begin, first), min(origin + end, stop)
            if a < b:
                times = run.time_ns(a), run.time_ns(b)
                self._sink.span(self._axis, STRETCH_KINDS[kind], *times, b - a, samples[begin])
                if kind == STUCK and is_held(samples, begin, end):
                    self._sink.span(self._axis, "held", *times, b - a, samples[begin])


class _RunState:
    """What carries over from one window of a run to the next."""

    def __init__(self, run: Run, design: TriggerDesign, first: int) -> None:
        self.run, self.design = run, design
        self.trigger = Trigger(design)
        self.ticks = 0
        self.next_sample = self._first = first
        self._poles = band_pass(run.rate, design.low_hz, design.high_hz)
        self._filter_state: Floats | None = None
        # The triggers that self-tuning may choose instead. They only leave their envelopes.
        self.others = [_RunState(run, other, first) for other in design.variants[1:]]

    def block_time_ns(self, block: int) -> int:
        return self.run.time_ns(self._first + block * self.design.block)

    def in_time(self, fired: Fired) -> list[Triggered]:
        return [Triggered(*map(self.block_time_ns, span)) for span in fired.spans.tolist()]

    def filter(self, samples: Floats, origin: int, stop: int, invalid: Integers) -> Floats:
        """The energies of the whole blocks up to sample `stop`: NaN where any sample is invalid."""
        block, begin = self.design.block, self.next_sample - origin
        energies = np.full((stop - self.next_sample) // block, np.nan)
        self.next_sample += len(energies) * block
        done = 0
        for first, end in valid_stretches(invalid, len(samples)):
            a, b = max(-((begin - first) // block), 0), min((end - begin) // block, len(energies))
            if a >= b:
                continue
            stretch = samples[begin + a * block : begin + b * block]
            if a > 0 or self._filter_state is None:
                self._filter_state = settled_state(stretch, self.design.lead)
            energies[a:b] = long_block_energies(stretch, block, self._poles, self._filter_state)
            done = b
        if done < len(energies):
            self._filter_state = None
        return energies
