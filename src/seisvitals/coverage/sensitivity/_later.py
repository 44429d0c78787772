"""Whether a model of coverage holds for events that came after it was fitted."""

from itertools import pairwise

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.coverage.sensitivity._models import CoverageModel
from seisvitals.coverage.sensitivity.completeness import interval
from seisvitals.coverage.sensitivity.distance import active_at, network_changes, positions_m
from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless

_MOST_GROUPS, _GROUP_EVENTS = 5, 400
_RESAMPLES = 400


def compare_with_events(
    model: CoverageModel, events: pd.DataFrame, epochs: pd.DataFrame, choices: Choices
) -> pd.DataFrame | None:
    """The m_min that was promised and that was seen, for equal groups of events. None if too few.

    The groups go from the best covered places to the worst, or for a constant, through time. One
    `holds` unless its seen m_min is clearly above the promised band.
    """
    events = events.assign(**_promised(model, events, epochs))
    events = events[np.isfinite(events["m_min"])]
    # Windows of the promised m_min lay like on like, as windows of D5 do for the relation.
    fit = estimate_gridless(events.assign(distance_m=100 * 10 ** (events["m_min"] / 2)), choices)
    if fit is None:
        return None
    bins = fit.estimator.bins
    count = int(np.clip(len(events) // _GROUP_EVENTS, 1, _MOST_GROUPS))
    order = np.argsort(events["m_min"].to_numpy(), kind="stable")
    rng, rows = np.random.default_rng(0), []
    for group in (events.iloc[part] for part in np.array_split(order, count)):
        drawn = rng.poisson(bins.counts(group["magnitude"]), (_RESAMPLES, bins.count))
        seen = np.maximum(fit.estimator.m_min(drawn), fit.relation.floor)
        low, high = interval(seen)
        rows.append(
            {"start": group["time"].min(), "end": group["time"].max(), "events": len(group)}
            | group[["m_min", "m_min_low", "m_min_high"]].median().to_dict()
            | {"seen": pd.Series(seen).mean()}
            | {"seen_low": low - bins.width / 2, "seen_high": high + bins.width / 2}
        )
    table = pd.DataFrame(rows)
    table = table.round(dict.fromkeys(table.select_dtypes(float), 2))
    return table.assign(holds=~(table["seen_low"] > table["m_min_high"]))


def _promised(
    model: CoverageModel, events: pd.DataFrame, epochs: pd.DataFrame
) -> dict[str, Floats]:
    """At each event, by the sensors that were active at its time."""
    times, points_m, values = events["time"], positions_m(events), np.empty((3, len(events)))
    edges = np.unique([0, *times.searchsorted(network_changes(epochs)), len(events)])
    for first, last in pairwise(edges):
        asked = points_m[first:last], active_at(epochs, times.iloc[first])
        values[:, first:last] = model.m_min(*asked), *model.band(*asked)
    return dict(zip(("m_min", "m_min_low", "m_min_high"), values, strict=True))
