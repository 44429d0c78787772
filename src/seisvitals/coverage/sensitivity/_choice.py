"""Choosing the model of coverage, by how well each predicts time that it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals.coverage.sensitivity._models import ConstantModel, CoverageModel, DistanceModel
from seisvitals.coverage.sensitivity.cells import cell_numbers
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.estimates import Gridless
from seisvitals.coverage.sensitivity.space import Domains

_PERIODS, _GROUP_EVENTS, _FEWEST_GROUPS = 10, 100, 5
_LOW_QUANTILE = 0.3


@dataclass(frozen=True)
class Choice:
    """`reason` is a sentence for the reader."""

    model: CoverageModel
    is_tested: bool
    reason: str


def choose_model(events: pd.DataFrame, fits: list[Gridless], domains: Domains) -> Choice:
    """`fits` are the whole mine's, and then those of its domains."""
    whole, relation = fits[0], DistanceModel(domains)
    name = f"D{relation.rank}"
    if whole.held_out is None:
        return Choice(relation, False, f"The events are too few to test the relation with {name}.")
    if any(fit.relation.is_informative for fit in fits):
        return Choice(relation, True, f"On held-out time, {name} clearly beats one constant m_min.")
    reason = f"On held-out time, {name} does not clearly beat one constant m_min."
    return Choice(constant_model(events, whole), True, reason)


def constant_model(events: pd.DataFrame, fit: Gridless) -> ConstantModel:
    """Its spread is that of a low quantile of the magnitudes, between places and periods.

    That quantile moves with m_min, and a hundred events give it far better than their fullest bin.
    """
    size_m = max(float(events["distance_m"].median()) / 2, 1.0)
    count = int(np.clip(len(events) // _GROUP_EVENTS, 1, _PERIODS))
    periods = np.arange(len(events)) * count // len(events)
    for numbers in (cell_numbers(positions_m(events), size_m) * count + periods, periods):
        groups = events["magnitude"].groupby(numbers)
        is_full = groups.size() >= _GROUP_EVENTS
        if is_full.sum() >= _FEWEST_GROUPS:
            break
    levels, weights = groups.quantile(_LOW_QUANTILE)[is_full], groups.size()[is_full]
    ends = np.quantile(levels, [0.025, 0.975], weights=weights, method="inverted_cdf")
    ends += fit.constant - np.average(levels, weights=weights)
    half_bin = fit.estimator.bins.width / 2
    low = max(min(ends[0], fit.constant) - half_bin, fit.relation.floor)
    high = max(ends[1], fit.constant) + half_bin
    value, low, high = np.round([fit.constant, low, high], 4).tolist()
    return ConstantModel(value, low, high, fit.relation.rank, *fit.relation.fitted_range_m)
