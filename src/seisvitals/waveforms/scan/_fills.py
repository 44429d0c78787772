"""Samples that software wrote into a gap: a marker value, the last sample held, or a straight line.

Each is judged by the samples on either side. A quiet axis also stands still by chance, and a
clipped peak is also flat.
"""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled

HUGE = 1e19
"""No unit makes ground motion this large. NumPy fills with 1e20, and netCDF with 1e37."""
INT32_LIMIT = 2.0**31 - 1
FEWEST_EQUAL = 4
"""Fewer are a spike."""
_MARKERS = (-9999.0, -12345.0, -99999.0, -999999.0, 999999.0)
_CHOSEN_SIZES = tuple(map(float, (0, 999, 9999, 99_999, 999_999, 32_767, 32_768, 2**23 - 1, 2**23)))
_NEAR, _SIDE, _WIDE = 8, 32, 1 << 14
_FAR = 8
_ROUNDING = 5e-7  # of a second difference in float32, as a share of the samples
_LOG_ODDS = 40.0
_PROBES = 32


@compiled
def screening_levels(samples: Floats) -> tuple[float, float]:
    """How far a rounded line may bend, and how far the samples usually do. Rough, and quick."""
    least, total, count, largest = np.inf, 0.0, 0, 0.0
    for i in range(1, len(samples) - 1, max(len(samples) // _PROBES, 1)):
        bend = _bend(samples, i)
        if bend < INT32_LIMIT / 2 and abs(samples[i]) < INT32_LIMIT:
            total, count, largest = total + bend, count + 1, max(largest, abs(samples[i]))
            if bend > _ROUNDING * abs(samples[i]):
                least = min(least, bend)
    tolerance = (2.01 * least if least < np.inf else 0.0) + _ROUNDING * largest
    return tolerance, total / max(count, 1)


@compiled
def is_marker(samples: Floats, first: int, stop: int) -> bool:
    """Whether a constant is a value that commonly means "no data", with no signal near it."""
    value = samples[first]
    is_limit = INT32_LIMIT <= abs(value) <= INT32_LIMIT + 1
    if not is_limit and not (stop - first >= FEWEST_EQUAL and value in _MARKERS):
        return False
    for side in _sides(samples, first, stop):
        for sample in side:
            if sample != value and abs(value) / 2 < abs(sample) < HUGE:
                return False
    return True


@compiled
def is_chosen_value(value: float) -> bool:
    """Zero, all nines, or a word's limit: what a programmer would choose to mean no data."""
    return abs(value) in _CHOSEN_SIZES


@compiled
def stands_apart(samples: Floats, first: int, stop: int) -> bool:
    """Whether a constant lies far from live, calm samples. A wave does not reach a rail so."""
    value, sides = samples[first], 0
    for side in _sides(samples, first, stop):
        low, high, steps = np.inf, -np.inf, 0
        for i in range(len(side)):
            if side[i] != value and abs(side[i]) < HUGE:
                low, high = min(low, side[i]), max(high, side[i])
                steps += i > 0 and side[i] != side[i - 1]
        if len(side) < _SIDE:
            continue
        if 4 * steps < _SIDE or low == high or max(low - value, value - high) < _FAR * (high - low):
            return False
        sides += 1
    return sides > 0


@compiled
def is_held(samples: Floats, first: int, stop: int) -> bool:
    """Whether a long constant begins suddenly in a live axis, and is no rail."""
    if first < _SIDE:
        return False
    is_sudden = _is_too_smooth(samples[first - _SIDE : first], _SIDE - _NEAR, stop - first, 0.0)
    return stands_apart(samples, first, stop) or (is_sudden and not _is_rail(samples, first, stop))


@compiled
def straight_run(
    samples: Floats, seed: int, earliest: int, slope: float, tolerance: float
) -> tuple[int, int]:
    """The samples around `seed` that never turn back, and step by about `slope`."""
    first, stop, direction = seed, seed + 1, slope
    while stop < len(samples):
        step = samples[stop] - samples[stop - 1]
        if not abs(step - slope) <= tolerance or step * direction < 0:
            break
        stop, direction = stop + 1, direction + step
    while first > earliest:
        step = samples[first] - samples[first - 1]
        if not abs(step - slope) <= tolerance or step * direction < 0:
            break
        first, direction = first - 1, direction + step
    return first, stop


@compiled
def is_drawn(samples: Floats, first: int, stop: int, long: int) -> bool:
    """Whether a constant or a line is too smooth for the axis that it interrupts.

    Only a `long` line may reach past the samples. Anything else needs both sides in view, since a
    quiet axis before or after an event would look the same.
    """
    before, after = _sides(samples, first, stop)
    size = stop - first
    is_long_line = size >= long and samples[first] != samples[stop - 1]
    if min(len(before), len(after)) < _SIDE and not is_long_line:
        return False
    inner = samples[first + size // 8 + 1 : stop - size // 8 - 1]
    slope, low, high = (inner[-1] - inner[0]) / (len(inner) - 1), 0.0, 0.0
    steps, least_step = 0, np.inf
    for i in range(1, len(inner)):
        offset = inner[i] - inner[0] - slope * i
        low, high = min(low, offset), max(high, offset)
        if inner[i] != inner[i - 1]:
            steps, least_step = steps + 1, min(least_step, abs(inner[i] - inner[i - 1]))
    if len(before) < _SIDE and len(after) < _SIDE:  # a dead axis may drift by a count now and then
        return steps >= max(8, len(inner) // long) and high - low <= min(3 * least_step, 3.0)
    if len(before) == _SIDE and not _is_too_smooth(before, _SIDE - _NEAR, size, high - low):
        return False
    if len(after) == _SIDE and not _is_too_smooth(after, 1, size, high - low):
        return False
    return not _is_rail(samples, first, stop)


@compiled
def _is_too_smooth(side: Floats, near: int, size: int, spread: float) -> bool:
    """Whether noise like `side`'s could never stay within `spread` of a line for `size` samples.

    It must be as rough from `near` on, beside the stretch: on a rail, a filter's ringing fades.
    """
    total, beside, count_size, rougher = 0.0, 0.0, np.inf, 0
    for i in range(1, _SIDE - 1):
        total += _bend(side, i)
        beside += _bend(side, i) if near <= i < near + _NEAR - 1 else 0.0
    if 4 * beside * _SIDE < total * _NEAR:
        return False
    for i in range(1, _SIDE - 1):
        bend = _bend(side, i)
        if 64 * _SIDE * bend > total:
            count_size = min(count_size, bend)
    if not spread <= 3 * count_size:
        return False
    # Gaussian noise stays in a band with a chance of 0.66 times its width over the median bend.
    needed = max(0.66 * (spread + count_size) * np.exp(_LOG_ODDS / size), 1.9 * count_size)
    for i in range(1, _SIDE - 1):
        rougher += _bend(side, i) >= needed
    return 2 * rougher >= _SIDE


@compiled
def _is_rail(samples: Floats, first: int, stop: int) -> bool:
    """Whether nothing passes the stretch on one side, but for a filter's overshoot."""
    ends = samples[first], samples[stop - 1]
    swing = 0.0
    for side in _sides(samples, first, stop):
        for sample in side:
            if abs(sample) < INT32_LIMIT:
                swing = max(swing, min(abs(sample - ends[0]), abs(sample - ends[1])))
    is_passed_above = is_passed_below = False
    for sample in samples[max(first - _WIDE, 0) : stop + _WIDE]:
        is_passed_above |= sample > min(ends) + swing / 10
        is_passed_below |= sample < max(ends) - swing / 10
        if is_passed_above and is_passed_below:
            return False
    return True


@compiled
def _sides(samples: Floats, first: int, stop: int) -> tuple[Floats, Floats]:
    return samples[max(first - _SIDE, 0) : first], samples[stop : stop + _SIDE]


@compiled
def _bend(samples: Floats, i: int) -> float:
    return float(abs(samples[i - 1] + samples[i + 1] - 2 * samples[i]))
