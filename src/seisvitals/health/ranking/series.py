"""Each axis's series of failures for each kind of noise, and its reliability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.spans import HOUR_S
from seisvitals.health.reliability._forecast import fit_weight, fitted_clean_share
from seisvitals.health.reliability._pooling import NetworkShape, pooled_fit
from seisvitals.health.reliability.failures import clean_share, failure_intervals, unclean_spans
from seisvitals.health.reliability.weibull import WeibullFit, fit_weibull

FIT_COLUMNS = {
    "shape": "shape",
    "scale_h": "scale",
    "ks": "ks",
    "shape_low": "shape_low",
    "shape_high": "shape_high",
    "scale_h_low": "scale_low",
    "scale_h_high": "scale_high",
}
"""The columns of `weibull.csv` that hold a fit's fields."""


@dataclass(frozen=True)
class Series:
    """Times and spans are in seconds from the day's start. The fit is in hours."""

    times_s: Floats
    observed_s: Floats
    steady_share: float = 0.0
    """The share of the time that a steady noise of this kind makes unclean."""
    min_intervals: int = 50
    """From this many intervals on, the series is fitted alone, as in the paper."""
    network_shape: float | None = None
    """A shorter series is drawn toward this shape. Without one, it has no fit."""
    network_spread: float = NetworkShape().spread
    is_steady: bool = False
    """Most failures lie under a steady noise, so their times are those of the events."""

    @property
    def total_s(self) -> float:
        return float(np.sum(self.observed_s[:, 1] - self.observed_s[:, 0]))

    @cached_property
    def intervals_h(self) -> tuple[Floats, Floats]:
        """The complete intervals and the censored ones."""
        complete, censored = failure_intervals(self.times_s, self.observed_s)
        return complete / HOUR_S, censored / HOUR_S

    @cached_property
    def fit(self) -> WeibullFit | None:
        if not len(self.times_s):
            return None
        alone = fit_weibull(*self.intervals_h, min_points=self.min_intervals)
        if alone or self.network_shape is None:
            return alone
        # The pull fades as the series grows, so that the two fits meet without a step.
        pull = max(1 - len(self.intervals_h[0]) / self.min_intervals, 0.0)
        network = NetworkShape(self.network_shape, self.network_spread)
        return pooled_fit(*self.intervals_h, network, pull)

    @property
    def uses_fit(self) -> bool:
        """Whether the fit weighs more in the reliability than the observed share does."""
        return self.fit is not None and fit_weight(self.fit) >= 0.5

    def reliability(self, horizon_s: float) -> float:
        """The chance that the horizon after a random moment is clean; NaN if unobserved."""
        if self.total_s < horizon_s:
            return np.nan
        return min(self._clean_chance(horizon_s), 1 - self.steady_share)

    def _clean_chance(self, horizon_s: float) -> float:
        observed = self.observed_share(horizon_s)
        if self.fit is None or not (weight := fit_weight(self.fit)):
            return observed
        fitted = fitted_clean_share(self.times_s, self.observed_s, horizon_s, self.fit.shape)
        return weight * fitted + (1 - weight) * observed

    def observed_share(self, horizon_s: float) -> float:
        """The share of the moments whose next horizon was clean, with no fit."""
        if not len(self.times_s):
            return 1.0 if self.total_s >= horizon_s else np.nan
        return clean_share(self.times_s, self.observed_s, horizon_s)

    def clean_shares(self, horizon_s: float, blocks: int) -> Floats:
        """The share of clean moments in each of some equal blocks of the observed time."""
        if not len(self.times_s):
            return np.ones(blocks)
        unclean = unclean_spans(self.times_s, self.observed_s, horizon_s)
        so_far = np.repeat(np.append(0, np.cumsum(np.diff(unclean))), 2)[1:-1]
        edges = np.linspace(0, self.total_s, blocks + 1)
        return np.asarray(1 - np.diff(np.interp(edges, unclean.ravel(), so_far)) / np.diff(edges))
