"""The 90% interval of s: where the sensor's mean over many such days lies."""

import numpy as np

from seisvitals.arrays import Floats

_DRAWS = 2000


def s_interval(
    reliability: float, horizons: float, scores: Floats, ratio: float
) -> tuple[float, float]:
    """`horizons` is how many fit in the time observed; `scores` are the sensor's, one per event."""
    rng = np.random.default_rng(0)
    draws = _share_draws(reliability, 3 * horizons, rng) * _share_draws(ratio, len(scores), rng)
    low, high = np.quantile(draws, [0.05, 0.95])
    s = reliability * ratio
    return min(float(low), s), max(float(high), s)


def _share_draws(share: float, trials: float, rng: np.random.Generator) -> Floats:
    return rng.beta(share * trials + 0.5, (1 - share) * trials + 0.5, _DRAWS)
