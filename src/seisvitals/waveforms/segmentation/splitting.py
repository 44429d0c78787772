"""From the stretches that a method marks to events: one for each, however close they lie."""

from collections.abc import Iterator
from itertools import dropwhile, pairwise

import numpy as np
from scipy import fft

from seisvitals._core.arrays import Floats, Integers
from seisvitals.waveforms.scan.arrivals import later_onsets, slowed
from seisvitals.waveforms.segmentation.onsets import evidence, refine_onset
from seisvitals.waveforms.segmentation.ringing import ringing_onsets

_EVIDENCE = 16.0  # which noise alone does not reach
_LONGEST_LULL, _PLAIN = 20, 3.0
_STIR = 1.5  # with no such rise in the energy, a coda is not worth the cost of forecasting
_NOISE_FLUTTERS, _MOST_DEMANDED = 5.0, 8.0


def split_events(whitened: Floats, spans: Integers, window: int, separation: int) -> Integers:
    """Rows of [first, stop), in a record whose noise is white with a σ of 1.

    Spans that may be one event (an S wave after its P, a coda that flickers) are taken together,
    and then cut wherever the energy leaps. `window` and `separation` are in samples.
    """
    events: list[tuple[int, int]] = []
    energy = whitened**2
    least_peak = _least_peak(energy, window)
    for chain, period in _chains(whitened, spans, window, separation):
        stop = chain[-1][1]
        if _means(energy[chain[0][0] : stop], window).max() <= least_peak:
            continue
        chain = list(dropwhile(lambda span: evidence(energy[slice(*span)]) < _EVIDENCE, chain))
        if not chain:
            continue
        (rough, end), ended = chain[0], events[-1][1] if events else 0
        # Noise just before an event may be marked with it.
        means = _means(energy[rough:end], window)
        rough += int(np.argmax(means >= min(_PLAIN, (1 + means.max()) / 2)))
        start = refine_onset(whitened[:end], rough + window // 2, window, ended)
        later = _later_onsets(whitened, start, stop, period, *slowed(window, separation, period))
        for onset, limit in pairwise([start, *later, stop]):
            ends = [min(b, limit) for a, b in chain if a < limit - window // 2 and b > onset]
            events.append((onset, max(ends, default=limit)))
    return np.array(events, np.int64).reshape(-1, 2)


def _chains(
    whitened: Floats, spans: Integers, window: int, separation: int
) -> Iterator[tuple[list[list[int]], float]]:
    """The spans that lie near enough to be one event, and the period of its waves."""
    waiting = spans.tolist()[::-1]
    while waiting:
        chain = [waiting.pop()]
        start, end = chain[0]
        period = _period(whitened[start : start + _LONGEST_LULL * window])
        own_window, own_separation = slowed(window, separation, period)
        while waiting:
            lull = min(max((end - start) // 4, 2 * own_window), _LONGEST_LULL * own_window)
            if waiting[-1][0] >= max(start + own_separation, end + lull):
                break
            chain.append(waiting.pop())
            end = chain[-1][1]
        yield chain, period


def _later_onsets(
    whitened: Floats, start: int, stop: int, period: float, window: int, separation: int
) -> list[int]:
    first = max(start - window, 0)
    energy = whitened[first : stop + window] ** 2
    means = _means(energy, window)[max(start - first + separation - window, 0) :]
    if np.any(means[window:] > _STIR * np.maximum(means[:-window], 2.0)):
        # Two sines beat, and so the energy may leap where nothing arrives: the forecast decides.
        rung = ringing_onsets(whitened[start:stop], period, window, separation)
        if rung is not None:
            return [start + onset for onset in rung]
    leaps = later_onsets(energy, start - first, stop - first, window, separation)
    return [first + onset for onset in leaps.tolist()]


def _period(whitened: Floats) -> float:
    """In samples, at the median frequency of what stands above the noise; 0 if little does."""
    power = np.abs(fft.rfft(whitened, size := fft.next_fast_len(len(whitened), real=True))) ** 2
    over_noise = np.cumsum(power[1:] - len(whitened))
    if not len(over_noise) or over_noise[-1] < len(whitened) * len(power):
        return 0.0
    cycles = 1 + np.argmax(over_noise >= over_noise[-1] / 2)
    return float(size / cycles)


def _means(energy: Floats, window: int) -> Floats:
    sums = np.append(0.0, np.cumsum(energy))
    window = min(window, len(energy))
    return np.asarray((sums[window:] - sums[:-window]) / window)


def _least_peak(energy: Floats, window: int) -> float:
    """Real noise swells and fades by more than chance, and an event must stand above that."""
    low, high = np.quantile(_means(energy, 4 * window), [0.05, 0.3]).clip(min=1e-3)
    excess = (np.log(high / low) / 1.12) ** 2 - 2 / (4 * window)
    return float(min(np.exp(_NOISE_FLUTTERS * np.sqrt(max(excess, 0.0))), _MOST_DEMANDED))
