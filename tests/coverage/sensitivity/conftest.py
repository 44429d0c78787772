import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.simulation.catalogues import simulate_catalogue


@pytest.fixture(scope="session")
def simulated():
    return simulate_catalogue(12_000, seed=7, step=0.1)


@pytest.fixture
def run(simulated, tmp_path):
    """run("key=value", ..., events=, epochs=, out=) gives the results' folder and what was said."""

    def map_it(*assignments, events=simulated.events, epochs=simulated.epochs, out=None):
        paths = {"catalogue": tmp_path / "events.csv", "sensors": tmp_path / "sensors.csv"}
        events.drop(columns="distance_m", errors="ignore").to_csv(paths["catalogue"], index=False)
        epochs.to_csv(paths["sensors"], index=False)
        out = out or tmp_path / f"results-{len(list(tmp_path.iterdir()))}"
        (folder := out / "sensitivity").mkdir(parents=True)
        changes = [f"sensitivity.{each}" for each in ("spacing_m=100", *assignments)]
        said = map_sensitivity(load_settings(None, changes, out=out, **paths), folder)
        return folder, "\n".join(said)

    return map_it


class PickedMine:
    """Sensors trigger where a wave's amplitude passes their noise, and four make an event.

    Its detection curve is normal, so it is not the model's own. S03 is deaf, S07 is off half the
    time, and S11 fails on the eighth of the ten days.
    """

    start = pd.Timestamp("2024-05-01")

    def __init__(self):
        rng = np.random.default_rng(3)
        self.epochs = pd.DataFrame(rng.uniform(0, 800, (16, 3)), columns=["x", "y", "z"]).assign(
            sensor=[f"S{k:02d}" for k in range(16)]
        )
        self.noise = rng.normal(0, 0.12, 16) + 0.9 * (np.arange(16) == 3)
        count = 14_000
        days, points = np.sort(rng.uniform(0, 10, count)), rng.uniform(0, 800, (count, 3))
        magnitudes = -2.6 + rng.exponential(1 / np.log(10), count)
        seen = self.triggers(points, magnitudes, rng, has_failed=days > 7)
        is_listed = seen.sum(axis=1) >= 4
        times = (self.start + pd.to_timedelta(days, unit="D")).floor("ms")
        events = pd.DataFrame(points, columns=["x", "y", "z"])
        events = events.assign(time=times, magnitude=magnitudes.round(2), event=range(count))
        self.events = events[is_listed].reset_index(drop=True)
        event, sensor = np.nonzero(seen & is_listed[:, None])
        names, at = self.epochs["sensor"].to_numpy()[sensor], times[event]
        self.picks = pd.DataFrame(
            {"event": event, "sensor": names, "phase": "P", "time": at + pd.Timedelta("50ms")}
        )
        self.recorded = self.picks[["sensor"]].assign(time=at)

    def triggers(self, points, magnitudes, rng, has_failed=True):
        distances = cdist(points, self.epochs[["x", "y", "z"]])
        levels = (magnitudes + rng.normal(0, 0.15, len(points)))[:, None]
        levels = levels - 1.4 * np.log10(distances / 400) + rng.normal(0, 0.15, distances.shape)
        seen = levels > -1.5 + self.noise
        seen[:, 7] &= rng.random(len(points)) < 0.5
        seen[:, 11] &= ~np.asarray(has_failed)
        return seen


@pytest.fixture(scope="session")
def picked():
    return PickedMine()
