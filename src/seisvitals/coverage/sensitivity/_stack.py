"""The counts of all the windows, laid peak on peak and weighted to a b-value of 1."""

from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.magnitudes import Bins

UNIT_BETA = np.log(10)
"""Gutenberg–Richter's β where b is 1."""

_REACH = 2.5
_POINTS_IN_BIN = 7
# In magnitude from the peak: where b is measured, and where the peak is looked for.
_STRAIGHT_RANGE, _PEAK_RANGE = (0.3, 1.1), (-1.0, 1.0)
# Counts that never straighten have no b, and weighting would move their peak without end.
_PEAK_SHIFTS, _B_VALUES = (-0.35, 0.2), (0.25, 2.3)
# A range fades out over this much, so that an estimate does not jump as a bin enters it.
_TAPER = 0.3
_WIDEST_USUAL_BIN = 0.25
_ROUNDS = 8


@dataclass(frozen=True)
class Stack:
    """Magnitudes are counted from the windows' own peaks, and `peak` is that of `counts`.

    `within_bins` has, for each bin, equally likely magnitudes of the events that it holds.
    """

    counts: Floats
    within_bins: Floats
    width: float
    peak: float = 0.0

    @classmethod
    def of(cls, counts: Integers, peaks: Floats, bins: Bins) -> "Stack":
        """Each window is moved by whole bins, so no count is split."""
        reach = max(round(_REACH / bins.width), 4)
        fullest = np.rint(peaks / bins.width - bins.first).astype(int).clip(0, bins.count - 1)
        # The empty bins below the smallest magnitude are evidence too.
        padded, steps = np.pad(counts, ((0, 0), (reach, reach))), np.arange(-reach, reach + 1)
        near = np.take_along_axis(padded, fullest[:, None] + reach + steps, axis=1)
        shares = (np.arange(_POINTS_IN_BIN) + 0.5) / _POINTS_IN_BIN
        spread = (bins.first + fullest[:, None] + shares - 0.5) * bins.width - peaks[:, None]
        events = np.repeat(near.sum(axis=1) + 1, _POINTS_IN_BIN)
        offsets = np.quantile(spread.ravel(), shares, weights=events, method="inverted_cdf")
        return cls(near.sum(axis=0, dtype=float), steps[:, None] * bins.width + offsets, bins.width)

    @property
    def magnitudes(self) -> Floats:
        return np.asarray(self.within_bins.mean(axis=1))

    def between(self, low: float, high: float) -> Floats:
        """Each bin's weight in a range from the peak. Very wide bins stretch the range."""
        above = (self.magnitudes - self.peak) / max(self.width / _WIDEST_USUAL_BIN, 1)
        return np.clip(np.minimum(above - low, high - above) / _TAPER + 0.5, 0, 1)

    def at_unit_b(self) -> "Stack":
        """Weighted so that b is 1 above the peak. That moves the peak, so it is done in rounds."""
        stack, tilt, magnitudes = self, 0.0, self.magnitudes
        least, most = (np.array(_B_VALUES) - 1) * UNIT_BETA
        for _ in range(_ROUNDS):
            stack = replace(stack, peak=stack._smooth_peak())
            weights = stack.between(*_STRAIGHT_RANGE)
            law = weights * np.exp(-UNIT_BETA * magnitudes)
            above_mean = magnitudes - np.average(magnitudes, weights=law)
            events, variance = self.counts @ weights, np.average(above_mean**2, weights=law)
            seen = stack.counts * weights
            mean = seen @ above_mean / max(seen.sum(), 1e-300)
            # Newton's step to the most likely β. A prior of b = 1 ± 0.4 steadies a small catalogue.
            step = (events * mean + tilt) / (events * variance + 1)
            tilt = float(np.clip(tilt - step, least, most))
            stack = replace(stack, counts=self.counts * np.exp(tilt * magnitudes))
        return stack

    def _smooth_peak(self) -> float:
        """The middle of the fullest few bins, which unlike the fullest one moves smoothly."""
        fullness = (self.counts * self.between(*_PEAK_RANGE)) ** 4 + 1e-300
        return float(np.clip(np.average(self.magnitudes, weights=fullness), *_PEAK_SHIFTS))
