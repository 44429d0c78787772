"""Samples that are not ground motion: missing, filled in, constant, spiked or clipped."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.scan._fills import (
    FEWEST_EQUAL,
    HUGE,
    INT32_LIMIT,
    is_chosen_value,
    is_drawn,
    is_marker,
    screening_levels,
    stands_apart,
    straight_run,
)

MISSING, ZEROS, STUCK = 0, 1, 2
_VALID = -1
_LEAP = 8
STRETCH_KINDS = ("missing", "zeros", "stuck")
SHORTEST_FILL = 16
SPIKE_SURROUND = 12
_CALMER = 3.5  # than its leap, the surroundings of a spike of one sample
_STRIDE = SHORTEST_FILL // 2
_PROBES, _AT_ONCE = 1000, 64 * _STRIDE


@compiled
def invalid_stretches(samples: Floats, shortest_stuck: int) -> Integers:
    """Rows of (first, stop, kind), in order. What is surely a gap's fill counts as missing.

    A clipped peak is flat too, and a quiet axis has runs of one value by chance. So a constant
    counts from `shortest_stuck` samples on, and a shorter one only among lively samples.
    """
    found = [(0, 0, 0)][:0]
    size = len(samples)
    tolerance, usual_bend = screening_levels(samples)
    leap = _LEAP * max(usual_bend, tolerance)
    shortest_line = SHORTEST_FILL if usual_bend > tolerance else 4 * SHORTEST_FILL
    i = done = checked = straight_until = 0
    stride = 1
    while i < size:
        if i >= checked:
            checked = i + _AT_ONCE
            is_plain = _is_plain(samples[i : checked + _STRIDE + 2], leap)
            stride = _STRIDE if is_plain else 1
            if is_plain:
                i += _next_line(samples[i : checked + _STRIDE], tolerance)
                if i >= checked:
                    continue
        value, first, stop, kind = samples[i], i, i + 1, _VALID
        if not abs(value) < HUGE:
            while stop < size and not abs(samples[stop]) < HUGE:
                stop += 1
            kind = MISSING
        elif (
            stride == 1
            or i + _STRIDE >= size
            or _are_in_line(
                value, samples[i + 2], samples[i + 4], samples[i + 6], samples[i + 8], tolerance
            )
        ):
            while first > done and samples[first - 1] == value:
                first -= 1
            while stop < size and samples[stop] == value:
                stop += 1
            if stop - first >= min(FEWEST_EQUAL, size) or abs(value) >= INT32_LIMIT:
                kind = _kind_of_constant(samples, first, stop, shortest_stuck, leap)
            if kind != MISSING and straight_until <= i < size - _STRIDE:
                slope = (samples[i + _STRIDE] - value) / _STRIDE
                begin, straight_until = straight_run(samples, i, done, slope, tolerance)
                # A gentle slope, in whole counts, is a row of constants.
                shortest = shortest_line if kind == _VALID else stop - first + _STRIDE
                if (
                    straight_until - begin >= shortest
                    and _lively(samples, begin, straight_until, 2)
                    and is_drawn(samples, begin, straight_until, shortest_stuck)
                ):
                    first, stop, kind = begin, straight_until, MISSING
        if kind != _VALID:
            found.append((first, stop, kind))
            done = stop
        i = max(i + stride, stop)
    rows = np.empty((len(found), 3), np.int64)
    for k, row in enumerate(found):
        rows[k, 0], rows[k, 1], rows[k, 2] = row
    return rows


@compiled
def _kind_of_constant(
    samples: Floats, first: int, stop: int, shortest_stuck: int, leap: float
) -> int:
    value, length = samples[first], stop - first
    kind = ZEROS if value == 0 else STUCK
    if abs(value) > 9000 and is_marker(samples, first, stop):
        return MISSING
    if length >= min(shortest_stuck, len(samples)):
        return kind
    if length < SHORTEST_FILL:
        is_fill = first > 0 and abs(value - samples[first - 1]) > leap
    else:
        is_fill = _lively(samples, first, stop, 4 if value == 0 else 2)
        if is_fill and (value == 0 or is_drawn(samples, first, stop, shortest_stuck)):
            return ZEROS if value == 0 else MISSING
    if is_fill and is_chosen_value(value) and stands_apart(samples, first, stop):
        return ZEROS if value == 0 else MISSING
    return _VALID


@compiled
def _is_plain(samples: Floats, leap: float) -> bool:
    """Whether no single sample needs a look."""
    size, later = len(samples), samples[1:]
    total, leaps = abs(samples[0]), 0
    for i in range(size - 1):
        step = abs(later[i] - samples[i])
        total += step
        leaps += step > leap
    # No sample is larger than the first one and all the steps. NaN fails the comparison too.
    is_plain = total < INT32_LIMIT
    if leaps:
        for i in range(size - 2):
            is_plain &= (later[i] != later[i + 1]) | (abs(later[i] - samples[i]) <= leap)
    return bool(is_plain)


@compiled
def _next_line(samples: Floats, tolerance: float) -> int:
    """Where the first stride begins that may be constant or straight, or else `_AT_ONCE`."""
    for k in range((len(samples) - 1) // _STRIDE):
        i = k * _STRIDE
        a, b, c, d, e = samples[i], samples[i + 2], samples[i + 4], samples[i + 6], samples[i + 8]
        if _are_in_line(a, b, c, d, e, tolerance):
            return i
    return _AT_ONCE


@compiled
def _are_in_line(a: float, b: float, c: float, d: float, e: float, tolerance: float) -> bool:
    """Of five samples at equal intervals. One branch is cheap, since few pass it. More are not."""
    if not max(abs(a + e - 2 * c), abs(b + d - 2 * c)) <= tolerance:
        return False
    rises = (a <= b) & (b <= c) & (c <= d) & (d <= e)
    return rises | ((a >= b) & (b >= c) & (c >= d) & (d >= e))


@compiled
def _lively(samples: Floats, first: int, stop: int, one_in: int) -> bool:
    """Whether fewer than `one_in` of the samples around a stretch have its value."""
    value, equal, seen = samples[(first + stop) // 2], 0, 0
    for i in range(max(first - 2 * SHORTEST_FILL, 0), first):
        equal, seen = equal + (samples[i] == value), seen + 1
    for i in range(stop, min(stop + 2 * SHORTEST_FILL, len(samples))):
        equal, seen = equal + (samples[i] == value), seen + 1
    return one_in * equal < seen or not seen


@compiled
def moments(samples: Floats) -> tuple[float, float, float, float]:
    """The mean, the sum of squared deviations, the minimum and the maximum."""
    origin, total, squares = samples[0], 0.0, 0.0
    # Ordered as integers, the extremes vectorise; as floats they may not, for fear of NaN.
    low = high = _ordered(np.float64(origin).view(np.int64))
    for i in range(len(samples)):
        deviation, key = samples[i] - origin, _ordered(np.float64(samples[i]).view(np.int64))
        total, squares = total + deviation, squares + deviation * deviation
        low, high = min(low, key), max(high, key)
    least = np.int64(_ordered(low)).view(np.float64)
    most = np.int64(_ordered(high)).view(np.float64)
    shift = total / len(samples)
    return origin + shift, max(squares - total * shift, 0.0), least, most


@compiled
def _ordered(bits: np.int64) -> np.int64:
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@compiled
def step_sizes(samples: Floats) -> tuple[float, float]:
    """The typical step between samples, as a σ, and the least step: one count, in any unit."""
    stride = max(len(samples) // _PROBES, 1) | 1
    steps, total, least = np.empty((len(samples) + stride - 2) // stride), 0.0, np.inf
    for k in range(len(steps)):
        steps[k] = step = abs(samples[k * stride + 1] - samples[k * stride])
        total += step
        least = step if 0 < step < least else least
    if total == 0:
        for i in range(1, len(samples)):
            if samples[i] != samples[i - 1]:
                least = min(least, abs(samples[i] - samples[i - 1]))
        return 0.0, least if least < np.inf else 0.0
    typical = total / len(steps)
    for _ in range(3):  # leave the events out, without the cost of a median
        total, count, limit = 0.0, 0, max(3 * typical, least)
        for k in range(len(steps)):
            total += steps[k] if steps[k] <= limit else 0.0
            count += steps[k] <= limit
        typical = total / count
    return 1.3 * typical, least


@compiled
def find_spikes(samples: Floats, typical_step: float, count_size: float) -> Integers:
    """Where one to three samples leap far from quiet neighbours and come back.

    Ground motion has passed an anti-alias filter, and cannot do that.
    """
    found = [0][:0]
    leap = max(7 * typical_step, 9.5 * count_size)
    last = len(samples) - SPIKE_SURROUND - 4
    resume = 0
    for first in range(SPIKE_SURROUND + 1, last, _AT_ONCE):
        stretch = samples[first - 1 : min(first + _AT_ONCE, last)]
        leaps = 0
        for i in range(len(stretch) - 1):
            leaps += abs(stretch[i + 1] - stretch[i]) > leap
        if leaps == 0:
            continue
        for i in range(first, first + len(stretch) - 1):
            if i >= resume and abs(samples[i] - samples[i - 1]) > leap and _is_spike(samples, i):
                found.append(i)
                resume = i + 4
    return np.array(found, np.int64)


@compiled
def _is_spike(samples: Floats, first: int) -> bool:
    leap = abs(samples[first] - samples[first - 1])
    roughness = 0.0
    for i in range(first - SPIKE_SURROUND, first):
        roughness = max(roughness, abs(samples[i] - samples[i - 1]))
        if roughness > leap / _CALMER:  # as within any event
            return False
    for stop in range(first + 1, first + 4):
        worst = max(roughness, abs(samples[stop] - samples[first - 1]))
        for i in range(stop, stop + SPIKE_SURROUND):
            worst = max(worst, abs(samples[i + 1] - samples[i]))
        # A sharp P wave can be two or three samples wide, but it swings back past the baseline.
        is_calm = worst <= leap / (_CALMER if stop == first + 1 else 10)
        if is_calm and abs(samples[stop] - samples[stop - 1]) > leap / 2:
            return True
    return False


@compiled
def on_rails(
    samples: Floats, mean: float, low: float, high: float, count_size: float, transient: bool
) -> int:
    """How many samples sit on a rail; 0 if they do not pile up there.

    Under any natural peak the samples grow more frequent inward. On a rail they do the opposite.
    A soft rail is only looked for in a `transient`, since steady hum also piles up at its crests.
    """
    hard = soft = 0
    for extreme in (low, high):
        reach = abs(extreme - mean)
        if reach < 12 * count_size or reach == 0:
            continue
        crowd = 0
        for i in range(len(samples)):
            crowd += abs(samples[i] - extreme) <= 0.01 * reach
        if crowd < 2:
            continue
        fringe = max(3.5 * count_size, 0.003 * reach)
        on = beside = near = inward = 0
        for i in range(len(samples)):
            depth = abs(samples[i] - extreme)
            on += depth == 0
            beside += depth <= fringe
            near += depth <= 0.01 * reach
            inward += depth <= 0.05 * reach
        if on >= 2 and on > 2 * (beside - on):
            hard += on
        if transient and reach > 300 * count_size and near >= 4 and near > 2 * (inward - near):
            soft += near
    return max(hard if hard >= 4 else 0, soft if soft >= 8 else 0)
