"""Time and memory of the sensitivity map for a million events and a million grid points.

python benchmarks/sensitivity_scale.py

The peer is `pandas.read_csv` of the catalogue, and one `cKDTree` query for the events and one for
the grid. Each measurement has a process of its own, and times are CPU seconds without imports.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline.stages.sensitivity import map_sensitivity, study_sensitivity
from seisvitals.simulation.catalogues import simulate_catalogue

EVENTS = 1_000_000
# 125 × 100 × 80 points at 15 m.
GRID = {"x": [4860, 6720], "y": [1860, 3345], "z": [-1440, -255]}
SPACING_M, COARSE_SPACING_M = 15, 150
MOST_TIMES_THE_PEER, MOST_MB, MOST_GROWTH = 5, 1000, 12


def settings_for(folder, events, spacing_m):
    return load_settings(
        catalogue=folder / f"{events}.csv",
        sensors=folder / "sensors.csv",
        sensitivity={"grid": GRID, "spacing_m": spacing_m},
    )


def write_clustered(folder, events, _):
    """Stopes and diffuse events, rounded as an export would be."""
    simulated = simulate_catalogue(events, seed=0, step=0.1)
    write(folder, simulated.events.round(dict.fromkeys("xyz", 1)), simulated.epochs)


def write_even(folder, events, _):
    """The costly case: ten thousand cells have an estimate, and no number is rounded."""
    simulated = simulate_catalogue(events, seed=0)
    corners = simulated.epochs[["x", "y", "z"]].agg(["min", "max"]).to_numpy()
    table = simulated.events
    table[["x", "y", "z"]] = np.random.default_rng(0).uniform(*corners, (events, 3))
    write(folder, table, simulated.epochs)


def write(folder, events, epochs):
    events.drop(columns="distance_m").to_csv(folder / f"{len(events)}.csv", index=False)
    epochs.to_csv(folder / "sensors.csv", index=False)


def peer(folder, events, spacing_m):
    tree = cKDTree(pd.read_csv(folder / "sensors.csv")[["x", "y", "z"]])
    tree.query(pd.read_csv(folder / f"{events}.csv")[["x", "y", "z"]].to_numpy(), k=5)
    axes = (np.arange(low, high + 1, spacing_m, dtype=float) for low, high in GRID.values())
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
    tree.query(points, k=5)
    return len(points)


def computation(folder, events, spacing_m):
    """Reading, and all the estimates, intervals, tests, the map and the sensors' importance."""
    settings = settings_for(folder, events, spacing_m)
    epochs = read_sensor_table(settings.sensors).epochs
    study = study_sensitivity(read_catalogue(settings.catalogue).events, epochs, settings)
    return study.coverage.grid.size


def whole_job(folder, events, spacing_m):
    """That, and the stores, the exports and the report."""
    map_sensitivity(settings_for(folder, events, spacing_m), Path(tempfile.mkdtemp(dir=folder)))


def measure(work, folder, events, spacing_m):
    command = [sys.executable, __file__, work.__name__, str(folder), str(events), str(spacing_m)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def measure_here(name, folder, events, spacing_m):
    start = time.process_time()
    points = globals()[name](Path(folder), int(events), int(spacing_m))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(json.dumps({"s": time.process_time() - start, "mb": peak_mb, "points": points}))


def misses(write_inputs):
    print(write_inputs.__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for events in (EVENTS // 10, EVENTS):
            measure(write_inputs, folder, events, 0)
        plain, ours, whole = (
            measure(work, folder, EVENTS, SPACING_M) for work in (peer, computation, whole_job)
        )
        # On a coarse grid, so that its fixed cost does not flatter the growth.
        few, many = (
            measure(computation, folder, events, COARSE_SPACING_M)["s"]
            for events in (EVENTS // 10, EVENTS)
        )
    assert plain["points"] == ours["points"] == 1_000_000
    print(f"peer {plain['s']:.1f} s; computation {ours['s']:.1f} s; whole job {whole['s']:.1f} s")
    print(f"{EVENTS // 10:,} events {few:.2f} s; {EVENTS:,} events {many:.2f} s")
    checks = [
        ("computation over the peer", ours["s"] / plain["s"], MOST_TIMES_THE_PEER),
        ("peak memory of the whole job, MB", whole["mb"], MOST_MB),
        ("cost of ten times the events", many / few, MOST_GROWTH),
    ]
    for name, value, most in checks:
        print(f"{name}: {value:.1f} (at most {most}) {'ok' if value <= most else 'MISSED'}")
    return sum(value > most for _, value, most in checks)


def main():
    return int(misses(write_clustered) + misses(write_even) > 0)


if __name__ == "__main__":
    sys.exit(measure_here(*sys.argv[1:]) if sys.argv[1:] else main())
