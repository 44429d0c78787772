"""Which of the scan's wrapped samples to believe."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers

_FEWEST_SAMPLES = 3


def wrapped_counts(seismograms: pd.DataFrame) -> Integers:
    """Each seismogram's wrapped samples. They count as clipped.

    An axis that wraps round never leaves its word, and rarely wraps just one sample in a day.
    """
    counts = np.zeros(len(seismograms), np.int64)
    if "wrapped" not in seismograms:  # a day that an older release scanned
        return counts
    axes, low, high, wrapped = (
        seismograms[name].to_numpy() for name in ("axis", "low", "high", "wrapped")
    )
    for axis in np.unique(axes[wrapped > 0]):
        rows = np.flatnonzero(axes == axis)
        day_range = high[rows].max() - low[rows].min()
        rows = rows[wrapped[rows] > 0]
        ranges = high[rows] - low[rows]
        words = np.where(ranges % 1 == 0, 2 ** np.ceil(np.log2(ranges + 1)), 1.2 * ranges)
        rows = rows[day_range <= words]
        if wrapped[rows].sum() >= _FEWEST_SAMPLES:
            counts[rows] = wrapped[rows]
    return counts
