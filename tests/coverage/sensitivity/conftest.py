import pytest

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
