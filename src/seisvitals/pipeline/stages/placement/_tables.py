"""A placement study's tables."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals.coverage._location_error import by_arrival_times
from seisvitals.coverage.placement.models import (
    TravelTimeModel,
)
from seisvitals.coverage.placement.study import PlacementStudy
from seisvitals.inputs.tables.projection import Origin, unproject
from seisvitals.pipeline.stages.placement.regions import Candidates
from seisvitals.results.stores.tables import write_table

_LOCATION_ERRORS = {
    "worst_sd_m": "worst_location_error_m",
    "typical_sd_m": "typical_location_error_m",
}


def write_tables(
    folder: Path,
    study: PlacementStudy,
    timing: TravelTimeModel,
    sites: Candidates,
    origin: Origin | None,
) -> None:
    problem, count = study.problem, len(study.chosen)
    located = by_arrival_times(study, timing)
    gains = _with_location_errors(study.gains, located.gains)
    steps = gains.iloc[1 : count + 1]
    placed = steps[["x", "y", "z"]].assign(
        worst_sd_m=steps["worst_sd_m"].iloc[-1],
        order=steps["sensors"],
        name=[sites.names[site] for site in study.chosen],
        method=study.method,
    )
    if origin:
        placed["latitude"], placed["longitude"] = unproject(placed["x"], placed["y"], origin)
    placed = placed.assign(**{name: steps[name].iloc[-1] for name in _LOCATION_ERRORS.values()})
    sources = pd.DataFrame(problem.sources_m, columns=["x", "y", "z"]).assign(
        weight=problem.weights / problem.weights.sum(),
        sd_before_m=study.model.sd_m(problem.sources_m, problem.sensors_m),
        sd_after_m=study.model.sd_m(problem.sources_m, problem.layout_m(study.chosen)),
        location_error_before_m=timing.sd_m(problem.sources_m, problem.sensors_m),
        location_error_after_m=timing.sd_m(problem.sources_m, problem.layout_m(study.chosen)),
    )
    tables = {
        "placement": placed,
        "gains": gains,
        "runners_up": _with_location_errors(study.runners_up, located.runners_up),
        "errors": sources,
    }
    for name, table in tables.items():
        write_table(folder / f"{name}.csv", table.replace(np.inf, np.nan))


def _with_location_errors(searched: pd.DataFrame, located: pd.DataFrame) -> pd.DataFrame:
    errors = located[list(_LOCATION_ERRORS)].rename(columns=_LOCATION_ERRORS)
    return searched.drop(columns="candidate").join(errors)
