"""How far above the fullest magnitude bin a catalogue is complete.

The fullest bin is a steady estimate, but lies too low where detection fades gradually: by 0.25
for a fade with a standard deviation of 0.2. It also moves with the b-value. One window has too few
events to say by how much, so all the windows are laid peak on peak and the fade is measured once.

Counts are Gutenberg–Richter's law times a detection curve, so weighting them by 10^(k·m) changes b
and nothing else. They are first weighted to b = 1. Catalogues that differ only in b then give the
same counts, and so the same m_min, whatever the shape of their fade.
"""

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import log_ndtr, ndtr

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity._stack import UNIT_BETA, Stack
from seisvitals.coverage.sensitivity.fitting import local_lines
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.windows import Windows

RECORDED_SHARE = 0.95
_QUANTILE = 0.3
# In magnitude, from the peak at b = 1. Further up, a real catalogue's b drifts, and that cannot be
# told from the end of a very wide fade.
_FITTED_RANGE, _HIGHEST = (-1.2, 0.9), 0.4
# Counts below this share of the events per unit of magnitude weigh little: they may be strays.
_SPARSE = 0.02
# What it costs the fit to change β by 1, and to make the fade wholly angular.
_SLOPE_COST, _SKEW_COST = 0.06, 0.03


def steady_peaks(windows: Windows, peaks: Floats, bins: Bins) -> Floats:
    """`peaks` at their mean height, but rising as a low quantile of each window's magnitudes does.

    That is known far better than the fullest bin, whose errors would pass for a gradual fade.
    """
    edges = (bins.first + np.arange(bins.count + 1) - 0.5) * bins.width
    below = np.cumsum(windows.counts, axis=1) / windows.events[:, None]
    levels = [np.interp(_QUANTILE, [0, *shares], edges) for shares in below]
    smooth = local_lines(np.log10(windows.distance_m), np.sqrt(windows.events)) @ levels
    return np.asarray(smooth + np.average(peaks - smooth, weights=windows.events))


def peak_correction(counts: Integers, peaks: Floats, bins: Bins, rng: np.random.Generator) -> float:
    """`counts` is by window and bin, and `peaks` are the windows' `steady_peaks`. `rng` is unused.

    The answer is where a fitted detection curve reaches 95% (after Ogata and Katsura 1993).
    """
    stack = Stack.of(counts, peaks, bins).at_unit_b()
    curve = _fit_detection(stack)
    complete = stack.peak + _HIGHEST
    if _detection(complete, *curve) > RECORDED_SHARE:
        complete = brentq(lambda m: _detection(m, *curve) - RECORDED_SHARE, curve[0] - 1, complete)
    return round(complete, 2) + 0.0


def _detection(magnitudes: Floats | float, mean: float, spread: float, skew: float) -> Floats:
    """The chance of exceeding a threshold that is a normal variable less an exponential one.

    `skew` is the exponential's share of the `spread`. At 0 the fade is normal. At 1 it is angular:
    it rises exponentially, and ends at a corner.
    """
    normal, exponential = spread * np.sqrt(1 - skew**2) + 1e-3, spread * skew + 1e-3
    z, ratio = (magnitudes - mean - exponential) / normal, normal / exponential
    return np.asarray(ndtr(z) + np.exp(z * ratio + ratio**2 / 2 + log_ndtr(-z - ratio)))


def _fit_detection(stack: Stack) -> list[float]:
    """The mean, spread and skew of `_detection`, by least squares on the counts' square roots.

    The end of a wide fade lowers the b that is measured above the peak, so b may still change.
    """
    weights, magnitudes = stack.between(*_FITTED_RANGE), stack.within_bins

    def roots(counts: Floats) -> Floats:
        shares = counts * weights / (counts @ weights + 1e-300)
        return np.sqrt(shares + _SPARSE * stack.width)

    seen = roots(stack.counts)

    def misfits(parameters: Floats) -> Floats:
        mean, spread, skew, slope = parameters
        sizes = np.exp(-(UNIT_BETA + slope) * magnitudes)
        expected = np.sum(sizes * _detection(magnitudes, mean, spread, skew), axis=1)
        return np.append(seen - roots(expected), [_SLOPE_COST * slope, _SKEW_COST * skew**2])

    start, bounds = [stack.peak - 0.1, 0.2, 0.5, 0], ([-2, 0.005, 0, -2], [2, 1, 1, 2])
    fit = least_squares(misfits, start, bounds=bounds, x_scale=[0.1, 0.1, 0.5, 0.3], ftol=1e-4)
    return list(fit.x[:3])
