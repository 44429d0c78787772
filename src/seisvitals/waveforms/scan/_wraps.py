"""Wrap-around: a sample too large for its word comes back at the other end of the range."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled

_SHORTEST_WORD = 256  # counts
_MARGIN, _MOST_SAMPLES = 6, 512
_SMOOTHER = 3.0
_SCRAMBLED_SAMPLES = 48
# Each row predicts a sample from the two before it: as a constant, or as a swing at one frequency.
_PREDICTORS = np.array(
    [(0.0, 0.0), (1.0, 0.0), (2.0, -1.0)]
    + [(weight * r, -r * r) for r in (1.0, 0.8) for weight in np.arange(-1.9, 2, 0.2)]
)


@compiled
def wrapped_samples(
    samples: Floats, mean: float, low: float, high: float, count_size: float
) -> int:
    """How many samples have wrapped round: those that, put back, make a far smoother wave."""
    if high - low < _SHORTEST_WORD / 2 * count_size:
        return 0
    is_whole = low == np.floor(low) and high == np.floor(high)
    # In other units than counts the word is not known, but many wraps nearly fill it.
    word = 2.0 ** np.ceil(np.log2(high - low + 1)) if is_whole else 1.02 * (high - low)
    is_signed = is_whole and -word / 2 <= low < 0 < high < word / 2
    centre = 0.0 if is_signed else (low + high) / 2
    if min(high - centre, centre - low) < word / 8 or not (
        is_signed or abs(mean - centre) < word / 8
    ):
        return 0
    leaps, later = 0, samples[1:]
    for i in range(len(later)):
        leaps += abs(later[i] - samples[i]) > word / 2
    if not leaps:
        return 0
    first, last = 1, len(samples) - 1
    while abs(samples[first] - samples[first - 1]) <= word / 2:
        first += 1
    last = min(last, first + _MOST_SAMPLES)
    while abs(samples[last] - samples[last - 1]) <= word / 2:
        last -= 1
    part = samples[max(first - _MARGIN, 0) : last + _MARGIN] - mean
    as_recorded, unwrapped, wrapped = np.inf, np.inf, 0
    # Backward, a sharp onset comes last, where a wrong guess at it misleads little.
    for ordered in (part, part[::-1].copy()):
        for k in range(len(_PREDICTORS)):
            as_recorded = min(as_recorded, _misfit(ordered, _PREDICTORS[k], 0.0, as_recorded)[0])
    for ordered in (part, part[::-1].copy()):
        for k in range(len(_PREDICTORS)):
            limit = min(unwrapped, as_recorded / _SMOOTHER)
            misfit, moved = _misfit(ordered, _PREDICTORS[k], word, limit)
            if misfit < limit:
                unwrapped, wrapped = misfit, moved
    if not wrapped and is_signed and min(high, -low) > 0.47 * word:
        # Many words too large, a wave cannot be put back. Each leap stands for one wrap.
        is_white = as_recorded > 0.7 * np.sum(part * part)
        return leaps if is_white and _is_scrambled(part, word) else 0
    return wrapped if is_whole or wrapped >= 4 else 0


@compiled
def _is_scrambled(samples: Floats, word: float) -> bool:
    """Whether some stretch is spread evenly over the word. Ground motion has rarer peaks."""
    total = 0.0
    for i in range(len(samples)):
        total += samples[i] ** 2
        if i >= _SCRAMBLED_SAMPLES:
            total -= samples[i - _SCRAMBLED_SAMPLES] ** 2
        if total > 0.85 * _SCRAMBLED_SAMPLES * word**2 / 12:
            return True
    return False


@compiled
def _misfit(samples: Floats, weights: Floats, word: float, limit: float) -> tuple[float, int]:
    """The squared error of prediction, up to `limit`, and how many samples were moved.

    Each sample moves by whole words to lie nearest its prediction. With a word of 0, none does.
    """
    older, previous, total, moved = samples[0], samples[1], 0.0, 0
    for sample in samples[2:]:
        predicted = weights[0] * previous + weights[1] * older
        if word and abs(predicted - sample) > word / 2:
            sample, moved = sample + word * np.rint((predicted - sample) / word), moved + 1
        total += (sample - predicted) ** 2
        if total >= limit:
            break
        older, previous = previous, sample
    return total, moved
