"""Samples that are not ground motion: missing, constant, spiked or clipped."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled

MISSING, ZEROS, STUCK = 0, 1, 2
STRETCH_KINDS = ("missing", "zeros", "stuck")
SHORTEST_FILL = 16
SPIKE_SURROUND = 12
_STRIDE = SHORTEST_FILL // 2
_PROBES, _AT_ONCE = 1000, 64 * _STRIDE


@compiled
def invalid_stretches(samples: Floats, shortest_stuck: int) -> Integers:
    """Rows of (first, stop, kind), in order.

    A clipped peak is flat too, and a quiet axis has runs of zeros by chance. So a constant counts
    from `shortest_stuck` samples on, and fewer zeros only where the samples around are lively.
    """
    found = [(0, 0, 0)][:0]
    size = len(samples)
    i = done = checked = 0
    stride = 1
    while i < size:
        if i >= checked:
            checked = i + _AT_ONCE
            is_finite, repeats = _glance(samples[i : checked + _STRIDE])
            stride = _STRIDE if is_finite else 1
            if is_finite and not repeats:
                i = checked
                continue
        value, first, stop = samples[i], i, i + 1
        if not abs(value) < np.inf:
            while stop < size and not abs(samples[stop]) < np.inf:
                stop += 1
            found.append((first, stop, MISSING))
            done = stop
        elif i + _STRIDE < size and samples[i + _STRIDE] == value:
            while first > done and samples[first - 1] == value:
                first -= 1
            while stop < size and samples[stop] == value:
                stop += 1
            filled = value == 0 and stop - first >= SHORTEST_FILL and _lively(samples, first, stop)
            if filled or stop - first >= min(shortest_stuck, size):
                found.append((first, stop, ZEROS if value == 0 else STUCK))
                done = stop
        i = max(i + stride, stop)
    rows = np.empty((len(found), 3), np.int64)
    for k, row in enumerate(found):
        rows[k, 0], rows[k, 1], rows[k, 2] = row
    return rows


@compiled
def _glance(samples: Floats) -> tuple[bool, bool]:
    """Whether all are finite, and whether a stride may be constant."""
    total, repeats = 0.0, 0
    for i in range(len(samples)):
        total += samples[i]
    for k in range((len(samples) - 1) // _STRIDE):
        first, half, last = samples[k * _STRIDE], _STRIDE // 2, samples[k * _STRIDE + _STRIDE]
        repeats += (first == samples[k * _STRIDE + half]) & (first == last)
    # Numba's isfinite is x - x, which is folded to 0 where sums may be reordered.
    return bool(abs(total) < np.inf), repeats > 0


@compiled
def _lively(samples: Floats, first: int, stop: int) -> bool:
    zeros = seen = 0
    for i in range(max(first - 2 * SHORTEST_FILL, 0), first):
        zeros, seen = zeros + (samples[i] == 0), seen + 1
    for i in range(stop, min(stop + 2 * SHORTEST_FILL, len(samples))):
        zeros, seen = zeros + (samples[i] == 0), seen + 1
    return 4 * zeros < seen


@compiled
def moments(samples: Floats) -> tuple[float, float, float, float]:
    """The mean, the sum of squared deviations, the minimum and the maximum."""
    origin, total, squares = samples[0], 0.0, 0.0
    # Ordered as integers, the extremes vectorise; as floats they may not, for fear of NaN.
    bits = samples.view(np.int64)
    low = high = _ordered(bits[0])
    for i in range(len(samples)):
        deviation, key = samples[i] - origin, _ordered(bits[i])
        total, squares = total + deviation, squares + deviation * deviation
        low, high = min(low, key), max(high, key)
    extremes = np.array([_ordered(low), _ordered(high)]).view(np.float64)
    shift = total / len(samples)
    return origin + shift, max(squares - total * shift, 0.0), extremes[0], extremes[1]


@compiled
def _ordered(bits: int) -> int:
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
    for first in range(SPIKE_SURROUND + 1, last, 64):
        stretch = samples[first - 1 : min(first + 64, last)]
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
    for stop in range(first + 1, first + 4):
        worst = max(roughness, abs(samples[stop] - samples[first - 1]))
        for i in range(stop, stop + SPIKE_SURROUND):
            worst = max(worst, abs(samples[i + 1] - samples[i]))
        # A sharp P wave can be two or three samples wide, but it swings back past the baseline.
        is_calm = worst <= leap / (3.5 if stop == first + 1 else 10)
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
