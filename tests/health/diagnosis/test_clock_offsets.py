import numpy as np
import obspy
import pytest

from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.seismicity import day_events
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.slow

OFFSETS_S = {"S02": 0.02, "S07": -1.5}


@pytest.fixture(scope="module", params=["continuous", "triggered"])
def mistimed(request, rank, tmp_path_factory):
    faults = (
        Fault("clock_offset", "S02", strength=0.02),
        Fault("clock_offset", "S07", strength=1.5, variant="early", start_s=160),
    )
    mine = Mine(layout=request.param, duration_s=400, events_per_h=700, record_s=0.8, faults=faults)
    simulate(mine, folder := tmp_path_factory.mktemp("mistimed"))
    return mine, rank(folder / "waveforms", folder / "sensors.csv")[0]


def test_the_two_clocks_are_the_only_faults(mistimed):
    _, day = mistimed
    findings = read_table(day / "findings.csv")
    faults = findings[findings["severity"] == "fault"].set_index("sensor")
    assert list(faults["cause"].items()) == [(name, "clock_offset") for name in OFFSETS_S]
    measured_s = read_json(day / "assessment.json")["clock_offsets_s"]
    assert measured_s == pytest.approx(OFFSETS_S, abs=0.003)
    assert f"+{1000 * measured_s['S02']:.0f} ms: ahead" in faults["evidence"]["S02"]
    assert (faults["start"]["S07"] - faults["start"]["S02"]).seconds == pytest.approx(160, abs=30)


def test_mistimed_seismograms_lose_worth_with_the_offset(mistimed):
    ratios = read_table(mistimed[1] / "ranking.csv").set_index("sensor")["activation_ratio"]
    assert ratios["S02"] == pytest.approx((14 / 20) ** 2, abs=0.08)  # the limit over the offset
    assert ratios["S07"] == pytest.approx(0.4, abs=0.12)
    assert ratios.drop(list(OFFSETS_S)).min() > 0.85


def test_the_events_are_located_in_spite_of_them(mistimed):
    mine, day = mistimed
    events = read_table(day / "events.csv").query("location == 'located'")
    truth = day_events(mine, build_network(mine), 0)
    origins = [each.preferred_origin() for each in obspy.read_events(day / "events.xml")]
    times_s = [each.time.timestamp - mine.epoch_s for each in origins if each.depth is not None]
    nearest = [min(truth, key=lambda event: abs(event.time_s - time_s)) for time_s in times_s]
    errors_m = events[["x", "y", "z"]].to_numpy() - [event.position_m for event in nearest]
    assert len(events) > 0.5 * len(truth)
    assert np.median(np.linalg.norm(errors_m, axis=1)) < 25
    assert np.mean(np.abs(errors_m) <= 2 * events[["sd_x_m", "sd_y_m", "sd_z_m"]].to_numpy()) > 0.9
