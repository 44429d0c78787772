"""A whole study: the chosen sites, the order to install them in, their gains and the runners-up."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals.coverage.placement import search
from seisvitals.coverage.placement.doptimal import DOptimal
from seisvitals.coverage.placement.geometry import why_it_cannot_locate
from seisvitals.coverage.placement.maxsrc import maxsrc
from seisvitals.coverage.placement.minmax import Minmax
from seisvitals.coverage.placement.models import ErrorModel, TravelTimeModel, spanned_space
from seisvitals.coverage.placement.search import Criterion
from seisvitals.coverage.placement.sites import Choice, NoRoomError, Sites

SearchMethod = Literal["exact", "heuristic", "maxsrc"]

_FURTHER = 3
_RUNNERS_UP = 3
# Sites nearer than this share of the candidates' extent are the same choice.
_APART_SHARE = 0.05


@dataclass(frozen=True)
class Problem:
    """Rows of x, y and z in metres. `weights` are the sources' shares of the events.

    No two new sensors may be closer than `apart_m`.
    """

    sources_m: Floats
    weights: Floats
    sensors_m: Floats
    candidates_m: Floats
    apart_m: float = 0.0

    def layout_m(self, chosen: Choice) -> Floats:
        return np.vstack([self.sensors_m, self.candidates_m[list(chosen)]])

    def errors_m(self, model: ErrorModel, chosen: Choice) -> dict[str, float]:
        errors = model.sd_m(self.sources_m, self.layout_m(chosen))
        mean = np.average(errors, weights=self.weights)
        return {"worst_sd_m": float(errors.max()), "mean_sd_m": float(mean)}


@dataclass(frozen=True)
class PlacementStudy:
    """`chosen` is in the order of installing.

    `gains` has a row for each number of sensors added, from none to a few more than were asked
    for; `best_worst_sd_m` is what MINMAX reaches if it places only so many. `runners_up` has the
    best other sites for each sensor, with the rest left in place.
    """

    problem: Problem
    model: ErrorModel
    method: SearchMethod
    chosen: Choice
    gains: pd.DataFrame
    runners_up: pd.DataFrame


def make_study(
    problem: Problem, model: ErrorModel, count: int, *, by_maxsrc: bool = False, **options: Any
) -> PlacementStudy:
    """MINMAX under the WTSE model, and D-optimal under travel times. `options` are `best_set`'s."""
    points = (problem.sources_m, problem.sensors_m, Sites(problem.candidates_m, problem.apart_m))
    criterion: Criterion = (
        DOptimal(model, *points, problem.weights)
        if isinstance(model, TravelTimeModel)
        else Minmax(model, *points)
    )
    method: SearchMethod = "maxsrc"
    if by_maxsrc:
        chosen = _locating_maxsrc(problem, model, count)
    else:
        found = search.best_set(criterion, count, **options)
        if len(spanned_space(problem.layout_m(found.chosen))) == 1:
            found = _off_the_line(problem, criterion, found)
        method = "exact" if found.is_exact else "heuristic"
        chosen = _best_first(criterion, found.chosen)
    sequence = chosen
    with suppress(NoRoomError):
        for _ in range(_FURTHER):
            sequence = (
                maxsrc(model, *points, 1, sequence)
                if by_maxsrc
                else search.greedy(criterion, 1, sequence)
            )
    gains = pd.DataFrame(
        {"sensors": k, **_site(problem, sequence[k - 1] if k else None)}
        | problem.errors_m(model, sequence[:k])
        for k in range(len(sequence) + 1)
    )
    gains["best_worst_sd_m"] = np.nan
    if isinstance(criterion, Minmax) and not by_maxsrc:
        for fewer in range(1, min(count, search.EXACT_UP_TO + 1)):
            best = search.best_set(criterion, fewer, **options).chosen
            gains.loc[fewer, "best_worst_sd_m"] = problem.errors_m(model, best)["worst_sd_m"]
    return PlacementStudy(
        problem, model, method, chosen, gains, _runners_up(problem, model, criterion, chosen)
    )


def _locating_maxsrc(problem: Problem, model: ErrorModel, count: int) -> Choice:
    """The thesis's choice. If that cannot locate, one that leaves its line, or else its plane."""
    points = (problem.sources_m, problem.sensors_m, Sites(problem.candidates_m, problem.apart_m))
    units = model.space if isinstance(model, TravelTimeModel) else model.directions.units
    for dimensions in (0, 2, 3):
        chosen = maxsrc(model, *points, count, dimensions=dimensions)
        layout_m = problem.layout_m(chosen)
        space = spanned_space(np.vstack([problem.sources_m, layout_m]), units)
        if not why_it_cannot_locate(model, problem.sources_m, layout_m, space):
            break
    return chosen


def _off_the_line(problem: Problem, criterion: Criterion, found: search.Found) -> search.Found:
    """The best set with a site off the line that `found` lies on, if there is such a site.

    The WTSE variance takes the other coordinates as known, so it can favour sensors on one line,
    which cannot locate at all.
    """

    def spans_a_plane(chosen: Choice) -> bool:
        return len(spanned_space(problem.layout_m(chosen))) > 1

    best, least, others = found.chosen, search.UNLOCATED, len(found.chosen) - 1
    for site in range(len(criterion.sites)):
        if not spans_a_plane((*found.chosen, site)):
            continue
        chosen: Choice | None = None
        if found.is_exact and others:
            chosen = criterion.improve((site,), others, least)
        elif criterion.sites.free(found.chosen[:-1])[site]:
            chosen = (*found.chosen[:-1], site)
        if chosen and spans_a_plane(chosen) and (score := criterion.score(chosen)) < least:
            best, least = chosen, score
    # Through a single sensor there are other lines, whose sets may have hidden a better one.
    return search.Found(best, found.is_exact and len(spanned_space(problem.sensors_m)) == 1)


def _best_first(criterion: Criterion, chosen: Choice) -> Choice:
    ordered: Choice = ()
    while rest := sorted(set(chosen) - set(ordered)):
        ordered = min(((*ordered, each) for each in rest), key=criterion.score)
    return ordered


def _runners_up(
    problem: Problem, model: ErrorModel, criterion: Criterion, chosen: Choice
) -> pd.DataFrame:
    sites = problem.candidates_m
    apart_m = _APART_SHARE * Box.around(sites).diagonal_m
    rows = []
    for number, replaced in enumerate(chosen, 1):
        kept = tuple(each for each in chosen if each != replaced)
        scores, site = criterion.scores_with_each(kept), replaced
        for _ in range(_RUNNERS_UP):
            scores[np.linalg.norm(sites - sites[site], axis=1) <= apart_m] = np.inf
            if np.isinf(scores[site := int(np.argmin(scores))]):
                break
            moved_m = np.linalg.norm(sites[site] - sites[replaced])
            rows.append(
                {"replaces": number, **_site(problem, site), "moved_m": moved_m}
                | problem.errors_m(model, (*kept, site))
            )
    columns = ["replaces", "candidate", "x", "y", "z", "moved_m", "worst_sd_m", "mean_sd_m"]
    return pd.DataFrame(rows, columns=columns)


def _site(problem: Problem, candidate: int | None) -> dict[str, Any]:
    position = [np.nan] * 3 if candidate is None else problem.candidates_m[candidate]
    return {"candidate": candidate, **dict(zip("xyz", position, strict=True))}
