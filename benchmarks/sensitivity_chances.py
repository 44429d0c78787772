"""Each sensor's own chance against D5, on held-out days of a second simulator.

python benchmarks/sensitivity_chances.py SIMULATOR.py FOLDER [SEED ...]

The simulator is the second one of docs/validation.md. Its `sources.csv` lists every source with the
sensors that it triggered. FOLDER keeps the days, without their waveforms, for the next run.
Odd seeds have faulty sensors. The models see the catalogue and the picks of the first days only.
"""

import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from seisvitals.coverage.sensitivity._models import DistanceModel
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages._coverage_fit import fit_coverage
from seisvitals.pipeline.stages._recorded import read_recorded
from seisvitals.pipeline.stages.branch_inputs import read_events, read_installed_sensors

SEEDS = range(7001, 7004)
FITTED_DAYS, HELD_OUT_DAYS = 5, 3
MOST_COUNT_ERROR, LEAST_CORRELATION = 0.15, 0.8
# The simulator's. An event needs four triggers, b is 1, and magnitudes have an error of 0.15.
TRIGGERS = 4
# Small events outnumber large ones, so a catalogue's magnitudes are this much too high on average.
CATALOGUE_BIAS = np.log(10) * 0.15**2


def write_days(simulator, mine, seed):
    days = [mine / f"day-{day}" for day in range(FITTED_DAYS + HELD_OUT_DAYS)]
    for day, folder in enumerate(days):
        if not (folder / "sources.csv").exists():
            faults = simulator["KNOWN"] if seed % 2 else ()
            # These never trigger enough sensors to be catalogued, and take time.
            off = ("orepass", "breaker", "tiny")
            simulator["write_day"](folder, seed, faults, day, off, associated_only=True)
            shutil.rmtree(folder / "archive")
    return days


def joined(days, name):
    return pd.concat([pd.read_csv(day / f"{name}.csv") for day in days], ignore_index=True)


def measure(mine, days):
    paths = {name: mine / f"{name}.csv" for name in ("catalogue", "picks")}
    for name, path in paths.items():
        joined(days[:FITTED_DAYS], name).to_csv(path, index=False)
    settings = load_settings(sensors=days[0] / "sensors.csv", out=mine / "results", **paths)
    table, _ = read_installed_sensors(settings)
    catalogue, sensors = read_events(settings, table), table.epochs
    recorded = read_recorded(settings, catalogue, table).table
    fit = fit_coverage(catalogue.events, sensors, settings, recorded=recorded)
    own, relation = fit.choice.sensors.model, DistanceModel(fit.estimates.domains)

    sources = joined(days[FITTED_DAYS:], "sources").query("type == 'event'")
    points_m, magnitudes = positions_m(sources), sources["magnitude"].to_numpy()
    catalogued = np.sum(sources["triggers"] >= TRIGGERS)
    barely = sources["sensors"][sources["triggers"] == TRIGGERS].str.split(";").explode()
    lost = barely.value_counts().reindex(sensors["sensor"], fill_value=0)

    def cost_correlation(model):
        """Of the rise in m_min at the fitted events, which is what importance.csv gives."""
        survey = model.survey(positions_m(fit.events), sensors)
        rises = (survey.without - survey.m_min[:, None]).ravel()
        return np.corrcoef(np.bincount(survey.needed.ravel(), rises, len(sensors)), lost)[0, 1]

    # The relation has no fade, so it borrows the other model's.
    above = magnitudes + CATALOGUE_BIAS - relation.m_min(points_m, sensors)
    expected = {
        "count": own.chance(points_m, magnitudes + CATALOGUE_BIAS, sensors),
        "count, true magnitudes": own.chance(points_m, magnitudes, sensors),
        "count, D5": ndtr(above / own.law.width + ndtri(0.95)),
    }
    return (
        {"chosen": fit.model.kind, "events": catalogued}
        | {name: chances.sum() / catalogued - 1 for name, chances in expected.items()}
        | {"cost": cost_correlation(own), "cost, D5": cost_correlation(relation)}
    )


def main(simulator, folder, *seeds):
    module, rows = runpy.run_path(simulator), {}
    for seed in map(int, seeds or SEEDS):
        mine = Path(folder) / f"seed-{seed}"
        rows[seed] = measure(mine, write_days(module, mine, seed))
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.round(3).to_string())
    error, correlation = table["count"].abs().max(), table["cost"].min()
    print(f"The count is off by at most {error:.1%} (at most {MOST_COUNT_ERROR:.0%}).")
    print(f"The costs' correlation is at least {correlation:.2f} (at least {LEAST_CORRELATION}).")
    return int(error > MOST_COUNT_ERROR or correlation < LEAST_CORRELATION)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
