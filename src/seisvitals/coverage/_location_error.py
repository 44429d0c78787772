"""A study's layouts by the location error of every page: that from arrival times.

The search may have minimised the thesis's variance, which takes two coordinates as known.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from seisvitals.coverage.placement.models import TravelTimeModel
from seisvitals.coverage.placement.sites import Choice
from seisvitals.coverage.placement.study import PlacementStudy, Problem
from seisvitals.coverage.repairs.volume import span_m

# A source whose error is this many times the whole study's size is not located in any useful sense.
_USELESS_SPANS = 10


def by_arrival_times(study: PlacementStudy, timing: TravelTimeModel) -> PlacementStudy:
    """The same choices. Its tables have `worst_sd_m` and `typical_sd_m` by `timing`."""
    sequence = tuple(study.gains["candidate"].iloc[1:].astype(int))
    swapped = [
        tuple(
            int(row.candidate) if number == row.replaces else site
            for number, site in enumerate(study.chosen, 1)
        )
        for row in study.runners_up.itertuples()
    ]

    def measured(table: pd.DataFrame, layouts: list[Choice]) -> pd.DataFrame:
        errors = [_errors_m(study.problem, timing, chosen) for chosen in layouts]
        table = table.drop(columns=["mean_sd_m", "best_worst_sd_m"], errors="ignore")
        worst, typical = np.reshape(errors, (-1, 2)).T
        return table.assign(worst_sd_m=worst, typical_sd_m=typical)

    return replace(
        study,
        model=timing,
        gains=measured(study.gains, [sequence[:k] for k in range(len(study.gains))]),
        runners_up=measured(study.runners_up, swapped),
    )


def _errors_m(problem: Problem, timing: TravelTimeModel, chosen: Choice) -> tuple[float, float]:
    """The worst, and the typical one as the daily report takes it: a capped, geometric mean."""
    layout_m = problem.layout_m(chosen)
    errors_m = timing.sd_m(problem.sources_m, layout_m)
    if np.isinf(errors_m).all():
        return np.inf, np.inf
    logarithms = np.log(np.minimum(errors_m, span_m(layout_m)))
    worst_m = float(errors_m.max())
    if worst_m > _USELESS_SPANS * span_m(np.vstack([layout_m, problem.sources_m])):
        worst_m = np.inf
    return worst_m, float(np.exp(np.average(logarithms, weights=problem.weights)))
