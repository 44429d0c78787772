"""D-optimal placement: the smallest confidence ellipsoids from arrival times.

The score is the weighted mean, over the sources, of the logarithm of the covariance's determinant.
A sensor adds one outer product g g' to the information F, so it multiplies det F by 1 + g' F⁻¹ g.
"""

from itertools import combinations
from math import comb

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled
from seisvitals.coverage.placement.models import TravelTimeModel
from seisvitals.coverage.placement.sites import Choice, Sites
from seisvitals.coverage.placement.traveltime import information

# A prior of this share of one pick's weight lets layouts that cannot locate yet be compared.
_PRIOR_SHARE = 1e-10
# One source and candidate take about as long as this many of MINMAX's sets.
_COST = 8


class DOptimal:
    """A `Criterion`. `weights` are the sources' shares of the events."""

    def __init__(
        self,
        model: TravelTimeModel,
        sources_m: Floats,
        sensors_m: Floats,
        sites: Sites,
        weights: Floats,
    ) -> None:
        self.sites = sites
        self._sources, self._points = sources_m @ model.space.T, sites.points_m @ model.space.T
        self._weights = weights / weights.sum()
        self._errors = (float(model.velocity_m_s * model.pick_sd_s), float(model.time_share))
        self._base = information(self._sources, sensors_m @ model.space.T, *self._errors)
        self._base += np.eye(len(model.space) + 1) * _PRIOR_SHARE / self._errors[0] ** 2

    def work(self, count: int) -> int:
        return _COST * comb(len(self.sites), count) * len(self._sources)

    def score(self, chosen: Choice) -> float:
        return self._score(self._information(chosen))

    def scores_with_each(self, kept: Choice) -> Floats:
        return self._scores_from(kept, 0)

    def improve(self, kept: Choice, count: int, bound: float) -> Choice | None:
        best = None
        free = np.flatnonzero(self.sites.free(kept)).tolist()
        for firsts in combinations(free[:-1], count - 1):
            if not all(self.sites.free(firsts[:k])[firsts[k]] for k in range(1, count - 1)):
                continue
            scores = self._scores_from(kept + firsts, firsts[-1] + 1 if firsts else 0)
            if scores[last := int(np.argmin(scores))] < bound:
                best, bound = (*kept, *firsts, last), scores[last]
        return best

    def _information(self, chosen: Choice) -> Floats:
        return self._base + information(self._sources, self._points[list(chosen)], *self._errors)

    def _score(self, whole: Floats) -> float:
        return -float(self._weights @ np.linalg.slogdet(whole)[1])

    def _scores_from(self, kept: Choice, first: int) -> Floats:
        whole, scores = self._information(kept), np.full(len(self.sites), np.inf)
        gains = _gains(
            np.linalg.inv(whole), self._sources, self._points[first:], self._weights, *self._errors
        )
        scores[first:] = self._score(whole) - gains
        scores[~self.sites.free(kept)] = np.inf
        return scores


@compiled
def _gains(
    inverses: Floats,
    sources_m: Floats,
    sites_m: Floats,
    weights: Floats,
    range_sd_m: float,
    time_share: float,
) -> Floats:
    """For each site, the weighted sum of log(1 + g' F⁻¹ g), with g as in `information`."""
    size = sources_m.shape[1]
    gains, row = np.zeros(len(sites_m)), np.ones(size + 1)
    for source in range(len(sources_m)):
        for site in range(len(sites_m)):
            squared = 0.0
            for i in range(size):
                row[i] = sources_m[source, i] - sites_m[site, i]
                squared += row[i] * row[i]
            inverse_length = 1 / max(np.sqrt(squared), 1e-9)
            for i in range(size):
                row[i] *= inverse_length
            form = 0.0
            for i in range(size + 1):
                for j in range(size + 1):
                    form += row[i] * inverses[source, i, j] * row[j]
            variance = range_sd_m**2 + time_share**2 * squared
            gains[site] += weights[source] * np.log(1 + max(form, 0.0) / variance)
    return gains
