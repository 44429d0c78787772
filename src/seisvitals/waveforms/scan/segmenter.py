"""From a sensor's record to its activations: one for each event, with its start and end."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from math import ceil, inf, pi, sqrt
from statistics import median_low
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.waveforms.scan.arrivals import (
    SEPARATION_S,
    WINDOW_S,
    later_onsets,
    slowed,
    window_s,
)
from seisvitals.waveforms.scan.batch import Batch, Rows, sample_times_ns
from seisvitals.waveforms.scan.seismogram import Seismogram, describe, record_around
from seisvitals.waveforms.scan.signal import follow_signal
from seisvitals.waveforms.trigger.design import TriggerDesign

Segments = Callable[[Floats, float, float], Floats]
"""From samples, their rate and the events' least separation to rows of start and end, in s."""

# Noise in the scan's band is not white, and flutters more. So a new event must stand higher.
_NOISE_MARGIN = 2.0
_SAME_ONSET, _RISES_APART = 0.1, 0.8  # of the separation


class Activation(NamedTuple):
    time_ns: int
    end_ns: int
    seismograms: list[Seismogram]


class Divided(NamedTuple):
    """By row: the signal's span in its record, and whether that record is just one activation."""

    times_ns: Integers
    ends_ns: Integers
    is_whole: Flags
    others: list[Activation]
    """Those of the other records."""


class Segmenter:
    """Starts and ends come from the scan's own short and long averages, or else from `segments`."""

    def __init__(
        self,
        design_for: Callable[[float], TriggerDesign],
        segments: Segments | None = None,
        *,
        split: bool = True,
        separation_s: float | None = None,
    ) -> None:
        self._design_for, self._segments = design_for, segments
        self._split, self._separation_s = split, separation_s
        self._separation = cache(self._separation_at)

    def of_record(self, seismograms: list[Seismogram]) -> list[Activation]:
        """The events anywhere in a record that the mine's system cut."""
        starts_ns, ends_ns = _signal_spans_ns(Batch.of(seismograms).rows, np.array([0]))
        return self._divide(
            Activation(starts_ns.item(), ends_ns.item(), seismograms), anywhere=True
        )

    def of_records(self, batch: Batch, firsts: Integers) -> Divided:
        """`of_record` for records that begin at the rows `firsts`. Most need no closer look."""
        starts_ns, ends_ns = _signal_spans_ns(batch.rows, firsts)
        counts = np.diff(firsts, append=len(batch.rows))
        is_whole = np.full(len(firsts), self._segments is None)
        if self._split:
            least_s = min(map(self._separation, set(batch.rows["rate_hz"].tolist())))
            is_whole &= _rises_apart_s(batch.rows, firsts) < 0.99 * _RISES_APART * least_s
        others = []
        for k in np.flatnonzero(~is_whole).tolist():
            seismograms = batch.seismograms(firsts[k], firsts[k] + counts[k])
            whole = Activation(starts_ns.item(k), ends_ns.item(k), seismograms)
            others += self._divide(whole, anywhere=True)
        return Divided(
            starts_ns.repeat(counts), ends_ns.repeat(counts), is_whole.repeat(counts), others
        )

    def of_trigger(self, whole: Activation) -> list[Activation]:
        """The events that began while the trigger was on."""
        return self._divide(whole, anywhere=False)

    def _divide(self, whole: Activation, *, anywhere: bool) -> list[Activation]:
        onsets_ns = self._onsets_ns(whole, anywhere) if self._split else []
        if self._split and self._segments:
            by_method = self._method_onsets_ns(self._segments, whole, anywhere)
            onsets_ns = by_method if len(by_method) > 1 else onsets_ns
        if len(onsets_ns) < 2:
            return [self._by_method(whole)]
        last_ns = max(axis.time_ns(len(axis.samples)) for axis in whole.seismograms)
        edges_ns = [*onsets_ns, last_ns if anywhere else whole.end_ns]
        parts = [self._part(whole.seismograms, *span) for span in pairwise(edges_ns)]
        # A part's record begins in the last event's coda, where a method may find only the S wave.
        return [self._by_method(part, _SAME_ONSET) for part in parts if part.seismograms]

    def _separation_at(self, rate_hz: float) -> float:
        """Slow sampling goes with far events, so it grows towards the trigger's own hold."""
        design = self._design_for(rate_hz)
        grown_s = min(SEPARATION_S * (design.sta_s / (2 * WINDOW_S)) ** 2, design.hold_s)
        return self._separation_s or max(grown_s, SEPARATION_S)

    def _onsets_ns(self, whole: Activation, anywhere: bool) -> list[int]:
        """A sensor's axes are judged together, since their sum flutters least."""
        showing = [axis for axis in whole.seismograms if axis.features.onset >= 0]
        if not showing or not self._may_hold_two(showing):
            return []
        clearest = max(showing, key=_clarity)
        block_s, separation_s = (
            clearest.block / clearest.rate_hz,
            self._separation(clearest.rate_hz),
        )
        if not anywhere and whole.end_ns - whole.time_ns < separation_s * NS:
            return []
        energies = _joint_energies(clearest, showing)
        window = ceil(window_s(self._design_for(clearest.rate_hz).sta_s) / block_s)
        onset, stop = (
            max(_index(clearest, time_ns), 0) // clearest.block
            for time_ns in (whole.time_ns, whole.end_ns)
        )
        span, separation = (
            (-1, len(energies)) if anywhere else (onset, stop),
            ceil(separation_s / block_s),
        )
        onsets = later_onsets(energies, *span, window, separation)
        if len(onsets) < 2 and np.all(np.abs(onsets - onset) < separation):
            return []
        period = _period_s(clearest) / block_s
        if period > window:
            window, slow_separation = slowed(window, separation, period)
            separation = separation if self._separation_s else slow_separation
            onsets = later_onsets(energies, *span, window, separation)
        times_ns = [clearest.time_ns(block * clearest.block) for block in onsets.tolist()]
        is_apart = not len(onsets) or onsets[0] - onset >= separation
        return [whole.time_ns, *times_ns] if is_apart else times_ns

    def _method_onsets_ns(self, segments: Segments, whole: Activation, anywhere: bool) -> list[int]:
        """On the clearest axis. A method can find an event in the coda, where no energy leaps."""
        if not (showing := [axis for axis in whole.seismograms if axis.features.onset >= 0]):
            return []
        clearest = max(showing, key=_clarity)
        separation_s = self._separation(clearest.rate_hz)
        starts_s = segments(clearest.samples, clearest.rate_hz, separation_s)[:, 0]
        times_ns = [clearest.start_ns + round(start_s * NS) for start_s in starts_s.tolist()]
        if anywhere:
            return times_ns
        later_ns = whole.time_ns + separation_s * NS
        return [whole.time_ns, *(time for time in times_ns if later_ns <= time < whole.end_ns)]

    def _may_hold_two(self, showing: list[Seismogram]) -> bool:
        first_s, last_s = inf, -inf
        for axis in showing:
            if axis.features.first_rise >= 0:
                start_s = (axis.start_ns - showing[0].start_ns) / NS
                first_s = min(first_s, start_s + axis.features.first_rise / axis.rate_hz)
                last_s = max(last_s, start_s + axis.features.last_rise / axis.rate_hz)
        return last_s - first_s >= _RISES_APART * self._separation(showing[0].rate_hz)

    def _part(self, seismograms: list[Seismogram], onset_ns: int, limit_ns: int) -> Activation:
        """A record for the event at `onset_ns`, measured against the whole one's noise."""
        parts = []
        for whole in seismograms:
            design, size = self._design_for(whole.rate_hz), len(whole.samples)
            onset, limit = max(_index(whole, onset_ns), 0), min(_index(whole, limit_ns), size)
            if limit - onset < 2 * whole.block:
                continue
            noise = whole.features.noise_power
            sta = round(design.sta_s * whole.rate_hz / whole.block)
            blocks = onset // whole.block, limit // whole.block
            end = min(follow_signal(whole.energies, sta, *blocks, noise)[-1] * whole.block, limit)
            first, stop = record_around(onset, end if whole.features.onset >= 0 else onset, design)
            search = onset - first, limit - first
            part, _ = describe(
                whole.axis, whole.time_ns(first), whole.samples[first:stop], design, search, noise
            )
            if part is not None:
                # What the whole record put down to its noise is no signal in a part either.
                parts.append(
                    part if whole.features.onset >= 0 else _marked(part, -1, len(part.samples))
                )
        ends_ns = [part.time_ns(part.features.end) for part in parts if part.features.onset >= 0]
        # A part that is cut short by the next one ends where that starts, which ties them together.
        return Activation(onset_ns, min(max(ends_ns, default=limit_ns), limit_ns), parts)

    def _by_method(self, activation: Activation, within: float = 1.0) -> Activation:
        """Each axis takes the segment nearest its onset, if it starts `within` separations."""
        if self._segments is None:
            return activation
        seismograms, spans_ns = [], []
        for axis in activation.seismograms:
            seismograms.append(axis)
            if axis.features.onset < 0:
                continue
            separation_s = self._separation(axis.rate_hz)
            spans = np.rint(self._segments(axis.samples, axis.rate_hz, separation_s) * axis.rate_hz)
            offsets_s = np.abs(spans[:, 0] - axis.features.onset) / axis.rate_hz
            if offsets_s.min(initial=np.inf) < within * separation_s:
                onset, end = map(int, spans[offsets_s.argmin()])
                seismograms[-1] = _marked(axis, onset, end)
                spans_ns.append((axis.time_ns(onset), axis.time_ns(end)))
        if not spans_ns:
            return activation
        starts_ns, ends_ns = zip(*spans_ns, strict=True)
        return Activation(median_low(starts_ns), max(ends_ns), seismograms)


def _clarity(seismogram: Seismogram) -> float:
    return seismogram.features.peak_power / seismogram.features.noise_power


def _marked(seismogram: Seismogram, onset: int, end: int) -> Seismogram:
    return seismogram._replace(features=seismogram.features._replace(onset=onset, end=end))


def _index(seismogram: Seismogram, time_ns: int) -> int:
    return round((time_ns - seismogram.start_ns) * seismogram.rate_hz / NS)


def _joint_energies(clearest: Seismogram, showing: list[Seismogram]) -> Floats:
    """The mean over the axes that were cut like the clearest one, each in units of its noise."""
    grid = (clearest.rate_hz, clearest.block, len(clearest.energies))
    alike = [
        axis
        for axis in showing
        if (axis.rate_hz, axis.block, len(axis.energies)) == grid
        and abs(_index(clearest, axis.start_ns)) <= clearest.block
    ]
    weights = [1 / (_NOISE_MARGIN * len(alike) * axis.features.noise_power) for axis in alike]
    return np.asarray(np.dot(weights, [axis.energies for axis in alike]))


def _period_s(seismogram: Seismogram) -> float:
    """From the signal's power in the band over that of its steps. Noise only shortens it."""
    onset, end, block = seismogram.features.onset, seismogram.features.end, seismogram.block
    energies = seismogram.energies[onset // block : max(end // block, onset // block + 1)]
    steps = np.diff(seismogram.samples[max(onset - 1, 0) : max(end, onset + 2)])
    power = float(steps @ steps) / len(steps)
    return 2 * pi * sqrt(energies.mean() / power) / seismogram.rate_hz if power else 0.0


def _rises_apart_s(rows: Rows, firsts: Integers) -> Floats:
    """From the first rise to the last, on the axes of each record that show a signal."""
    rises = (rows["onset"] >= 0) & (rows["first_rise"] >= 0)
    starts_s = (rows["start_ns"] - rows["start_ns"][0]) / NS
    first_s = np.where(rises, starts_s + rows["first_rise"] / rows["rate_hz"], inf)
    last_s = np.where(rises, starts_s + rows["last_rise"] / rows["rate_hz"], -inf)
    return np.asarray(np.maximum.reduceat(last_s, firsts) - np.minimum.reduceat(first_s, firsts))


def _signal_spans_ns(rows: Rows, firsts: Integers) -> tuple[Integers, Integers]:
    """From the first onset on the clearest axes to the signal's end; else the whole record."""
    shows, limits = rows["onset"] >= 0, np.iinfo(np.int64)
    ratios = np.divide(
        rows["peak_power"], rows["noise_power"], out=np.zeros(len(rows)), where=shows
    )
    least = np.minimum(np.maximum.reduceat(ratios, firsts) / 2, 10.0)
    is_clear = shows & (ratios >= least.repeat(np.diff(firsts, append=len(rows))))
    onsets_ns = np.where(is_clear, sample_times_ns(rows, rows["onset"]), limits.max)
    ends_ns = np.where(is_clear, sample_times_ns(rows, rows["end"]), limits.min)
    has_signal, leading = np.logical_or.reduceat(is_clear, firsts), rows[firsts]
    return (
        np.where(has_signal, np.minimum.reduceat(onsets_ns, firsts), leading["start_ns"]),
        np.where(
            has_signal,
            np.maximum.reduceat(ends_ns, firsts),
            sample_times_ns(leading, leading["size"]),
        ),
    )
