"""How far above the fullest magnitude bin a catalogue is complete.

The fullest bin is a steady estimate, but lies too low where detection fades gradually: by 0.25
for a fade with a standard deviation of 0.2. One window has too few events to say by how much, so
all the windows are laid peak on peak and the fade is measured once.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.completeness import b_stability
from seisvitals.coverage.sensitivity.fitting import local_lines
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.windows import Windows

RECORDED_SHARE = 0.95
_LARGEST = 0.5
_TOLERANCE = 0.01
_RESAMPLES = 100
_QUANTILE = 0.3
# The density of stray magnitudes, which would otherwise widen the fade.
_STRAYS = 1e-3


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
    """`counts` is by window and bin, and `peaks` are the windows' `steady_peaks`.

    The answer is where a normal detection curve reaches 95% (Ogata and Katsura 1993). A fade of
    another shape ends sooner than that curve says, so b-value stability sets an upper limit.
    """
    centres = (bins.first + np.arange(bins.count)) * bins.width
    above_peak, events = (centres - peaks[:, None])[counts > 0], counts[counts > 0]
    halfway, spread = _detection_curve(above_peak, events / events.sum())
    spread = np.sqrt(max(spread**2 - bins.width**2 / 12, 0))  # less what the bins add
    stacked = Bins.of(above_peak, bins.width)
    stack = np.bincount(stacked.places(above_peak), events)
    # The windows overlap by half, so the stack holds each event twice.
    drawn = rng.poisson(stack / 2, (_RESAMPLES, len(stack)))
    stable = np.nan_to_num(b_stability(drawn, bins.width, _TOLERANCE), nan=len(stack))
    limit = max((np.mean(stable) + stacked.first - 0.5) * bins.width, 0)
    return round(float(min(halfway + ndtri(RECORDED_SHARE) * spread, limit, _LARGEST)), 2) + 0.0


def _detection_curve(magnitudes: Floats, shares: Floats) -> tuple[float, float]:
    """The most likely μ and σ of the density β exp(−β(m − μ) − β²σ²/2) Φ((m − μ)/σ)."""

    def misfit(parameters: Floats) -> float:
        halfway, spread, beta = parameters
        above = magnitudes - halfway
        density = np.log(beta) - beta * above - (beta * spread) ** 2 / 2 + log_ndtr(above / spread)
        return float(-shares @ np.logaddexp(density, np.log(_STRAYS)))

    bounds = [(-2, 2), (0.02, 1), (0.3, 15)]
    halfway, spread, _ = minimize(misfit, [-0.1, 0.15, 2.3], bounds=bounds).x
    return float(halfway), float(spread)
