import numpy as np
import pytest

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.volume import day_network

SENSORS_M = np.random.default_rng(0).uniform(0, 500, (8, 3))
GIVEN = "location.p_velocity_m_s=4100"


@pytest.mark.parametrize(
    ("assignments", "fitted_m_s", "used_m_s"),
    [
        ([], None, 5500),
        ([], 5872, 5872),
        ([GIVEN], 5872, 4100),
        ([GIVEN, "repairs.velocity_m_s=3000"], 5872, 3000),
    ],
)
def test_repairs_take_the_velocity_of_the_locations(assignments, fitted_m_s, used_m_s):
    settings = load_settings(None, assignments)
    network, _ = day_network(SENSORS_M, SENSORS_M + 20, None, None, settings, fitted_m_s)
    assert network.velocity_m_s == used_m_s


@pytest.mark.parametrize(
    ("assignments", "shown"),
    [([], "5,872 m/s"), ([GIVEN], "4,100 m/s"), ([GIVEN, "placement.velocity=3000"], "3,000 m/s")],
)
def test_placement_takes_it_too(place, files, tmp_path, assignments, shown):
    (day := tmp_path / "results/days/2024-03-01").mkdir(parents=True)
    (day / "provenance.json").write_text("{}")
    (day / "assessment.json").write_text('{"medium": {"p_velocity_m_s": 5872}}')
    tables = files(sensors=SENSORS_M, sources=SENSORS_M + 40, candidates=SENSORS_M - 60)
    code, output = place(*tables, "--count", 1, *(f"--set={each}" for each in assignments))
    assert code == 0, output
    assert shown in (tmp_path / "results/placement/report.html").read_text()
