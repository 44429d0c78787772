"""Where in a record the signal lies, and how it stands against the noise before it."""

import numpy as np

from seisvitals._core._loop_tools import at_rank, first_at_least
from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.scan.arrivals import change_point, running_sums

VISIBLE_RATIO = 3.0
"""The least peak STA over the noise at which a record shows a signal."""
_QUIET_RATIO = 1.8
_FAR_BELOW = 12.0
_FLUTTERS = 4.3


@compiled
def locate_signal(
    energies: Floats, sta: int, first: int, stop: int, floor: float
) -> tuple[float, float, float, int, int, int, int]:
    """Find the strongest signal whose peak lies in blocks [first, stop); `sta` is in blocks too.

    Returns the noise and the peak as mean squares, the number of blocks that the signal's energy
    would fill at its peak, and then the blocks of the onset, the peak's start, the energy's centre
    and the end. With no signal, the onset is -1 and the rest span the record.
    """
    size = len(energies)
    sta = min(sta, size)
    # Differences of running sums lose what is far below the total, and a noise of 0 divides.
    sums = running_sums(energies, max(floor, 1e-14 * energies.sum()))
    first = min(max(first, 0), size - sta)
    peak_at = _loudest(sums, sta, first, max(min(stop - sta, size - sta), first) + 1)
    peak = (sums[peak_at + sta] - sums[peak_at]) / sta
    averages = np.empty(size // sta)
    for i in range(len(averages)):
        averages[i] = (sums[(i + 1) * sta] - sums[i * sta]) / sta
    typical, quartile = at_rank(averages, len(averages) // 2), at_rank(averages, len(averages) // 4)
    # Where a signal fills much of the record, the median is no longer the noise.
    typical = min(typical, 2.5 * quartile)

    lead = max(first - 10 * sta, 0)
    # A pulse that is shorter than the STA may lie anywhere in its loudest window.
    middle = first_at_least(sums, sums[peak_at] + peak * sta / 2)
    onset = change_point(sums, lead, min(max(peak_at + (sta + 1) // 2, middle + 2), size))
    # The S wave is the sharpest change, but a weaker P wave may come before it.
    for _ in range(3):
        earlier = change_point(sums, lead, onset)
        if earlier >= onset or earlier < first or 2 * (earlier - lead) < sta:
            break
        before = (sums[earlier] - sums[lead]) / (earlier - lead)
        between = (sums[onset] - sums[earlier]) / (onset - earlier)
        noise = before if _is_noise(before, earlier - lead, sta, min(typical, between)) else typical
        if between < (2 + 2 * sta / (onset - earlier)) * noise:
            break
        onset = earlier
    before = sums[onset] / max(onset, 1)
    noise = before if _is_noise(before, onset, sta, typical) else typical
    # Noise in a narrow band flutters, and reaches a high STA by itself, given enough tries.
    flutter = 1 + _FLUTTERS * np.log1p(max(min(stop, size) - first, 0) / sta) * (
        1 - quartile / typical
    )
    if not peak > max(VISIBLE_RATIO, flutter) * noise:
        return min(typical, sums[size] / size), peak, 0.0, -1, peak_at, size // 2, size
    return _with_extent(sums, sta, noise, onset, peak_at)


@compiled
def follow_signal(
    energies: Floats, sta: int, onset: int, stop: int, noise: float
) -> tuple[float, float, float, int, int, int, int]:
    """What `locate_signal` gives, for a known onset and noise, and the next event at `stop`."""
    sums = running_sums(energies[:stop], max(1e-3 * noise, 1e-14 * energies.sum()))
    size = len(sums) - 1
    sta, onset = min(sta, size), min(onset, size - 1)
    first = min(onset, size - sta)
    peak_at = _loudest(sums, sta, first, size - sta + 1)
    peak = (sums[peak_at + sta] - sums[peak_at]) / sta
    if not peak > VISIBLE_RATIO * noise:
        return noise, peak, 0.0, -1, peak_at, len(energies) // 2, len(energies)
    return _with_extent(sums, sta, noise, onset, peak_at)


@compiled
def _with_extent(
    sums: Floats, sta: int, noise: float, onset: int, peak_at: int
) -> tuple[float, float, float, int, int, int, int]:
    size, peak = len(sums) - 1, (sums[peak_at + sta] - sums[peak_at]) / sta
    end = peak_at + sta
    span = min(2 * sta, size)
    while end + span <= size and sums[end + span] - sums[end] > _QUIET_RATIO * noise * span:
        end += 1
    end = size if end + span > size else min(end + sta, size)
    half = (sums[onset] + sums[end]) / 2
    centre = first_at_least(sums, half)
    sustain = (sums[end] - sums[onset] - noise * (end - onset)) / (peak - noise)
    return noise, peak, sustain, onset, peak_at, centre, end


@compiled
def _is_noise(lead_power: float, blocks: int, sta: int, typical: float) -> bool:
    """A short lead can be quiet by chance: it is believed only if far below the record's level."""
    if blocks >= 4 * sta:
        return lead_power <= _QUIET_RATIO * typical
    return (
        2 * blocks >= sta
        and (_QUIET_RATIO + _FAR_BELOW * (sta / blocks) ** 2) * lead_power < typical
    )


@compiled
def _loudest(sums: Floats, sta: int, first: int, stop: int) -> int:
    best = first
    for i in range(first, stop):
        if sums[i + sta] - sums[i] > sums[best + sta] - sums[best]:
            best = i
    return best
