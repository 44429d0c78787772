"""The Kolmogorov-Smirnov statistic of a Weibull fit."""

import numpy as np
from numpy.typing import NDArray

from seisvitals.health.reliability.distribution import survival

# The critical value of √n·D for estimated parameters (Neira et al. 2018, section 5.1).
KS_CRITICAL = 0.803


def ks_statistic(
    intervals: NDArray[np.float64], censored: NDArray[np.float64], shape: float, scale: float
) -> float:
    """Return √n·D, the scaled distance from the fitted survival curve to the observed one.

    With censoring, the observed curve is Kaplan and Meier's, n counts the censored intervals too,
    and the distance carries Hall and Wellner's weight. That discounts the tail, which few intervals
    reach. Without censoring the weight is 1, and this is the ordinary statistic.
    """
    lengths = np.concatenate([np.sort(intervals), np.sort(censored)])
    # Stable, so that an interval censored at the time of a failure still counts as at risk.
    order = np.argsort(lengths, kind="stable")
    failed = order < intervals.size
    at_risk = np.arange(lengths.size, 0, -1, dtype=np.float64)
    after = np.cumprod(1 - failed / at_risk)
    before = np.append(1.0, after[:-1])
    fitted = survival(lengths[order], shape, scale)
    distances = np.maximum(before - fitted, fitted - after)
    if censored.size:
        greenwood = np.append(0.0, np.cumsum(failed[:-1] / (at_risk[:-1] * at_risk[1:])))
        distances /= before * (1 + lengths.size * greenwood)
    return float(np.sqrt(lengths.size) * distances.max())
