"""The error of each estimate of m_min on simulated catalogues, whose network changes.

python benchmarks/sensitivity_accuracy.py

Errors are RMS in magnitude units. The relations are judged on a grid over the mine, with the last
day's network. The direct estimate exists only in its cells, so it is judged there.
"""

import sys

import numpy as np
import pandas as pd

from seisvitals.coverage.sensitivity.distance import (
    active_at,
    event_distance_m,
    nth_distance_m,
    positions_m,
)
from seisvitals.coverage.sensitivity.estimates import Choices, estimate, estimate_gridless
from seisvitals.simulation.catalogues import logarithmic_law, simulate_catalogue

MOST_RMS = 0.15
SEEDS = range(100, 105)
LAWS = {
    "logarithmic": logarithmic_law,
    "linear": lambda distance_m: -2 + distance_m / 500,
    "with a floor": lambda distance_m: np.maximum(logarithmic_law(distance_m), -1.0),
}
# The law, the events, the standard deviation of detection's fade, and the magnitudes' step.
CASES = [
    ("logarithmic", 3000, 0.1, 0.1),
    ("logarithmic", 30_000, 0.0, 0.0),
    ("logarithmic", 30_000, 0.0, 0.1),
    ("logarithmic", 30_000, 0.1, 0.1),
    ("logarithmic", 30_000, 0.2, 0.1),
    ("logarithmic", 30_000, 0.3, 0.0),
    ("logarithmic", 200_000, 0.2, 0.1),
    ("linear", 30_000, 0.15, 0.1),
    ("with a floor", 30_000, 0.15, 0.1),
]


def errors(law, count, fade, step, seed):
    simulated = simulate_catalogue(count, seed, law, roll_off=fade, step=step)
    events, epochs = simulated.events, simulated.epochs
    events = events.assign(distance_m=event_distance_m(events, epochs, 5))
    found = estimate(events, Choices())
    axes = np.linspace(*np.percentile(positions_m(events), [1, 99], axis=0), 20).T
    sensors = positions_m(active_at(epochs, events["time"].iloc[-1]))
    distance = nth_distance_m(np.stack(np.meshgrid(*axes), axis=-1), sensors, 5)

    def mean_square(relation):
        return np.mean((relation.m_min(distance) - law(distance)) ** 2) if relation else np.nan

    low, high = found.gridless.relation.band(distance)
    return {
        "gridless": mean_square(found.gridless.relation),
        "cells against D5": mean_square(found.cell_relation),
        "direct in cells": ((found.cells["m_min"] - law(found.cells["distance_m"])) ** 2).mean(),
        "gridless, uncorrected": mean_square(
            estimate_gridless(events, Choices(correction=0)).relation
        ),
        "gridless, +0.2": mean_square(estimate_gridless(events, Choices(correction=0.2)).relation),
        "in the band": np.mean((low <= law(distance)) & (law(distance) <= high)),
    }


def main():
    rows = {
        (*case, seed): errors(LAWS[case[0]], *case[1:], seed) for case in CASES for seed in SEEDS
    }
    runs = pd.DataFrame.from_dict(rows, orient="index")
    runs.index.names = ["law", "events", "fade", "step", "seed"]
    in_band = runs.pop("in the band")
    table = np.sqrt(runs.groupby(runs.index.names[:-1], sort=False).mean())
    print(table.round(3).to_string())
    both = runs.dropna()
    overall, worst = np.sqrt(both.mean()), np.sqrt(runs["gridless"].max())
    print("Over the catalogues that have cells:", overall.round(3).to_dict())
    for name in ("cells against D5", "direct in cells"):
        print(f"Gridless beats {name} on {np.sum(both['gridless'] < both[name])} of {len(both)}.")
    print(f"Its worst error is {worst:.3f} (at most {MOST_RMS}).")
    print(f"Its band holds the truth in {in_band.mean():.0%} of the volume.")
    return int(worst > MOST_RMS or overall.idxmin() != "gridless")


if __name__ == "__main__":
    sys.exit(main())
