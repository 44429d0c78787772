"""The active volume: weighted points at which coverage is measured."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box

MOST_POINTS = 600

_SMALLEST_SPAN_M = 100.0
# The R3 sequence fills a box evenly at any count, and has no planes of points as a grid has.
_R3 = 1.2207440846057595 ** -np.arange(1.0, 4.0)


@dataclass(frozen=True)
class Volume:
    points_m: Floats
    weights: Floats
    """They sum to 1."""

    @classmethod
    def of_points(cls, points_m: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """More than `MOST_POINTS` are resampled by weight, the same way every time."""
        points = np.asarray(points_m, float).reshape(-1, 3)
        shares = np.ones(len(points)) if weights is None else np.asarray(weights, float)
        points, shares = points[shares > 0], shares[shares > 0]
        if len(points) > MOST_POINTS:
            # In a shuffled order, or the rows of a regular grid could beat with the picks.
            order = np.random.default_rng(0).permutation(len(points))
            totals = np.cumsum(shares[order])
            picks = np.searchsorted(
                totals, (np.arange(MOST_POINTS) + 0.5) / MOST_POINTS * totals[-1]
            )
            kept, shares = np.unique(order[picks], return_counts=True)
            points = points[kept]
        return cls(points, shares / shares.sum())

    @classmethod
    def of_box(cls, low_m: ArrayLike, high_m: ArrayLike) -> Self:
        shares = (0.5 + np.outer(np.arange(MOST_POINTS), _R3)) % 1
        return cls.of_points(np.add(low_m, shares * np.subtract(high_m, low_m)))


def span_m(sensors_m: Floats) -> float:
    """The diagonal of the network's box."""
    return max(Box.around(sensors_m).diagonal_m, _SMALLEST_SPAN_M)


def near_the_network(points_m: Floats, sensors_m: Floats) -> Flags:
    """Whether each point is within the network's span of its box. Unknown points are not."""
    return Box.around(sensors_m).widened(span_m(sensors_m)).holds(points_m)
