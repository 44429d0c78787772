"""Weibull fits of short series, whose shape is drawn toward that of the network's series.

A handful of intervals fixes the rate of failures roughly, and their shape hardly at all. The
network's series give a prior for the logarithm of the shape (empirical Bayes).
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from seisvitals._core.arrays import Floats
from seisvitals.health.reliability.likelihood import maximise_likelihood
from seisvitals.health.reliability.weibull import WeibullFit, appraised_fit

FEWEST_INTERVALS = 5

# Of the logarithm of a shape fitted to one interval (eq. 41 of Neira et al. 2018).
_VARIANCE = 6 / np.pi**2
# A network with few series is itself drawn toward random failures, as if by this many sensors.
_PRIOR_SENSORS = 2.0
# Sensors' shapes always differ by some tens of percent, however alike one day's look.
_USUAL_SPREAD, _LEAST_SPREAD = 0.5, 0.3
# One machine's exact cycle must not carry the network's shape away.
_POOLED_SHAPES = (0.2, 3.0)
# Student's t, whose long tails let a series that is plainly different keep its shape.
_DEGREES_OF_FREEDOM = 4.0
_LOG_SHAPES = np.linspace(np.log(0.03), np.log(100.0), 400)

Intervals = tuple[Floats, Floats]
"""The complete intervals and the censored ones."""


@dataclass(frozen=True)
class NetworkShape:
    """The typical shape, and the standard deviation of the sensors' log shapes about it."""

    shape: float = 1.0
    spread: float = _USUAL_SPREAD


def network_shape(series: Sequence[Intervals], sensors: Sequence[Hashable]) -> NetworkShape:
    """`sensors` names each series's sensor. Its axes fail together, so they share one vote."""
    usable = [k for k, (complete, _) in enumerate(series) if _can_be_fitted(complete)]
    if not usable:
        return NetworkShape()
    series_of_sensor = Counter(sensors[k] for k in usable)
    votes = np.array([1 / series_of_sensor[sensors[k]] for k in usable])
    log_shapes, variances = np.array([_log_shape_alone(*series[k]) for k in usable]).T
    weights = votes * _USUAL_SPREAD**2 / (_USUAL_SPREAD**2 + variances)
    total = weights.sum() + _PRIOR_SENSORS
    centre = weights @ log_shapes / total
    beyond_chance = weights @ ((log_shapes - centre) ** 2 - variances)
    variance = (beyond_chance + _PRIOR_SENSORS * _USUAL_SPREAD**2) / total
    return NetworkShape(float(np.exp(centre)), float(np.sqrt(max(variance, _LEAST_SPREAD**2))))


def pooled_fit(
    complete: Floats, censored: Floats, network: NetworkShape, pull: float = 1.0
) -> WeibullFit | None:
    """The posterior median of the shape, and the most likely scale for it.

    `pull`, from 0 to 1, is the weight of the network's shape. None with under five intervals.
    """
    if not _can_be_fitted(complete):
        return None
    logs, failures = _logs(complete, censored)
    shapes = np.exp(_LOG_SHAPES)
    blocks = np.array_split(shapes, min(1 + logs.size // 1000, shapes.size))  # to bound the memory
    log_power_sums = np.concatenate([logsumexp(block[:, None] * logs, axis=1) for block in blocks])
    # The scale is integrated out. Maximising over it would overstate the shape of a short series.
    log_posterior = (failures - 1) * _LOG_SHAPES + shapes * logs[:failures].sum()
    log_posterior -= failures * log_power_sums
    distances = (_LOG_SHAPES - np.log(network.shape)) / network.spread
    log_posterior -= (
        pull * (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(distances**2 / _DEGREES_OF_FREEDOM)
    )
    weights = np.exp(log_posterior - log_posterior.max())
    cumulative = (np.cumsum(weights) - weights / 2) / weights.sum()
    low, shape, high = np.exp(np.interp([0.05, 0.5, 0.95], cumulative, _LOG_SHAPES)).tolist()
    scale = float(np.exp((logsumexp(shape * logs) - np.log(failures)) / shape))
    return replace(appraised_fit(complete, censored, shape, scale), shape_low=low, shape_high=high)


def _can_be_fitted(complete: Floats) -> bool:
    return bool(np.count_nonzero(complete) >= FEWEST_INTERVALS)


def _logs(complete: Floats, censored: Floats) -> tuple[Floats, int]:
    """The logarithms of the positive lengths, the complete ones first, and the number of those."""
    lengths = np.append(complete, censored)
    return np.log(lengths[lengths > 0]), int(np.count_nonzero(complete))


def _log_shape_alone(complete: Floats, censored: Floats) -> tuple[float, float]:
    """With its variance. Both are corrected for the size of the sample."""
    logs, failures = _logs(complete, censored)
    (shape,), _ = maximise_likelihood(np.array([logs], np.float64), failures)
    unbiased = shape * (failures - 1.4) / failures
    return float(np.log(np.clip(unbiased, *_POOLED_SHAPES))), _VARIANCE / (failures - 2)
