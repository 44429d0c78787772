"""One noise that was recorded as several failures."""

from dataclasses import replace

import numpy as np

from seisvitals.health.ranking.series import Series

# A triggered record is about this long, and one noise often splits it into several activations.
_SAME_FAILURE_S = 1.0


def without_echoes(series: Series) -> Series:
    """Count the parts of one noisy record once, or they would make random failures look bursty."""
    kept_s: list[float] = []
    for time_s in np.sort(series.times_s).tolist():
        if not kept_s or time_s - kept_s[-1] >= _SAME_FAILURE_S:
            kept_s.append(time_s)
    return replace(series, times_s=np.array(kept_s))
