"""The array types that signatures use, robust statistics, and pairwise distances."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Flags = NDArray[np.bool_]

MAD_TO_SIGMA = 1.4826


def nan_median(values: Floats, axis: int) -> Floats:
    """NumPy's `nanmedian`, without its warning for a slice that is all NaN, and faster."""
    if not values.shape[axis]:
        return np.full(values.sum(axis=axis).shape, np.nan)
    ordered = np.sort(values, axis=axis)
    counts = np.expand_dims(np.sum(~np.isnan(values), axis=axis), axis)
    middle = (np.take_along_axis(ordered, k, axis) for k in ((counts - 1) // 2, counts // 2))
    return np.squeeze(np.add(*middle) / 2, axis)


def distances_m(points: Floats, positions_m: Floats) -> Floats:
    """Points by positions."""
    return np.sqrt(sum((points[:, k, None] - positions_m[:, k]) ** 2 for k in range(3)))
