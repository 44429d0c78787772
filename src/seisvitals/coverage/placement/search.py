"""Choosing the set of candidates with the lowest score: exactly, greedily or by a heuristic."""

from itertools import combinations
from math import comb
from typing import NamedTuple, Protocol

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.coverage.placement.sites import Choice, NoRoomError, Sites

UNLOCATED = 1e100
"""What each source that cannot be located adds to a score."""

EXACT_UP_TO, MOST_WORK = 3, 3_000_000_000
# In sets tried: what first passes over all pairs may cost, and what starting a search costs.
_MOST_PAIR_WORK, _CALL_WORK = 40_000_000, 100_000
_FEW_SETS = 100
_TIE = 1e-9


class Criterion(Protocol):
    sites: Sites

    def work(self, count: int) -> int:
        """About how many evaluations `improve` needs for this many sensors."""

    def score(self, chosen: Choice) -> float: ...

    def scores_with_each(self, kept: Choice) -> Floats:
        """The score with each candidate added; inf for those that are not free."""

    def improve(self, kept: Choice, count: int, bound: float) -> Choice | None:
        """`kept` with the best `count` more, if that scores below `bound`."""


class Found(NamedTuple):
    chosen: Choice
    is_exact: bool


def best_set(
    criterion: Criterion,
    count: int,
    *,
    seed: int = 0,
    restarts: int | None = None,
    exact_up_to: int = EXACT_UP_TO,
    most_work: int = MOST_WORK,
) -> Found:
    if count <= exact_up_to and criterion.work(count) <= most_work:
        return Found(exact(criterion, count), is_exact=True)
    if comb(len(criterion.sites), count) <= min(_FEW_SETS, most_work):
        return Found(_best_of_all(criterion, count), is_exact=True)
    return Found(heuristic(criterion, count, seed, restarts), is_exact=False)


def exact(criterion: Criterion, count: int) -> Choice:
    try:
        start = greedy(criterion, count)
    except NoRoomError:  # its first sites may have been in the way
        if found := criterion.improve((), count, UNLOCATED):
            return found
        raise
    return criterion.improve((), count, criterion.score(start)) or start


def _best_of_all(criterion: Criterion, count: int) -> Choice:
    sites = criterion.sites
    sets = [
        chosen
        for chosen in combinations(range(len(sites)), count)
        if not sites.apart_m or all(sites.free(chosen[:k])[chosen[k]] for k in range(1, count))
    ]
    if not sets:
        raise NoRoomError(f"there is no room for {count}")
    return min(sets, key=criterion.score)


def greedy(criterion: Criterion, count: int, kept: Choice = ()) -> Choice:
    """Add the best single candidate, `count` times."""
    for _ in range(count):
        located = criterion.improve(kept, 1, UNLOCATED)
        kept = located or (*kept, criterion.sites.cheapest(kept, criterion.scores_with_each(kept)))
    return kept


def heuristic(criterion: Criterion, count: int, seed: int, restarts: int | None = None) -> Choice:
    """Iterated local search. It starts from the greedy set and only ever keeps a better one.

    Each restart throws some of the best set's sensors to random sites, then moves one at a time
    to its best site until none gains. Pairs are moved likewise, as far as time allows.
    """
    rng = np.random.default_rng(seed)
    if restarts is None:  # each costs about the square of the count
        restarts = int(np.clip(20_000 // count**2, 3, 100))
    pair_descents = _MOST_PAIR_WORK // max(comb(count, 2) * (criterion.work(2) + _CALL_WORK), 1)
    sizes = (1, 2) if pair_descents else (1,)
    best, least = _descend(criterion, greedy(criterion, count), sizes)
    for restart in range(restarts):
        thrown = int(rng.integers(min(2, count), count + 1))
        chosen = tuple(rng.permutation(best)[thrown:].tolist())
        try:
            for _ in range(thrown):
                chosen += (criterion.sites.cheapest(chosen, rng.random(len(criterion.sites))),)
        except NoRoomError:
            continue
        chosen, score = _descend(criterion, chosen, sizes if restart < pair_descents else (1,))
        if _is_below(score, least):
            best, least = _descend(criterion, chosen, sizes)
    return best


def _descend(criterion: Criterion, chosen: Choice, sizes: tuple[int, ...]) -> tuple[Choice, float]:
    """Move groups of these sizes to their best sites, the smallest first, until none gains."""
    score, level = criterion.score(chosen), 0
    while level < len(sizes):
        before = score
        for group in combinations(chosen, sizes[level]):
            if set(group) <= set(chosen):
                kept = tuple(each for each in chosen if each not in group)
                moved = criterion.improve(kept, len(group), score)
                if moved and _is_below(new := criterion.score(moved), score):
                    chosen, score = moved, new
        level = 0 if score < before else level + 1
    return chosen, score


def _is_below(score: float, other: float) -> bool:
    return score < other - _TIE * abs(other)
