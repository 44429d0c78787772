"""The activation ratio step: how much of what was due each sensor recorded well."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.ranking.failures import own_failures
from seisvitals.health.ranking.ratios import Recorded, published_spheres, recorded_events


@dataclass(frozen=True)
class Ratios:
    recorded: Recorded
    table: pd.DataFrame
    """`activation_ratio.csv`, with a row for each sensor in the day's order."""


def rate_activations(day: Day, findings: list[Finding]) -> Ratios:
    recorded = recorded_events(day, findings, own_failures(day, findings))
    scores = [recorded.scores_of(sensor) for sensor in day.sensors.index]
    table = pd.DataFrame(
        {
            "sensor": day.sensors["sensor"],
            "events_due": recorded.due.sum(axis=0),
            "events_missed": (recorded.due & ~day.expectation.seen).sum(axis=0),
            "event_share": [events.mean() if len(events) else np.nan for events in scores],
            "time_share": recorded.fit_share,
            "activation_ratio_published": published_spheres(day).ratios,
        }
    )
    return Ratios(recorded, table)
