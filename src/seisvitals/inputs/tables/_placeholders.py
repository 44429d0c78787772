"""Magnitudes that stand for "none": one value that far more events have than the values near it."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers

# Wide enough to hold the next tenth, where only some of the magnitudes were rounded to tenths.
_NEAR = 0.15
_FEWEST_OTHER_VALUES = 4
_LEAST_EXCESS = 1.4
# Poisson's deviance, at six standard deviations.
_LEAST_DEVIANCE = 36
_MOST_PILES, _PLAIN_EXCESS = 2, 20
_MOST_TRIED = 20


def find_placeholders(magnitudes: Floats) -> list[float]:
    values, counts = np.unique(magnitudes[np.isfinite(magnitudes)].round(5), return_counts=True)
    if len(values) <= _FEWEST_OTHER_VALUES:
        return []
    is_usual = np.ones(len(values), bool)
    excess = {}
    # An isolated pile may be smaller than the real values' counts, so the ends are tried too.
    for place in dict.fromkeys([*np.argsort(-counts)[:_MOST_TRIED], 0, 1, len(values) - 1]):
        others = is_usual & (np.arange(len(values)) != place)
        if others.sum() < _FEWEST_OTHER_VALUES:
            break
        count, expected = counts[place], _expected(values[place], values[others], counts[others])
        deviance = 2 * (count * np.log(count / expected) - count + expected)
        if count > _LEAST_EXCESS * expected and deviance > _LEAST_DEVIANCE:
            excess[float(values[place]) + 0.0] = count / expected
            is_usual[place] = False
    if len(excess) > _MOST_PILES:
        # Many piles come from rounding, as to halves. A placeholder stands far above those too.
        usual = np.median(list(excess.values()))
        return sorted(value for value in excess if excess[value] > _PLAIN_EXCESS * usual)
    return sorted(excess)


def _expected(value: float, others: Floats, counts: Integers) -> float:
    """The most events that the neighbouring values lead one to expect at `value`."""
    distances = np.abs(others - value)
    nearest = np.sort(others[np.argsort(distances)[:_FEWEST_OTHER_VALUES]])
    gaps = np.diff(nearest)
    is_near = distances <= max(_NEAR, 1.5 * gaps.max())
    is_above = others > value
    expected = counts[is_near & ~is_above].max(initial=0) + 1.0
    if (is_near & is_above).any():
        # Counts fall as magnitudes rise, so the lowest value of a cut catalogue is its fullest.
        step = others[is_above][0] - value
        mean_rise = np.average(others[is_above] - value, weights=counts[is_above])
        rise = mean_rise / max(mean_rise - step, mean_rise / 30)
        expected = max(expected, (counts[is_near & is_above].max() + 1) * rise)
    return float(expected)
