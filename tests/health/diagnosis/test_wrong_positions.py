import numpy as np
import pandas as pd
import pytest

from seisvitals.report._installation import installation_plots
from seisvitals.report.results import DayResults
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def misplaced(rank, tmp_path_factory):
    """A sound simulated mine, whose table has one wrong place and two swapped rows."""
    mine = Mine(sensors=14, layout="triggered", duration_s=300, events_per_h=700, record_s=0.8)
    simulate(mine, folder := tmp_path_factory.mktemp("misplaced"))
    table = pd.read_csv(folder / "sensors.csv", index_col="sensor")
    true_m = table[["x", "y", "z"]].copy()
    table.loc["S03", "x"] += 180
    table.loc[["S05", "S09"], ["x", "y", "z"]] = true_m.loc[["S09", "S05"]].to_numpy()
    table.to_csv(folder / "sensors.csv")
    return true_m, rank(folder / "waveforms", folder / "sensors.csv")[0]


def test_the_misplaced_sensors_have_that_one_fault_and_the_rest_none(misplaced):
    faults = read_table(misplaced[1] / "findings.csv").query("severity == 'fault'")
    assert faults[["sensor", "cause"]].to_numpy().tolist() == [
        [name, "wrong_position"] for name in ("S03", "S05", "S09")
    ]
    assert "the place of S09" in faults.set_index("sensor")["evidence"]["S05"]


def test_the_fitted_places_are_stored_and_drawn(misplaced):
    true_m, paths = misplaced
    day = DayResults(paths)
    for details in day.assessment["details"]:
        assert np.linalg.norm(details["position_m"] - true_m.loc[details["sensor"]]) < 20
        before_ms, after_ms = (
            np.median(np.abs(details[key])) for key in ("listed_ms", "fitted_ms")
        )
        assert after_ms < before_ms / 5
    assert "fitted: S09" in "".join(plot.__html__() for plot in installation_plots(day, "S05"))
