"""The maximum likelihood fits of all leave-one-out subsets, together in linear time.

Leaving out one interval multiplies the full sample's shape β₀ by a factor 1 + δ close to 1. With
u = β₀ ln t, the likelihood's sums are Σ uʲ e^u e^{δu}: power series in δ, whose coefficients are
computed once. Each subset then subtracts its own term, and solves for δ at a cost free of n.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisvitals.health.reliability.likelihood import maximise_likelihood

_TERMS = 12
_MAX_CHANGE = 0.25
_MAX_STEPS = 6
_TOLERANCE = 1e-9
_ROUNDING = 1e-14
# Values that are worked on at once; this many stay in the processor's cache.
_BLOCK = 8192
# A point this far below the centre weighs nothing, and clipping it keeps its powers finite.
_NEGLIGIBLE_OFFSET = -200.0


def leave_one_out(
    intervals: ArrayLike, censored: ArrayLike | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the Weibull shape and scale fitted without each interval in turn.

    This is lines 2-4 of Algorithm 1 in Neira et al. (2018). `censored` holds the lengths of
    right-censored intervals, which stay in every subset. All lengths must be positive and finite.
    A subset of equal intervals, with no longer censored one, has an infinite shape.
    """
    complete = np.asarray(intervals, dtype=np.float64).ravel()
    lengths = np.append(complete, [] if censored is None else censored)
    failures = complete.size
    if failures < 2:
        raise ValueError(f"leaving one out needs at least 2 intervals, got {failures}")
    if not np.all(np.isfinite(lengths) & (lengths > 0)):
        raise ValueError("intervals must be positive and finite")

    logs = np.log(lengths)
    (full_shape,), _ = maximise_likelihood(logs[None, :], failures)
    if np.isinf(full_shape):
        return np.full(failures, np.inf), complete.copy()

    shapes, log_scales, trusted = _fit_by_series(logs, failures, full_shape)
    doubtful = np.flatnonzero(~trusted)
    if doubtful.size:
        shapes[doubtful], log_scales[doubtful] = _fit_exactly(logs, failures, doubtful)
    return shapes, np.exp(log_scales)


@dataclass(frozen=True)
class _Series:
    """The sums Σ w uʲ e^{δu} for j = 0, 1, 2, as polynomials in δ."""

    coefficients: NDArray[np.float64]
    remainder: float

    @classmethod
    def expand(cls, offsets: NDArray[np.float64], log_weights: NDArray[np.float64]) -> "_Series":
        moments, remainder = np.zeros(_TERMS + 2), 0.0
        for block in _blocks(offsets.size, _BLOCK):
            clipped = np.maximum(offsets[block], _NEGLIGIBLE_OFFSET)
            term = np.exp(log_weights[block])
            for order in range(moments.size):
                moments[order] += term.sum()
                term *= clipped
            # Lagrange's bound for the first two sums, over all the changes that are allowed.
            size = np.abs(clipped)
            worst_weights = np.exp(log_weights[block] + _MAX_CHANGE * size)
            remainder += ((1 + size) * size**_TERMS * worst_weights).sum()
        coefficients = np.array(
            [moments[order : order + 3] / math.factorial(order) for order in range(_TERMS)]
        )
        return cls(coefficients, remainder / math.factorial(_TERMS))

    def sums(self, change: NDArray[np.float64]) -> NDArray[np.float64]:
        sums = np.zeros((3, change.size))
        for coefficient in self.coefficients[::-1]:
            sums *= change
            sums += coefficient[:, None]
        return sums

    def error(self, change: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.remainder * np.abs(change) ** _TERMS + _ROUNDING


def _fit_by_series(
    logs: NDArray[np.float64], failures: int, full_shape: float
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """Return every subset's shape and log scale, and whether the series was accurate for it."""
    longest = logs.max()
    exponents = full_shape * (logs - longest)
    log_total = np.log(np.exp(exponents).sum())
    log_weights = exponents - log_total
    # Centring on the weighted mean keeps the series' coefficients small.
    centre = (np.exp(log_weights) * exponents).sum()
    offsets = exponents - centre
    series = _Series.expand(offsets, log_weights)

    own_offsets, own_log_weights = offsets[:failures], log_weights[:failures]
    other_means = (own_offsets.sum() - own_offsets) / (failures - 1)
    change, power_sums = np.empty(failures), np.empty(failures)
    trusted = np.empty(failures, dtype=np.bool_)
    # Where one point holds nearly all the weight the sums cancel. Those subsets are not trusted.
    with np.errstate(all="ignore"):
        for block in _blocks(failures, _BLOCK):
            change[block], power_sums[block], trusted[block] = _solve_changes(
                series, own_offsets[block], own_log_weights[block], other_means[block]
            )
        shapes = full_shape * (1 + change)
        log_mean_power = np.log(power_sums / (failures - 1)) + log_total + change * centre
        return shapes, longest + log_mean_power / shapes, trusted


def _solve_changes(
    series: _Series,
    own_offsets: NDArray[np.float64],
    own_log_weights: NDArray[np.float64],
    other_means: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
    """Take Newton steps in δ. Return δ, the subset's Σ w e^{δu}, and whether both are accurate."""
    change = step = np.zeros(own_offsets.size)
    for _ in range(_MAX_STEPS):
        change = np.clip(change - step, -_MAX_CHANGE, _MAX_CHANGE)
        zeroth, first, second = series.sums(change)
        own_weights = np.exp(own_log_weights + change * own_offsets)
        power_sums = zeroth - own_weights
        mean = (first - own_weights * own_offsets) / power_sums
        variance = (second - own_weights * own_offsets**2) / power_sums - mean**2
        inverse = 1 / (1 + change)
        step = (mean - inverse - other_means) / (np.maximum(variance, 0) + inverse**2)
        settled = np.abs(step) <= _TOLERANCE
        if settled.all():
            break
    accurate = series.error(change) * (1 + np.abs(mean)) <= _TOLERANCE * power_sums
    return change, power_sums, settled & accurate


def _fit_exactly(
    logs: NDArray[np.float64], failures: int, left_out: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Fit the subsets that lack the points `left_out`, each from all of its values."""
    shapes, log_scales = np.empty(left_out.size), np.empty(left_out.size)
    columns = np.arange(logs.size - 1)
    for block in _blocks(left_out.size, max(1, _BLOCK // logs.size)):
        subsets = logs[columns + (columns >= left_out[block, None])]
        shapes[block], log_scales[block] = maximise_likelihood(subsets, failures - 1)
    return shapes, log_scales


def _blocks(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]
