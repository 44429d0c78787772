"""How sure a detection is: the chance that the sensor's noise alone would have stayed below it."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.events.tuning.peaks import STEP_DB, TOP, Bytes

STRETCH = 1024
"""The cells that share a fit of the noise: about four minutes."""
# Asking as much of three such spans leaves pure noise a mean confidence of a quarter, so that
# sensors which all fire all the time do not make a majority.
_TRIES = 3
_LEAST_SCALE = 0.03
_PER_STEP = STEP_DB / 10 * np.log(10)
_AT_QUARTILE, _AT_MEDIAN = -np.log(-np.log([0.25, 0.5]))


@compiled
def fit_noise(steps: Bytes) -> Floats:
    """Sensors by stretches: the location and scale of a Gumbel law for the cells' peak ratios.

    They come from the lower quartile and the median, which events hardly move.
    """
    sensors, cells = steps.shape
    noise = np.empty((sensors, -(-cells // STRETCH), 2))
    counts = np.empty(TOP + 1, np.int64)
    for sensor in range(sensors):
        for stretch in range(noise.shape[1]):
            counts[:] = 0
            first = max(min(stretch * STRETCH, cells - STRETCH), 0)
            for value in steps[sensor, first : first + STRETCH]:
                counts[value] += 1
            quartile, median = _quantile(counts, 0.25), _quantile(counts, 0.5)
            scale = max((median - quartile) / (_AT_MEDIAN - _AT_QUARTILE), _LEAST_SCALE)
            noise[sensor, stretch, 0] = max(median - _AT_MEDIAN * scale, 1.0)
            noise[sensor, stretch, 1] = scale
    return noise


@compiled
def confidence(noise: Floats, sensor: int, cell: int, peak: int, cells: int) -> float:
    """For a `peak`, in steps, that was the highest of `cells` cells near `cell`."""
    location, scale = noise[sensor, cell // STRETCH, 0], noise[sensor, cell // STRETCH, 1]
    excess = (np.exp(peak * _PER_STEP) - location) / scale
    return float(np.exp(-_TRIES * cells * np.exp(-excess)))


@compiled
def noise_level(noise: Floats, sensor: int, cell: int, chance: float) -> float:
    """The level, in steps, that the noise alone passes with this chance in a cell."""
    location, scale = noise[sensor, cell // STRETCH, 0], noise[sensor, cell // STRETCH, 1]
    return float(np.log(location - np.log(chance) * scale) / _PER_STEP)


@compiled
def _quantile(counts: Integers, share: float) -> float:
    wanted, below = share * counts[1:].sum(), 0
    for step in range(1, len(counts)):
        if counts[step] and below + counts[step] >= wanted:
            return float(np.exp((step - 0.5 + (wanted - below) / counts[step]) * _PER_STEP))
        below += counts[step]
    return 1.0
