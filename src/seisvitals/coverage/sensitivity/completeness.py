"""The magnitude of completeness and the b-value, from counts in magnitude bins.

Counts have the bins on their last axis, so one call does every cell, window or resample. An
estimate is a bin's place, or NaN where the method accepts none.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.coverage.sensitivity.magnitudes import Bins

CompletenessMethod = Literal["max_curvature", "goodness_of_fit", "b_stability"]

_FEWEST_ABOVE = 10
_STABLE_RANGE = 0.5
_FIT_LEVELS = (0.95, 0.90)
_BATCH_VALUES = 1 << 19
_TOLERANCE = 0.02


def at_or_above(counts: ArrayLike) -> Floats:
    return np.cumsum(np.asarray(counts, float)[..., ::-1], axis=-1)[..., ::-1]


def b_values(counts: ArrayLike, width: float) -> tuple[Floats, Floats]:
    """With each bin as the cut-off: b (Tinti and Mulargia) and its standard error (Shi and Bolt).

    b = log10(1 + 1/μ) / width, where μ is the mean number of bins above the cut-off.
    """
    counts = np.asarray(counts, float)
    places = np.arange(counts.shape[-1])
    total = at_or_above(counts)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = at_or_above(counts * places) / total
        variance = np.maximum(at_or_above(counts * places**2) / total - mean**2, 0)
        excess = np.where((total >= _FEWEST_ABOVE) & (mean > places), mean - places, np.nan)
        b = np.log10(1 + 1 / excess) / width
        return b, np.log(10) * b**2 * width * np.sqrt(variance / (total - 1))


def max_curvature(counts: ArrayLike) -> Floats:
    """The fullest bin (Wiemer and Wyss 2000), with no correction."""
    counts = np.asarray(counts)
    fullest = counts.argmax(axis=-1)
    return np.where((fullest > 0) | (counts[..., 0] > 0), fullest, np.nan)


def goodness_of_fit(counts: ArrayLike, width: float) -> Floats:
    """The lowest cut-off above which Gutenberg–Richter explains 95% of the cumulative counts,
    or else 90% (Wiemer and Wyss 2000)."""
    counts = np.asarray(counts)
    total, (b, _) = at_or_above(counts), b_values(counts, width)
    explained = np.zeros(total.shape)
    for cut in range(counts.shape[-1]):
        is_open = (counts[..., cut] > 0) & np.isfinite(b[..., cut])
        is_open &= ~(explained[..., :cut] >= _FIT_LEVELS[0]).any(axis=-1)
        seen = total[is_open][:, cut:]
        decay = np.log(10) * width * b[is_open][:, cut, None]
        expected = seen[:, :1] * np.exp(-decay * np.arange(seen.shape[1]))
        misfit = np.sum(np.abs(seen - expected), axis=1, where=seen > 0)
        explained[..., cut][is_open] = 1 - misfit / seen.sum(axis=1)
    strict, loose = (_first(explained >= level) for level in _FIT_LEVELS)
    return np.where(np.isnan(strict), loose, strict)


def b_stability(counts: ArrayLike, width: float, tolerance: float | None = None) -> Floats:
    """The lowest cut-off whose b is within its standard error of the mean b over the next half
    magnitude (Cao and Gao 2002, as Woessner and Wiemer 2005 state it).

    That test tightens without end as events are added, and no real catalogue passes it for long.
    With a `tolerance`, b has only to stop *rising*, to within that share of itself.
    """
    counts = np.asarray(counts)
    b, error = b_values(counts, width)
    span = max(round(_STABLE_RANGE / width), 2)
    padded = np.concatenate([b, np.full((*b.shape[:-1], span), np.nan)], axis=-1)
    rise = sum(padded[..., k : k + b.shape[-1]] for k in range(span)) / span - b
    fullest = np.maximum.accumulate(counts, axis=-1)
    if tolerance is None:
        return _first((fullest > 0) & (np.abs(rise) <= error))
    # From a stray magnitude far below the rest, b is tiny and hardly rises.
    is_near_peak = fullest >= fullest[..., -1:] / 2
    return _first(is_near_peak & (rise <= np.maximum(error, tolerance * b)))


def _first(passes: Flags) -> Floats:
    return np.where(passes.any(axis=-1), passes.argmax(axis=-1), np.nan)


@dataclass(frozen=True)
class Estimator:
    """A method with its settings. `correction` is added to maximum curvature alone."""

    bins: Bins
    method: CompletenessMethod = "max_curvature"
    correction: float = 0.0

    def m_min(self, counts: ArrayLike) -> Floats:
        rows = np.reshape(counts, (-1, self.bins.count))
        batches = np.array_split(rows, rows.size // _BATCH_VALUES + 1)
        places = np.concatenate([self._places(batch) for batch in batches])
        return self._magnitudes(places).reshape(np.shape(counts)[:-1])

    def with_intervals(
        self, counts: Integers, resamples: int, rng: np.random.Generator
    ) -> pd.DataFrame:
        """For each row of counts: m_min and b, each with a 95% bootstrap interval."""
        size = self.bins.count
        # Rows share the draws for a bin with the same count, which leaves each interval as valid.
        kinds, distinct = pd.factorize((counts * size + np.arange(size)).ravel())
        draws = rng.poisson(distinct // size, (resamples, len(distinct))).astype(np.float32)
        resampled = np.empty((2, resamples, len(counts)))
        rows = max(_BATCH_VALUES // (resamples * size), 1)
        for first in range(0, len(counts), rows):
            part = kinds.reshape(counts.shape)[first : first + rows]
            resampled[:, :, first : first + rows] = self._with_b(draws.take(part, axis=1))
        table = pd.DataFrame({"events": counts.sum(axis=1)})
        for name, value, each in zip(("m_min", "b"), self._with_b(counts), resampled, strict=True):
            low, high = interval(each)
            table[name] = value
            table[f"{name}_low"] = np.where(np.isnan(value), np.nan, np.fmin(low, value))
            table[f"{name}_high"] = np.where(np.isnan(value), np.nan, np.fmax(high, value))
        return table

    def _with_b(self, counts: Integers | Floats) -> tuple[Floats, Floats]:
        places = self._places(counts)
        is_known = places < self.bins.count
        steps = np.arange(self.bins.count, dtype=np.float32)
        cut = np.where(is_known, places, 0).astype(np.float32)
        above = counts * (steps >= cut[..., None])
        # Quicker than `sum` along so short an axis, and unlike `@` it starts no threads.
        total = np.einsum("...k->...", above)
        excess = np.einsum("...k,k->...", above, steps) - cut * total
        is_known &= (total >= _FEWEST_ABOVE) & (excess > 0)
        b = np.log10(1 + total / np.maximum(excess, 1)) / self.bins.width
        return self._magnitudes(places), np.where(is_known, b, np.nan)

    def _places(self, counts: ArrayLike) -> Floats:
        if self.method == "b_stability":
            return b_stability(counts, self.bins.width, _TOLERANCE)
        if self.method == "goodness_of_fit":
            return goodness_of_fit(counts, self.bins.width)
        return max_curvature(counts) + self._bins_added

    def _magnitudes(self, places: Floats) -> Floats:
        """A correction that is no whole number of bins still counts in full."""
        if self.method != "max_curvature":
            return self.bins.smallest(places)
        return np.round(self.bins.smallest(places - self._bins_added) + self.correction, 6) + 0.0

    @property
    def _bins_added(self) -> int:
        """b is never taken from below the fullest bin, where a bin may be only partly filled."""
        return max(round(self.correction / self.bins.width), 0)


def interval(resampled: Floats) -> tuple[Floats, Floats]:
    """The central 95% along the first axis, of the values that are not NaN."""
    ordered = np.sort(resampled, axis=0)
    last = np.maximum(np.sum(~np.isnan(resampled), axis=0) - 1, 0)[None]
    beyond = np.rint(0.025 * last).astype(int)
    low, high = (np.take_along_axis(ordered, k, axis=0)[0] for k in (beyond, last - beyond))
    return low, high
