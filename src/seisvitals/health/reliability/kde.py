"""The mode of a Gaussian kernel density estimate."""

import numpy as np
from numpy.typing import ArrayLike

_BINS_PER_BANDWIDTH = 16
_KERNEL_REACH = 6 * _BINS_PER_BANDWIDTH
_KERNEL = np.exp(-0.5 * (np.arange(-_KERNEL_REACH, _KERNEL_REACH + 1) / _BINS_PER_BANDWIDTH) ** 2)


def kde_mode(values: ArrayLike, p: float = 10) -> float:
    """Return Σ f(θ)^p θ / Σ f(θ)^p over a fine grid θ (Neira et al. 2018, eq. 30).

    f is the Gaussian KDE of `values` with Scott's bandwidth. p = 1 gives the mean, and a growing
    p tends to the highest peak. The values are binned first, so the cost is linear in their number.
    """
    values = np.asarray(values, dtype=np.float64).ravel()
    if values.size == 0 or not np.all(np.isfinite(values)):
        raise ValueError("a mode needs at least one value, and all must be finite")
    if not p >= 1:
        raise ValueError(f"p must be at least 1, got {p}")
    lowest, extent = values.min(), np.ptp(values)
    if extent == 0:
        return float(lowest)

    # On a range of 0 to 1, no unit can overflow the variance.
    unit_values = (values - lowest) / extent
    bin_width = unit_values.std(ddof=1) * values.size**-0.2 / _BINS_PER_BANDWIDTH
    positions = unit_values / bin_width
    bins = positions.astype(np.intp)
    upper_share = positions - bins
    counts = np.bincount(bins + 1, upper_share)
    counts[:-1] += np.bincount(bins, 1 - upper_share)

    density = np.convolve(counts, _KERNEL)
    grid = (np.arange(density.size) - _KERNEL_REACH) * bin_width
    return float(lowest + extent * np.average(grid, weights=(density / density.max()) ** p))
