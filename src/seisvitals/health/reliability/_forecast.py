"""A Weibull fit as a forecast of clean windows. benchmarks/weibull_forecast.py tests it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from seisvitals.health.reliability.distribution import clean_chance
from seisvitals.health.reliability.failures import clean_share, failure_intervals
from seisvitals.health.reliability.goodness import KS_CRITICAL
from seisvitals.health.reliability.weibull import WeibullFit

# About the test's 1% point. A fit as poor as that forecasts worse than the observed share.
_KS_USELESS = 1.0


def fitted_clean_share(times: ArrayLike, spans: ArrayLike, horizon: float, shape: float) -> float:
    """`clean_share`, with the time between failures described by a Weibull of this shape.

    The time before the first failure, after the last and across an outage counts as observed,
    since the fit knows nothing of it. The scale is the one that keeps the observed mean interval:
    the most likely scale misses that mean wherever the fit is less than exact.
    """
    complete, _ = failure_intervals(times, spans)
    complete = complete[complete > 0]
    observed = clean_share(times, spans, horizon)
    if not complete.size:
        return observed
    scale = float(complete.mean() / gamma(1 + 1 / shape))
    fitted_time = complete.sum() * clean_chance(horizon, shape, scale)
    observed_time = np.maximum(complete - horizon, 0).sum()
    total = np.diff(np.reshape(spans, (-1, 2))).sum()
    return float(np.clip(observed + (fitted_time - observed_time) / total, 0, 1))


def fit_weight(fit: WeibullFit) -> float:
    """1 for an accepted fit. It then falls gradually, so that the test makes no step in s."""
    return float(np.interp(fit.ks, [KS_CRITICAL, _KS_USELESS], [1.0, 0.0]))
