"""How far m_min moves when the b-value does.

python benchmarks/sensitivity_b_value.py [ELK_CREEK_FOLDER]

Simulated catalogues get each fade with each b. The table has the mean error of m_min against the
magnitude that is recorded 95% of the time. Elk Creek's events are drawn again with weights that
change b, at all magnitudes or only above the peak, and m_min is compared at the same events.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless
from seisvitals.coverage.sensitivity.filters import Filters, select_events
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.branch_inputs import read_events, read_installed_sensors
from seisvitals.simulation.catalogues import logarithmic_law, simulate_catalogue

MOST_MOVE = 0.1
EVENTS, SEEDS, B_VALUES = 30_000, range(11_000, 11_003), (0.5, 0.8, 1.1, 1.4)
GRID = np.arange(-4, 7, 0.002)
FADES = {
    "sharp": 1.0 * (GRID >= 0),
    **{f"normal, {sd}": ndtr(GRID / sd) for sd in (0.1, 0.2, 0.3, 0.4)},
    **{f"logistic, {scale}": expit(GRID / scale) for scale in (0.06, 0.12)},
    "angular": 10 ** (3.5 * GRID.clip(max=0)),
    "places differ by up to 0.5": np.mean([ndtr((GRID - k / 20) / 0.12) for k in range(11)], 0),
    "two places, 0.3 apart": (ndtr(GRID / 0.1) + ndtr((GRID - 0.3) / 0.1)) / 2,
}
# The counts below a peak at 0, whatever b is above it.
RISES = {
    "the same normal rise to the peak": np.exp(-0.5 * (GRID / 0.35) ** 2),
    "the same exponential rise": 10 ** (2.5 * GRID),
}
BENT = "normal, 0.15; b is 1.3 from 0.5 above m_min"
# A very wide fade and a bend near the peak look alike. These show the limit, and have no target.
AMBIGUOUS = ["normal, 0.4", BENT]


def m_min(events, at, **choices):
    fit = estimate_gridless(events, Choices(resamples=50, **choices))
    return fit.relation.m_min(at["distance_m"]).mean()


def simulated():
    cases = {}
    for b in B_VALUES:
        law = 10 ** (-b * GRID)
        for name, chance in FADES.items():
            cases[name, b] = law * chance, GRID[np.argmax(chance >= 0.95)]
        for name, rise in RISES.items():
            cases[name, b] = np.where(GRID < 0, rise, law), 0
        bend = 10 ** ((b - 1.3) * (GRID - 0.5).clip(min=0))
        cases[BENT, b] = law * bend * ndtr(GRID / 0.15 + 1.645), 0
    errors = dict.fromkeys(cases, 0)
    for seed in SEEDS:
        events, rng = simulate_catalogue(EVENTS, seed).events, np.random.default_rng(seed)
        truth = logarithmic_law(events["distance_m"])
        for case, (density, complete) in cases.items():
            above = rng.choice(GRID, EVENTS, p=density / density.sum()) - complete
            estimate = m_min(events.assign(magnitude=(truth + above).round(1)), events)
            errors[case] += (estimate - truth.mean()) / len(SEEDS)
    table = pd.Series(errors).unstack().loc[[*FADES, *RISES, BENT]]
    return table.assign(move=np.ptp(table.to_numpy(), axis=1))


def moves(events, rng):
    magnitudes = events["magnitude"].to_numpy()
    level, peak = m_min(events, events), m_min(events, events, correction=0)
    changed = {}
    for where, lowest in (("", -np.inf), (" above the peak", peak)):
        for change in (-0.3, 0.3):
            weights = 10 ** (-change * magnitudes.clip(min=lowest))
            drawn = rng.choice(len(events), len(events), p=weights / weights.sum())
            changed[f"b {change:+}{where}"] = events.iloc[np.sort(drawn)]
    unrounded = magnitudes + rng.uniform(-0.05, 0.05, len(events))
    stretched = unrounded + 0.5 * (unrounded - peak).clip(min=0)
    changed["stretched 1.5 times"] = events.assign(magnitude=stretched.round(1))
    return {"m_min": level} | {name: m_min(new, events) - level for name, new in changed.items()}


def elk_creek(folder):
    settings = load_settings(sensors=folder / "station_list.csv", catalogue=folder / "catalogue")
    sensors, _ = read_installed_sensors(settings)
    events, _ = select_events(read_events(settings, sensors).events, sensors.epochs, 5, Filters())
    parts = {"all": events}
    for period in "YQ":
        parts |= {str(k): part for k, part in events.groupby(events["time"].dt.to_period(period))}
    rng = np.random.default_rng(SEEDS[0])
    return pd.DataFrame({name: moves(part, rng) for name, part in parts.items()})


def main(folder=None):
    table = simulated()
    print(table.round(2).to_string())
    move = table["move"].drop(AMBIGUOUS).max()
    print(f"In the cases with a target, m_min moves by at most {move:.2f} (at most {MOST_MOVE}).")
    if folder:
        print(elk_creek(Path(folder)).round(2).to_string())
    return int(move > MOST_MOVE)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
