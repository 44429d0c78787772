"""m_min directly in cubic cells, and those cells against their D5."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.completeness import Estimator
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.fitting import fit_relation
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.windows import step_starts

_FEWEST_CELLS = 3


def cell_numbers(points_m: Floats, size_m: float) -> Integers:
    """From 0, alike for points in one cube. The cubes' corners are multiples of `size_m`."""
    numbers = np.zeros(len(points_m), np.int64)
    for values in points_m.T:
        along, distinct = pd.factorize(np.floor(values / size_m))
        numbers = pd.factorize(numbers * len(distinct) + along)[0]
    return numbers


def estimate_cells(
    events: pd.DataFrame,
    estimator: Estimator,
    size_m: float,
    min_events: int,
    resamples: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """A row for each cell with enough events: its centre, D5, m_min and b.

    A cell's D5 is the median of its events', since the network changes while they gather.
    """
    points = positions_m(events)
    numbers = cell_numbers(points, size_m)
    is_full = np.bincount(numbers) >= min_events
    is_in = is_full[numbers]
    cells, size = (np.cumsum(is_full) - 1)[numbers[is_in]], int(is_full.sum())
    places = estimator.bins.places(events["magnitude"].to_numpy()[is_in])
    centres = np.empty((size, 3))
    centres[cells] = (np.floor(points[is_in] / size_m) + 0.5) * size_m
    table = pd.DataFrame(centres, columns=["x", "y", "z"])
    table["distance_m"] = events["distance_m"][is_in].groupby(cells).median().round(1)
    estimates = estimator.with_intervals(
        estimator.bins.counts_by(cells, size, places), resamples, rng
    )
    return table.join(estimates).sort_values(["x", "y", "z"], ignore_index=True)


def fit_cells(
    cells: pd.DataFrame,
    width: float,
    rank: int,
    floor: float,
    resamples: int,
    rng: np.random.Generator,
) -> Relation | None:
    """The relation through the cells' estimates, or None if there are too few."""
    cells = cells[cells["m_min"].notna() & (cells["distance_m"] > 0)].sort_values("distance_m")
    if len(cells) < _FEWEST_CELLS:
        return None
    at, events = np.log10(cells["distance_m"].to_numpy()), cells["events"].to_numpy()
    starts = step_starts(at, np.ones(len(at)), _FEWEST_CELLS)

    def means(values: Floats, weights: Floats) -> Floats:
        return np.add.reduceat(values * weights, starts, -1) / np.add.reduceat(weights, starts, -1)

    weights = np.sqrt(events) * rng.exponential(size=(resamples, len(at)))
    return fit_relation(
        10 ** means(at, np.sqrt(events)),
        means(cells["m_min"].to_numpy(), weights),
        np.add.reduceat(events, starts),
        width,
        rank,
        floor,
    )
