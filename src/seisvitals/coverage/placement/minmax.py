"""MINMAX: the sensors that leave the smallest worst variance (Errington 2006, eq. 4.5-4.10).

The search is exact. One source that is no better than the best so far rules a set out, and a few
sources rule out nearly all sets. So only those *watched* sources are tried in the compiled loop.
A set that passes them is checked on all, and either is the new best or adds a source to watch.
"""

from math import comb

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.coverage.placement.models import WtseModel
from seisvitals.coverage.placement.search import UNLOCATED
from seisvitals.coverage.placement.sites import Choice, Sites
from seisvitals.coverage.placement.variance import LEAST_SPREAD, sensor_terms

_PAIRS_AT_ONCE = 200_000
# A set must win by this share, so that mirror images tie whatever the rounding.
_TIE = 1e-10


class Minmax:
    """A `Criterion` whose score is the worst source's variance."""

    def __init__(
        self, model: WtseModel, sources_m: Floats, sensors_m: Floats, sites: Sites
    ) -> None:
        self.sites, self._model, self._sources = sites, model, sources_m
        self._installed = len(sensors_m)
        self._base = model.sums(sources_m, sensors_m)
        self._watched: list[int] = []
        self._order = np.empty(0, np.int64)
        self._terms = np.empty((min(32, len(sources_m)), len(sites), self._base.shape[1]))

    def work(self, count: int) -> int:
        return comb(len(self.sites), count)

    def score(self, chosen: Choice) -> float:
        return float(_worst(self._variances(chosen)))

    def scores_with_each(self, kept: Choice) -> Floats:
        sums, sensors = self._sums(kept)[:, None], self._installed + len(kept) + 1
        pieces = -(-len(self.sites) * len(self._sources) // _PAIRS_AT_ONCE)
        parts = np.array_split(self.sites.points_m, min(pieces, len(self.sites)))
        added = (sensor_terms(self._sources, part, self._model.directions.units) for part in parts)
        scores = np.concatenate([_worst(self._model.variances(sums + a, sensors)) for a in added])
        scores[~self.sites.free(kept)] = np.inf
        return scores

    def improve(self, kept: Choice, count: int, bound: float) -> Choice | None:
        model, sums, best = self._model, self._sums(kept), None
        sensors = self._installed + len(kept) + count
        if not self._watched:
            self._watch(int(np.argmax(self._variances(kept))))
        free, places = np.flatnonzero(self.sites.free(kept)), np.arange(count)
        if len(free) < count:
            return None
        spacing = (np.array(self.sites.points_m, float, order="C"), float(self.sites.apart_m))
        weights = np.empty(0) if model.directions.weights is None else model.directions.weights
        a, b = map(float, model.coefficients)
        law = (a, b, float(model.reference_m or 0), float(sensors))
        while True:
            bases, below = sums[self._watched], bound * (1 - _TIE)
            passed = _next_set(
                self._terms, bases, self._order, free, places, weights, law, spacing, below
            )
            if passed >= below:
                return best
            added = tuple(free[places].tolist())
            variances = model.variances(sums + self._sums_of(added), sensors)
            if (worst := int(np.argmax(variances))) not in self._watched:
                self._watch(worst)
                passed = variances[worst]
            if passed < below:
                best, bound = kept + added, passed

    def _sums_of(self, chosen: Choice) -> Floats:
        return self._model.sums(self._sources, self.sites[chosen])

    def _sums(self, chosen: Choice) -> Floats:
        return self._base + self._sums_of(chosen)

    def _variances(self, chosen: Choice) -> Floats:
        return self._model.variances(self._sums(chosen), self._installed + len(chosen))

    def _watch(self, source: int) -> None:
        row = len(self._watched)
        if row == len(self._terms):
            self._terms = np.concatenate([self._terms, np.empty_like(self._terms)])
        units = self._model.directions.units
        self._terms[row] = sensor_terms(self._sources[[source]], self.sites.points_m, units)[0]
        self._watched.append(source)
        self._order = np.append(row, self._order)


def _worst(variances: Floats) -> Floats:
    """Over the sources. Where some cannot be located, fewer of those is better."""
    lost = np.isinf(variances).sum(axis=0)
    return np.where(lost, lost * UNLOCATED, variances.max(axis=0))


@compiled
def _next_set(
    terms: Floats,
    bases: Floats,
    order: Integers,
    free: Integers,
    places: Integers,
    weights: Floats,
    law: tuple[float, float, float, float],
    spacing: tuple[Floats, float],
    bound: float,
) -> float:
    """Move `places` on to the next set whose watched sources are all below `bound`; give its worst.

    Of the sets that differ only in their last member, the best is taken. `order` lists the watched
    sources, with the last to rule a set out first. At the end, `bound` is returned.
    """
    a, b, reference_m, sensors = law
    last, width = len(places) - 1, bases.shape[1]
    points_m, apart_m = spacing
    sums, members = np.empty(bases.shape), np.empty(len(places), np.int64)
    while True:
        for member in range(last):
            members[member] = free[places[member]]
        for source in range(len(bases)):
            for t in range(width):
                sums[source, t] = bases[source, t]
                for member in range(last):
                    sums[source, t] += terms[source, members[member], t]
        least = bound
        for place in range(places[last - 1] + 1 if last else 0, len(free)):
            site, worst = free[place], 0.0
            members[last] = site
            for rank in range(len(order)):
                source = order[rank]
                r = reference_m or (sums[source, 0] + terms[source, site, 0]) / sensors
                s0 = sums[source, 1] + terms[source, site, 1]
                # `variances_from_sums`, over one denominator.
                above, r2 = a * s0 * r * r + b, r * r
                variance = 0.0
                for t in range(2, width, 2):
                    s1 = sums[source, t] + terms[source, site, t]
                    spread = (sums[source, t + 1] + terms[source, site, t + 1]) * s0 - s1 * s1
                    one = above / (4 * r2 * r2 * spread)
                    one = one if spread > LEAST_SPREAD * s0 * s0 else np.inf
                    if len(weights):
                        variance += weights[t // 2 - 1] * one
                    else:
                        variance = max(variance, one)
                worst = max(worst, variance)
                if worst >= least:
                    for earlier in range(rank, 0, -1):
                        order[earlier] = order[earlier - 1]
                    order[0] = source
                    break
            if worst < least and _are_apart(members, points_m, apart_m):
                least, places[last] = worst, place
        if least < bound:
            return least
        member = last - 1
        while member >= 0 and places[member] == len(free) - len(places) + member:
            member -= 1
        if member < 0:
            return bound
        places[member] += 1
        for later in range(member + 1, last):
            places[later] = places[later - 1] + 1


@compiled
def _are_apart(members: Integers, points_m: Floats, apart_m: float) -> bool:
    for later in range(len(members)):
        for earlier in range(later):
            squared = 0.0
            for axis in range(3):
                squared += (points_m[members[later], axis] - points_m[members[earlier], axis]) ** 2
            if squared < apart_m**2:
                return False
    return True
