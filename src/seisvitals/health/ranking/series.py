"""Each axis's series of failures for each kind of noise, and its reliability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.spans import HOUR_S
from seisvitals.health.reliability.failures import clean_share, failure_intervals, unclean_spans
from seisvitals.health.reliability.weibull import WeibullFit, clean_chance, fit_weibull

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
    """The share of the time under a steady fault of this kind, none of which is clean."""
    min_intervals: int = 50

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
        if len(self.times_s) <= self.min_intervals:
            return None
        return fit_weibull(*self.intervals_h, min_points=self.min_intervals)

    @property
    def uses_fit(self) -> bool:
        """A fit describes the time from the first failure to the last, so that must be most."""
        if self.fit is None or not self.fit.accepted:
            return False
        return sum(each.sum() for each in self.intervals_h) * HOUR_S >= 0.8 * self.total_s

    def reliability(self, horizon_s: float) -> float:
        """The chance that the horizon after a random moment is clean; NaN if unobserved."""
        if self.total_s < horizon_s:
            return np.nan
        if self.fit is not None and self.uses_fit:
            clean = float(clean_chance(horizon_s / HOUR_S, self.fit.shape, self.fit.scale))
        else:
            clean = (
                clean_share(self.times_s, self.observed_s, horizon_s) if len(self.times_s) else 1.0
            )
        return min(clean, 1 - self.steady_share)

    def clean_shares(self, horizon_s: float, blocks: int) -> Floats:
        """The share of clean moments in each of some equal blocks of the observed time."""
        if not len(self.times_s):
            return np.ones(blocks)
        unclean = unclean_spans(self.times_s, self.observed_s, horizon_s)
        so_far = np.repeat(np.append(0, np.cumsum(np.diff(unclean))), 2)[1:-1]
        edges = np.linspace(0, self.total_s, blocks + 1)
        return np.asarray(1 - np.diff(np.interp(edges, unclean.ravel(), so_far)) / np.diff(edges))
