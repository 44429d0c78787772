"""The Weibull fit of the times between failures (Neira et al. 2018, Algorithm 1)."""

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisvitals.health.reliability.distribution import clean_chance, relative_cramer_rao, survival
from seisvitals.health.reliability.goodness import KS_CRITICAL, ks_statistic
from seisvitals.health.reliability.kde import kde_mode
from seisvitals.health.reliability.subsets import leave_one_out

__all__ = [
    "KS_CRITICAL",
    "WeibullFit",
    "clean_chance",
    "fit_weibull",
    "kde_mode",
    "leave_one_out",
    "survival",
]

_Z_90 = NormalDist().inv_cdf(0.95)
# Each subset needs two intervals to have a shape.
_FEWEST_POINTS = 3
# Intervals this close, relative to their length, differ only by the rounding of their timestamps.
_EQUAL_WITHIN = 1e-6


@dataclass(frozen=True)
class WeibullFit:
    """A fit with its 90% Cramér-Rao intervals. Scales are in the unit of the intervals.

    `ks` is √n·D, `accepted` says whether it is at most `KS_CRITICAL`, and `n` counts the complete,
    positive intervals.
    """

    shape: float
    scale: float
    shape_low: float
    shape_high: float
    scale_low: float
    scale_high: float
    ks: float
    accepted: bool = field(init=False)
    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "accepted", bool(self.ks <= KS_CRITICAL))


def fit_weibull(
    intervals: ArrayLike, censored: ArrayLike | None = None, *, min_points: int = 50
) -> WeibullFit | None:
    """Fit every leave-one-out subset by maximum likelihood, and take the mode of the estimates.

    `censored` holds the lengths of intervals that were cut short before their failure. Zero
    intervals are dropped, since failures at one instant are one failure; ties are kept. Returns
    None when fewer than `min_points` complete intervals remain, or when they are all equal.
    """
    complete = _positive_lengths(intervals)
    cut_short = _positive_lengths([] if censored is None else censored)
    if complete.size < max(min_points, _FEWEST_POINTS):
        return None
    if np.ptp(complete) <= _EQUAL_WITHIN * complete.max():
        return None

    shapes, scales = leave_one_out(complete, cut_short)
    # Leaving out the only interval that differs leaves a subset with no shape.
    has_shape = shapes < 1 / _EQUAL_WITHIN
    if not has_shape.any():
        return None
    return appraised_fit(
        complete, cut_short, kde_mode(shapes[has_shape]), kde_mode(scales[has_shape])
    )


def appraised_fit(
    intervals: ArrayLike, censored: ArrayLike, shape: float, scale: float
) -> WeibullFit:
    """A shape and a scale with their intervals, and their test against these lengths."""
    complete, cut_short = _positive_lengths(intervals), _positive_lengths(censored)

    # Taken on the logarithms of the parameters, so that the lower ends stay positive.
    shape_factor, scale_factor = np.exp(_Z_90 * np.sqrt(relative_cramer_rao(shape, complete.size)))
    return WeibullFit(
        shape=shape,
        scale=scale,
        shape_low=float(shape / shape_factor),
        shape_high=float(shape * shape_factor),
        scale_low=float(scale / scale_factor),
        scale_high=float(scale * scale_factor),
        ks=ks_statistic(complete, cut_short, shape, scale),
        n=complete.size,
    )


def _positive_lengths(lengths: ArrayLike) -> NDArray[np.float64]:
    lengths = np.asarray(lengths, dtype=np.float64).ravel()
    if not np.all(np.isfinite(lengths) & (lengths >= 0)):
        raise ValueError("intervals must be finite and not negative")
    return lengths[lengths > 0]
