"""Telling events that follow each other closely, by where the energy leaps from a fading coda."""

import numpy as np

from seisvitals._core._loop_tools import at_rank
from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled

SEPARATION_S = 0.225
"""Midway between the latest S wave after its P, 0.15 s, and the closest events, 0.3 s."""
WINDOW_S = 0.05
# What a window must hold, in noise powers, and how far it must rise over the one before.
_LEAST = 4.0
_LEAST_RISE, _MOST_RISE, _FLUTTERS = 2.0, 6.0, 2.0
# A machine: its level spreads no more than it flutters, for this long, within this range.
_STEADY, _STEADY_WINDOWS, _STEADY_RANGE = 1.25, 16, 4.5
# Shares of the last event's peak: of an arrival about as large, and of a coda that has faded.
_COMPARABLE, _FADED = 0.3, 0.5
_LONGEST_MEMORY = 12  # windows
_SLOWEST, _S_DELAY = 4.0, 6.0
# A late S wave: within this many separations, and its coda and itself over the P wave's peak.
_LATE_S, _UNFADED, _S_OVER_P = 3, 0.3, 2.0
_CODA_BLOCKS, _SURE, _LEAST_STEP = 14, 3.5, 0.35


def window_s(sta_s: float) -> float:
    """The window in which the scan looks for a leap."""
    return max(WINDOW_S, sta_s / 2)


def slowed(window: int, separation: int, period: float) -> tuple[int, int]:
    """A window must hold a whole period. And slow waves come from afar, so their S is late."""
    slowness = min(max(period / window, 1.0), _SLOWEST)
    return round(window * slowness), round(separation * (1 + _S_DELAY * (slowness - 1)))


@compiled
def later_onsets(energies: Floats, onset: int, stop: int, window: int, separation: int) -> Integers:
    """The onsets before `stop` of the events after the one at `onset`, which may be -1 for none.

    `energies` are in units of the noise, by sample or by block. An event's first `window` stands
    above the one before it by more than the record's codas flutter. That suffices for an arrival
    about as large as the last event, once that has faded; any other must stand twice as high over
    the recent coda. What comes within `separation` of an onset is its S wave, and so is
    a larger arrival soon after, if the P wave's coda had hardly faded by then.
    """
    size = len(energies)
    sums = running_sums(energies, 1e-3)
    found = np.empty(size // max(separation, 1) + 1, np.int64)
    count, peak, peak_at, rise = 0, 0.0, 0, 0.0
    resume = window // 2
    for i in range(max(onset, 0), min(stop, size - window + 1)):
        near = max(i - window, 0)
        before = (sums[i] - sums[near]) / max(i - near, 1)
        after = (sums[i + window] - sums[i]) / window
        if 0 <= onset <= near and before > peak:
            peak, peak_at = before, near
        if i < resume or after < max(_LEAST, _LEAST_RISE * before):
            continue
        if onset >= 0:
            if i + window < onset + separation:
                continue
            rise = rise or _telling_rise(sums, window)
            memory = min(max((i - onset) // (3 * window), 2), _LONGEST_MEMORY)
            coda = _highest(sums, i, window, max(3 * memory // 5, 1))
            is_comparable = coda < _FADED * peak and after > max(_COMPARABLE * peak, rise * coda)
            towering = 2 * min(rise, _MOST_RISE) * _highest(sums, i, window, memory)
            # An S wave leaps little from its own P, so it is also held against what came before.
            for calm in range(i - window, max(i - 3 * window, onset + separation) - 1, -window):
                coda = _highest(sums, calm, window, memory)
                is_comparable |= after > max(_COMPARABLE * peak, 2 * min(rise, _MOST_RISE) * coda)
            if not is_comparable and after < towering:
                continue
        leap = change_point(sums, near, min(i + window + window // 2, size))
        earliest = onset + separation if onset >= 0 else 0
        is_late_s = onset >= 0 and leap < onset + _LATE_S * separation
        is_late_s = is_late_s and _outgrows(sums, leap, window, peak)
        if earliest <= leap < min(stop, i + window) and not is_late_s:
            earliest = max(leap - 3 * separation // 4, earliest)
            onset, peak = _weaker_start(sums, peak_at, earliest, leap, window), 0.0
            found[count] = onset
            count += 1
        resume = max(i + window // 8, min(leap, i + window))
    return found[:count]


@compiled
def rising_span(energies: Floats, window: int, noise: float) -> tuple[int, int]:
    """From the first to the last rise that could be an onset: a quick way to rule a second out."""
    half = max(window // 2, 1)
    first = last = -1
    a = b = c = 0.0
    for k in range(len(energies) // half):
        d = energies[k * half : (k + 1) * half].sum()
        if c + d > max(2 * half * _LEAST * noise, 0.8 * _LEAST_RISE * (a + b)):
            first, last = k * half if first < 0 else first, k * half
        a, b, c = b, c, d
    return first, last


@compiled
def _outgrows(sums: Floats, leap: int, window: int, peak: float) -> bool:
    after = _highest(sums, min(leap + 3 * window, len(sums) - 1), window, 3)
    return _highest(sums, leap, window, 2) > _UNFADED * peak and after > _S_OVER_P * peak


@compiled
def _highest(sums: Floats, stop: int, window: int, count: int) -> float:
    """The greatest mean of the `count` windows before `stop`."""
    highest = 0.0
    for end in range(stop, max(stop - count * window, window - 1), -window):
        highest = max(highest, sums[end] - sums[end - window])
    return highest / window


@compiled
def _telling_rise(sums: Floats, window: int) -> float:
    """The rise from one window to the next that the codas' own flutter does not reach.

    Onsets add to the rises, so the flutter is read from how unevenly the energy falls. Where
    flutter is all that the level does, this is a machine and no coda, and no rise is telling.
    """
    stride = max(window // 4, 1)
    steps, levels, count = np.empty(len(sums) // stride), np.empty(len(sums) // stride), 0
    for i in range(window, len(sums) - window, stride):
        before, after = sums[i] - sums[i - window], sums[i + window] - sums[i]
        if min(before, after) > _LEAST * window:
            steps[count], levels[count] = np.log(after / before), after
            count += 1
    if count < 8:
        return _LEAST_RISE
    steps, levels = steps[:count], levels[:count]
    flutter = at_rank(steps, count // 2) - at_rank(steps, count // 8)
    spread = np.log(at_rank(levels, 3 * count // 4) / at_rank(levels, count // 4))
    if spread < _STEADY * flutter and _never_fades(sums, window):
        return np.inf
    return float(min(max(np.exp(_FLUTTERS * flutter), _LEAST_RISE), _MOST_RISE))


@compiled
def _never_fades(sums: Floats, window: int) -> bool:
    """Whether a long signal keeps near one level, once its flutter is averaged out."""
    span = 3 * window
    levels = (sums[span::window] - sums[: max(len(sums) - span, 0) : window]) / span
    loud = np.flatnonzero(levels > _LEAST)
    if len(loud) < _STEADY_WINDOWS:
        return False
    levels = levels[loud[0] + 2 : loud[-1] - 1]
    low, high = at_rank(levels, len(levels) // 10), at_rank(levels, 9 * len(levels) // 10)
    return bool(high - 1 < _STEADY_RANGE * (low - 1))


@compiled
def _weaker_start(sums: Floats, peak_at: int, earliest: int, leap: int, window: int) -> int:
    """A leap may be an S wave, whose P wave only lifted the last event's coda. Else `leap`.

    The coda's log energy falls along a line, and the scatter about it says what step is real.
    """
    block = max(window // 2, 1)
    size = min((leap - peak_at) // block, _CODA_BLOCKS)
    if size < 5:
        return leap
    first = leap - size * block
    edges = sums[first : leap + 1 : block]
    levels = np.log((edges[1:] - edges[:-1]) / block)
    times = np.arange(size) - (size - 1) / 2
    spread = np.sum(times * times)
    levels -= levels.mean() + times * (np.sum(times * levels) / spread)
    best, surest = leap, _SURE**2 * (1 + 6 / (size - 3))  # a short coda's scatter is unsure
    for k in range(max(-((first - earliest) // block), 2), size):
        step_spread = k * (size - k) / size - times[k:].sum() ** 2 / spread
        step = levels[k:].sum() / step_spread
        explained = step * step * step_spread
        scatter = max((np.sum(levels * levels) - explained) / (size - 3), 1e-3)
        is_signal = edges[-1] - edges[k] > 2.5 * (size - k) * block
        if is_signal and step > _LEAST_STEP and explained / scatter > surest:
            best, surest = first + k * block, explained / scatter
    if best == leap:
        return leap
    stop = min(best + window, leap)
    sharp = change_point(sums, max(best - window, earliest - 2), stop)
    return sharp if sharp < stop else best


@compiled
def running_sums(energies: Floats, floor: float) -> Floats:
    sums = np.zeros(len(energies) + 1)
    for i in range(len(energies)):
        sums[i + 1] = sums[i] + max(energies[i], floor)
    return sums


@compiled
def change_point(sums: Floats, first: int, stop: int) -> int:
    """Where the energy most likely steps up (Akaike's criterion), or else `stop`."""
    # Logarithms are dear, so a coarse search comes first.
    stride = max(int(np.sqrt(max(stop - first, 0) / 2)), 1)
    best, least, begin, end = stop, np.inf, first + 2, stop
    for step in (stride, 1):
        for k in range(begin, end, step):
            before = (sums[k] - sums[first]) / (k - first)
            after = (sums[stop] - sums[k]) / (stop - k)
            if after > before > 0:
                cost = (k - first) * np.log(before) + (stop - k) * np.log(after)
                if cost < least:
                    best, least = k, cost
        begin, end = max(best - stride, first + 2), min(best + stride, stop)
    return best
