"""The s-index's arithmetic (Neira et al. 2018, eq. 34-36)."""

import numpy as np

from seisvitals._core.arrays import Floats

NOISES = ("mains", "machine", "measurement")
PUBLISHED_HORIZON_H = 0.5


def sensor_reliability(reliabilities: Floats) -> Floats:
    """The RMS over axes, then the mean over kinds of noise, of whichever values are not NaN.

    The last two dimensions are axes by kinds. With no value at all, the result is NaN.
    """
    return _mean_of_known(np.sqrt(_mean_of_known(reliabilities**2, -2)), -1)


def _mean_of_known(values: Floats, axis: int) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=axis) / np.isfinite(values).sum(axis=axis))
