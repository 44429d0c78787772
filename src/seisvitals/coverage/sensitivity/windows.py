"""Events counted by time, D5 and magnitude, and the moving windows of D5 that are cut from them."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.magnitudes import Bins

TIME_BLOCKS = 40
# Distances are counted in slices of about 1%, and a window is at least 10% wide.
_SLICE_DECADES = 0.005
_NARROWEST_STEP_DECADES = 0.02
_NEAREST_M = 0.1
_WINDOWS_WANTED, _SMALLEST_WINDOW, _AMPLE_WINDOW = 20, 100, 500
# The nearest and the farthest few events are mostly mislocated, so get no window of their own.
_SMALLEST_SHARE = 0.02


@dataclass(frozen=True)
class EventCounts:
    """`counts` is by block of time, slice of D5 and magnitude bin. Blocks hold equal numbers.

    All that follows works on these counts, so its cost does not grow with the catalogue.
    """

    counts: Integers
    log_distance: Floats

    @classmethod
    def of(cls, distance_m: Floats, magnitudes: Floats, bins: Bins) -> "EventCounts":
        """The events must be in time order."""
        slices = np.floor(np.log10(np.maximum(distance_m, _NEAREST_M)) / _SLICE_DECADES).astype(int)
        first, size = slices.min(), int(np.ptp(slices)) + 1
        blocks = np.arange(len(slices)) * TIME_BLOCKS // len(slices)
        groups = blocks * size + slices - first
        counts = bins.counts_by(groups, TIME_BLOCKS * size, bins.places(magnitudes))
        centres = (first + np.arange(size) + 0.5) * _SLICE_DECADES
        return cls(counts.reshape(TIME_BLOCKS, size, -1), centres)

    def during(self, blocks: Integers) -> "EventCounts":
        return EventCounts(self.counts[blocks], self.log_distance)

    def windows(self, min_events: int | None = None) -> "Windows":
        """Each overlaps the next by half, and is widened until it holds `min_events`."""
        events = self.counts.sum(axis=(0, 2))
        usual = np.clip(events.sum() // _WINDOWS_WANTED, _SMALLEST_WINDOW, _AMPLE_WINDOW)
        usual = max(usual, _SMALLEST_SHARE * events.sum())
        starts = step_starts(self.log_distance, events, (min_events or int(usual)) / 2)

        def in_windows(values: Floats | Integers, axis: int = 0) -> Floats:
            steps = np.moveaxis(np.add.reduceat(values, starts, axis, float), axis, 0)
            return np.moveaxis(steps[1:] + steps[:-1] if len(steps) > 1 else steps, 0, axis)

        log_distance = in_windows(events * self.log_distance) / in_windows(events)
        return Windows(in_windows(self.counts, axis=1), 10**log_distance)


@dataclass(frozen=True)
class Windows:
    """`by_block` is by block of time, window and magnitude bin. Distances are geometric means."""

    by_block: Floats
    distance_m: Floats

    @property
    def counts(self) -> Integers:
        return self.by_block.sum(axis=0).astype(np.int64)

    @property
    def events(self) -> Integers:
        return self.counts.sum(axis=1)

    def resampled(self, resamples: int, rng: np.random.Generator) -> Floats:
        """Counts with whole blocks of time weighted at random, since events come in bursts and a
        network's noise drifts. Each window keeps its number of events."""
        weights = rng.exponential(size=(resamples, len(self.by_block)))
        counts = np.einsum("rt,twb->rwb", weights, self.by_block)
        return counts * (self.events / counts.sum(axis=2))[..., None]


def step_starts(log_distance: Floats, weights: Floats | Integers, least: float) -> Integers:
    """Cut rising distances into steps that are wide enough and each weigh at least `least`."""
    before = np.concatenate([[0], np.cumsum(weights)])
    starts = [0]
    while True:
        heavy = np.searchsorted(before, before[starts[-1]] + least)
        wide = np.searchsorted(
            log_distance, log_distance[starts[-1]] + _NARROWEST_STEP_DECADES - 1e-9
        )
        start = int(max(heavy, wide))
        if start >= len(weights) or before[-1] - before[start] < least:
            return np.array(starts)
        starts.append(start)
