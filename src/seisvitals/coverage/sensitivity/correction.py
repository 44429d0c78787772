"""How far above the fullest magnitude bin a catalogue is complete.

The fullest bin is a steady estimate, but lies too low where detection fades gradually: by 0.25
for a fade with a standard deviation of 0.2. One window has too few events to say by how much, so
all the windows are laid peak on peak and the fade is measured once.

Only the magnitudes near the peak are used. Further up, a real catalogue's b-value drifts, and a
fit to all of it would take that for a wide fade. Even there, a wide fade and a change of slope look
alike. So a wide fade's correction is kept within narrow limits.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.fitting import local_lines
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.windows import Windows

RECORDED_SHARE = 0.95
# The lower limit is too much for a fade that ends at the peak, and the upper too little for a very
# wide normal one. Both errors are near 0.2.
_LEAST_IF_WIDE, _LARGEST = 0.18, 0.4
# The mean depth below the peak, in a narrow fade and in a wide one.
_NARROW_DEPTH, _WIDE_DEPTH = 0.2, 0.27
_QUANTILE = 0.3
# In magnitude, on either side of the peak.
_NEAR_PEAK = 1.0
# The share of stray magnitudes in a bin, which would otherwise widen the fade.
_STRAYS = 1e-4
_BEYOND_CORNER = 0.6
_USUAL_BETA, _BETA_BOUNDS = 2.3, (0.3, 8)

_Bounds = list[tuple[float, float]]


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

    The answer is where a normal detection curve reaches 95% (Ogata and Katsura 1993). A fade of
    another shape ends sooner than that curve says, so a curve with a corner sets an upper limit.
    The counts below the peak alone set a lower limit.
    """
    near = _NearPeak(counts, peaks, bins)
    fitted = min(_normal_fade(near), _cornered_fade(near))
    # The peak of unrounded magnitudes is given as its bin's lower edge.
    to_centre = bins.first * bins.width - float(bins.smallest(0))
    depth = near.mean_depth(to_centre, bins.width)
    least = _LEAST_IF_WIDE * min((depth - _NARROW_DEPTH) / (_WIDE_DEPTH - _NARROW_DEPTH), 1)
    return round(float(np.clip(fitted, least + to_centre, _LARGEST + to_centre)), 2) + 0.0


class _NearPeak:
    """The counts near each window's peak, to which detection curves are fitted."""

    def __init__(self, counts: Integers, peaks: Floats, bins: Bins) -> None:
        reach = max(round(_NEAR_PEAK / bins.width), 2)
        fullest = np.rint(peaks / bins.width - bins.first).astype(int).clip(0, bins.count - 1)
        places = fullest[:, None] + np.arange(-reach, reach + 1)
        # The empty bins below the smallest magnitude are evidence too.
        near = np.take_along_axis(np.pad(counts, ((0, 0), (reach, reach))), places + reach, axis=1)
        self._shares = near / near.sum()
        within_bin = np.array([-1, 0, 1]) / 3
        self._above_peak = (bins.first + places[..., None] + within_bin) * bins.width
        self._above_peak -= peaks[:, None, None]

    def mean_depth(self, peak: float, width: float) -> float:
        """How far the events that are below the peak lie below it. `width` is a bin's."""
        depths = peak - self._above_peak.mean(axis=2)
        shares = self._shares * np.clip(0.5 + depths / width, 0, 1)
        return float(np.sum(shares * depths) / max(shares.sum(), _STRAYS))

    def fit(
        self, log_chance: Callable[..., Floats], starts: list[list[float]], bounds: _Bounds
    ) -> list[float]:
        """The most likely β of Gutenberg–Richter's law, and then the curve's own parameters."""

        def misfit(parameters: Floats) -> float:
            beta, *shape = parameters
            log_density = log_chance(self._above_peak, *shape) - beta * self._above_peak
            density = np.exp(log_density - log_density.max(axis=(1, 2), keepdims=True)).sum(axis=2)
            density /= density.sum(axis=1, keepdims=True)
            return float(-np.sum(self._shares * np.log(density + _STRAYS)))

        fits = [
            minimize(misfit, [_USUAL_BETA, *start], bounds=[_BETA_BOUNDS, *bounds])
            for start in starts
        ]
        return list(min(fits, key=lambda fit: fit.fun).x)


def _normal_fade(near: _NearPeak) -> float:
    def log_chance(magnitudes: Floats, halfway: float, spread: float) -> Floats:
        return np.asarray(log_ndtr((magnitudes - halfway) / spread))

    _, halfway, spread = near.fit(log_chance, [[-0.1, 0.15]], [(-1, 1), (0.02, 1)])
    return float(halfway + ndtri(RECORDED_SHARE) * spread)


def _cornered_fade(near: _NearPeak) -> float:
    """All is recorded above a corner. At x below it, the chance is exp(−slope·x − (x/width)²)."""

    def log_chance(magnitudes: Floats, corner: float, slope: float, width: float) -> Floats:
        below = np.maximum(corner - magnitudes, 0)
        return -slope * below - (below / width) ** 2

    starts, bounds = [[0, 1, 0.4], [0.25, 1, 0.4]], [(-0.5, 1.0), (0, 30), (0.03, 5)]
    beta, corner, slope, width = near.fit(log_chance, starts, bounds)

    def below_corner(chance: float, slope: float) -> float:
        return float(np.sqrt(slope**2 - 4 * np.log(chance) / width**2) - slope) * width**2 / 2

    # Fitted to a fade that has no corner, this curve ends too soon, by a share of the fade's
    # length. That length is read from the counts as if b were 1, so that b has no say in it.
    length = below_corner(0.5, slope - beta + _USUAL_BETA)
    return corner - below_corner(RECORDED_SHARE, slope) + _BEYOND_CORNER * length
