"""All that a catalogue says about m_min: the three estimates, and how far to trust them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals.coverage.sensitivity.cells import estimate_cells, fit_cells
from seisvitals.coverage.sensitivity.completeness import CompletenessMethod, Estimator
from seisvitals.coverage.sensitivity.correction import peak_correction, steady_peaks
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.fitting import fit_gridless
from seisvitals.coverage.sensitivity.held_out import HeldOut, hold_out
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains
from seisvitals.coverage.sensitivity.windows import EventCounts

FEWEST_EVENTS = 200
_FEWEST_BINS = 4
# Cells number thousands, and their intervals are coarse anyway.
_CELL_RESAMPLES = 80
_PEAK_RESAMPLES = 50
_SEED = 0


@dataclass(frozen=True)
class Choices:
    """None leaves a choice to the data."""

    rank: int = 5
    method: CompletenessMethod = "max_curvature"
    correction: float | None = None
    bin_width: float | None = None
    floor: float | None = None
    window_events: int | None = None
    cell_m: float = 50.0
    cell_events: int = 50
    resamples: int = 200


@dataclass(frozen=True)
class Gridless:
    """`windows` has each window's own m_min and b, and `counts` its events in each bin."""

    relation: Relation
    estimator: Estimator
    windows: pd.DataFrame
    counts: Integers
    held_out: HeldOut | None
    events: int

    @property
    def constant(self) -> float:
        """The one m_min that stands best for all the events."""
        known = self.windows.dropna(subset="m_min")
        m_min = known["m_min"] if len(known) else self.relation.table["m_min"]
        mean = np.average(m_min, weights=known["events"] if len(known) else None)
        return max(float(mean), self.relation.floor)


@dataclass(frozen=True)
class Estimates:
    """`methods` has the whole catalogue's m_min and b by each method.

    A domain's fit is None where it has too few events, and the whole mine's relation serves there.
    """

    gridless: Gridless
    cells: pd.DataFrame
    cell_relation: Relation | None
    methods: pd.DataFrame
    by_domain: dict[str, Gridless | None]
    domains: Domains


def estimate(
    events: pd.DataFrame, choices: Choices, boxes: Mapping[str, Box] | None = None
) -> Estimates:
    """`events` has time, x, y, z, magnitude and distance_m, in time order."""
    whole = estimate_gridless(events, choices)
    if whole is None:
        raise InputError(
            f"m_min cannot be measured from these {len(events):,} events by {choices.method}. "
            f"It needs at least {FEWEST_EVENTS}, with magnitudes that fill several bins. Check the "
            "magnitude column, give a longer catalogue, or try another sensitivity.method."
        )
    rng, estimator, floor = np.random.default_rng(_SEED), whole.estimator, whole.relation.floor
    resamples = min(choices.resamples, _CELL_RESAMPLES)
    cells = estimate_cells(events, estimator, choices.cell_m, choices.cell_events, resamples, rng)
    cell_relation = fit_cells(cells, estimator.bins.width, choices.rank, floor, resamples, rng)
    counts = estimator.bins.counts(events["magnitude"])[None]
    methods = pd.concat(
        {
            method: replace(estimator, method=method).with_intervals(counts, choices.resamples, rng)
            for method in get_args(CompletenessMethod)
        },
        names=["method"],
    )
    by_domain, parts = {}, []
    is_free = np.ones(len(events), bool)
    for name, box in (boxes or {}).items():
        is_in = is_free & box.holds(positions_m(events))
        is_free &= ~is_in
        by_domain[name] = fit = estimate_gridless(events[is_in], replace(choices, floor=floor))
        parts.append((box, (fit or whole).relation))
    return Estimates(
        whole,
        cells,
        cell_relation,
        methods.droplevel(1).reset_index(),
        by_domain,
        Domains(whole.relation, parts),
    )


def estimate_gridless(events: pd.DataFrame, choices: Choices) -> Gridless | None:
    """None if the events cannot give a relation."""
    if len(events) < FEWEST_EVENTS:
        return None
    magnitudes = events["magnitude"].to_numpy()
    bins = Bins.of(magnitudes, choices.bin_width)
    tally = EventCounts.of(events["distance_m"].to_numpy(), magnitudes, bins)
    windows = tally.windows(choices.window_events)
    if np.count_nonzero(windows.counts.sum(axis=0)) < _FEWEST_BINS:
        return None
    correction, floor, rng = choices.correction, choices.floor, np.random.default_rng(_SEED)
    if correction is None:
        peaks = fit_gridless(windows, Estimator(bins), choices.rank, -np.inf, _PEAK_RESAMPLES, rng)
        assert peaks is not None  # every window has a fullest bin
        steady = steady_peaks(windows, peaks.m_min(windows.distance_m), bins)
        correction = peak_correction(windows.counts, steady, bins, rng)
    if floor is None:
        floor = round(float(magnitudes.min()), 3)
    estimator = Estimator(bins, choices.method, correction)
    relation = fit_gridless(windows, estimator, choices.rank, floor, choices.resamples, rng)
    if relation is None:
        return None
    held_out = hold_out(tally, events["time"], estimator, floor, choices.window_events, rng)
    table = estimator.with_intervals(windows.counts, choices.resamples, rng)
    table.insert(0, "distance_m", windows.distance_m.round(3))
    relation = replace(relation, is_informative=bool(held_out and held_out.is_informative))
    return Gridless(relation, estimator, table, windows.counts, held_out, len(events))
