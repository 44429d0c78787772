"""From the stretches that a method marks to events: one for each, however close they lie."""

from itertools import pairwise

import numpy as np
from scipy import fft

from seisvitals.arrays import Floats, Integers
from seisvitals.scan.arrivals import later_onsets, slowed
from seisvitals.segmentation.onsets import refine_onset

_EVIDENCE = 16.0
_NOISE_FLUTTERS, _MOST_DEMANDED = 5.0, 8.0


def split_events(whitened: Floats, spans: Integers, window: int, separation: int) -> Integers:
    """Rows of [first, stop), in a record whose noise is white with a σ of 1.

    Spans that may be one event (an S wave after its P, a coda that flickers) are taken together,
    and then cut wherever the energy leaps. `window` and `separation` are in samples.
    """
    energy, events = whitened**2, []
    least_peak = _least_peak(energy, window)
    waiting, ended = spans.tolist()[::-1], 0
    while waiting:
        start, end = waiting.pop()
        chain = [(start, end)]
        period = _period(whitened[start : start + 20 * window])
        own_window, own_separation = slowed(window, separation, period)
        while waiting and waiting[-1][0] < max(
            start + own_separation,
            end + np.clip((end - start) // 4, 2 * own_window, 20 * own_window),
        ):
            chain.append(waiting.pop())
            end = chain[-1][1]
        while chain and not _is_signal(
            energy[chain[0][0] : chain[0][1]], energy[start:end], window, least_peak
        ):
            start = chain.pop(0)[1]
        if not chain:
            continue
        start = refine_onset(
            whitened, chain[0][0], min(window, max(chain[0][1] - chain[0][0], window // 2)), ended
        )
        first = max(start - own_window, 0)
        later = later_onsets(
            energy[first : end + own_window], start - first, end - first, own_window, own_separation
        )
        for onset, limit in pairwise([start, *(first + later).tolist(), end]):
            ends = [min(b, limit) for a, b in chain if a < limit - window // 2 and b > onset]
            events.append((onset, max(ends, default=limit)))
        ended = end
    return np.array(events, np.int64).reshape(-1, 2)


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


def _is_signal(energy: Floats, chain: Floats, window: int, least_peak: float) -> bool:
    """By the log-likelihood ratio of a larger variance, which noise alone does not reach."""
    power = max(float(energy.mean()), 1.0)
    return bool(
        len(energy) * (power - 1 - np.log(power)) / 2 > _EVIDENCE
        and _means(chain, window).max() > least_peak
    )
