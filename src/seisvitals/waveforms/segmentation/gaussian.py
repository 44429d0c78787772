"""The cumulative Gaussian density (eq. 1-2), which climbs through noise and is flat in events."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.compiled import compiled

# In units of the density's peak. Noise climbs by 0.707 a sample, and twice its power by 0.577.
_FLAT_SLOPE = 0.58
_TURN = 4.5


def cumulative_density(samples: Floats, sigma: float = 1.0) -> Floats:
    return np.cumsum(np.exp(-0.5 * (samples / sigma) ** 2)) / (np.sqrt(2 * np.pi) * sigma)


def gaussian_events(whitened: Floats) -> Flags:
    """The flat stretches, in a record whose noise is white with a σ of 1.

    A wave passes through zero twice a cycle, so no single step says whether the curve is flat. A
    stretch is flat where the curve falls well behind a line that is a little less steep than noise.
    """
    line = _FLAT_SLOPE * np.arange(1, len(whitened) + 1)
    return _climbs(line - np.sqrt(2 * np.pi) * cumulative_density(whitened), _TURN)


@compiled
def _climbs(lag: Floats, turn: float) -> Flags:
    """From each trough to the next crest, where both stand out by `turn`."""
    flags = np.zeros(len(lag), np.bool_)
    climbing, start, extreme_at, extreme = False, 0, 0, 0.0
    for i in range(len(lag)):
        beyond = lag[i] - extreme if climbing else extreme - lag[i]
        if beyond > 0:
            extreme_at, extreme = i + 1, lag[i]
        elif beyond < -turn:
            flags[start:extreme_at] = climbing
            climbing, start, extreme_at, extreme = not climbing, extreme_at, i + 1, lag[i]
    flags[start:extreme_at] = climbing
    return flags
