"""The 90% interval of s: where the sensor's mean over many such days lies.

It is a Bayesian bootstrap over the day's events and over blocks of its time. Half a bad event and
half a failure are added, as in Jeffreys's prior, so that a faultless day proves no perfection.
"""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health.ranking.index import NOISES, sensor_reliability
from seisvitals.health.ranking.series import Series

_DRAWS = 1000
_MOST_BLOCKS = 48
_PRIOR = 0.5


def s_interval(
    series: list[list[Series]],
    horizon_s: float,
    scores: Floats,
    fit_share: float,
    s: float,
    model_sd: float = 0.0,
) -> tuple[float, float]:
    """`series` is the sensor's axes by kinds of noise, and `scores` has one value per event.

    `model_sd` is the error that the scores share.
    """
    rng = np.random.default_rng(0)
    draws = _reliability_draws(series, horizon_s, rng)
    ratios = _ratio_draws(scores, fit_share, rng) + model_sd * rng.standard_normal(_DRAWS)
    draws *= np.clip(ratios, 0, 1)
    low, high = np.quantile(draws, [0.05, 0.95])
    return min(float(low), s), max(float(high), s)


def _ratio_draws(scores: Floats, fit_share: float, rng: np.random.Generator) -> Floats:
    values, counts = np.unique(scores, return_counts=True)
    weights = rng.dirichlet([*counts, _PRIOR, _PRIOR], _DRAWS)
    return np.minimum(weights @ [*values, 0.0, fit_share], fit_share)


def _reliability_draws(
    series: list[list[Series]], horizon_s: float, rng: np.random.Generator
) -> Floats:
    horizons = max(noise.total_s for axis in series for noise in axis) / horizon_s
    blocks = int(np.clip(horizons, 1, _MOST_BLOCKS))
    weights = rng.dirichlet(np.ones(blocks), _DRAWS)
    draws = np.empty((_DRAWS, len(series), len(NOISES)))
    for a, axis in enumerate(series):
        for k, noise in enumerate(axis):
            shares = noise.clean_shares(horizon_s, blocks)
            shifted = weights @ shares - shares.mean() + noise.reliability(horizon_s)
            draws[:, a, k] = np.clip(shifted, 0, 1 - noise.steady_share)
    unseen_failures = rng.gamma(_PRIOR, size=_DRAWS) / (len(NOISES) * horizons)
    return sensor_reliability(draws) * np.maximum(1 - unseen_failures, 0)
