"""Noise that comes as a regular train of pulses, such as the ticks of a radio or a power supply."""

import numpy as np
from scipy import fft

from seisvitals._core.arrays import Floats

_BLOCK_WINDOWS, _LONGEST_WINDOWS = 20, 4
_QUIET_SHARE = 0.25
_LEAST_POWER, _LEAST_CORRELATION = 1.15, 0.25


def pulse_period(whitened: Floats, window: int) -> int:
    """In samples, of pulses that the quiet windows fell between; 0 if there are none.

    Such pulses are in even the quietest stretches, and lift their power over the noise's 1.
    """
    size, energy = _BLOCK_WINDOWS * window, whitened[~np.isnan(whitened)] ** 2
    blocks = energy[: len(energy) // size * size].reshape(-1, size)
    blocks = blocks[np.argsort(blocks.mean(axis=1))[: max(int(_QUIET_SHARE * len(blocks)), 1)]]
    if not len(blocks) or blocks.mean() < _LEAST_POWER:
        return 0
    blocks -= blocks.mean(axis=1, keepdims=True)
    lagged = fft.irfft(np.abs(fft.rfft(blocks, 2 * size)) ** 2)[:, : _LONGEST_WINDOWS * window + 1]
    alike = np.mean(lagged / np.maximum(lagged[:, :1], np.finfo(float).tiny), axis=0)
    period = window + int(np.argmax(alike[window:]))
    # Between its peaks, a wave's energy correlates negatively and a coda's positively.
    between = np.abs(np.quantile(alike[1:period], [0.1, 0.7])).max()
    return period if alike[period] > max(_LEAST_CORRELATION, 3 * between) else 0
