"""Magnitudes in bins, counted by integer index so that rounding never moves one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats, Integers

_USUAL_WIDTH = 0.1
_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02, 0.01)
# In bins: wider than the error of a magnitude that was stored in single precision.
_SLACK = 1e-4


def bin_index(magnitudes: ArrayLike, width: float) -> Integers:
    """Bin k is centred on k × width. A value on an edge always goes to the upper bin."""
    return np.floor(np.asarray(magnitudes, float) / width + (0.5 + _SLACK)).astype(np.int64)


def rounding_step(magnitudes: Floats) -> float:
    """The step to which nearly all the magnitudes were rounded, or 0 if they were not."""
    sample = np.asarray(magnitudes[:: len(magnitudes) // 20_000 + 1], float)
    for step in _STEPS:
        if np.mean(np.abs(sample / step - np.rint(sample / step)) < 10 * _SLACK) > 0.98:
            return step
    return 0.0


@dataclass(frozen=True)
class Bins:
    """`count` bins from the index `first`, for magnitudes that were rounded to `step`."""

    width: float
    step: float
    first: int
    count: int

    @classmethod
    def of(cls, magnitudes: Floats, width: float | None = None) -> "Bins":
        step = rounding_step(magnitudes)
        width = width or _USUAL_WIDTH
        if step:  # else some bins would hold more of the catalogue's values than others
            width = round(max(round(width / step), 1) * step, 6)
        first, last = bin_index([magnitudes.min(), magnitudes.max()], width).tolist()
        return cls(width, step, first, last - first + 1)

    def places(self, magnitudes: ArrayLike) -> Integers:
        return bin_index(magnitudes, self.width) - self.first

    def counts(self, magnitudes: ArrayLike) -> Integers:
        return np.bincount(self.places(magnitudes), minlength=self.count)

    def counts_by(self, groups: Integers, size: int, places: Integers) -> Integers:
        """A row of counts for each of `size` groups."""
        flat = np.bincount(groups * self.count + places, minlength=size * self.count)
        return flat.reshape(size, self.count)

    def smallest(self, places: ArrayLike) -> Floats:
        """The smallest magnitude that the catalogue can give in each bin.

        That is its centre if magnitudes were rounded to the bins, and its lower edge if they were
        not rounded. So "complete from m_min" is true of the magnitudes as they stand.
        """
        edge = (np.asarray(places, float) + self.first - 0.5) * self.width
        if self.step:
            edge = np.ceil(edge / self.step - _SLACK) * self.step
        return np.round(edge, 6) + 0.0
