"""Uptime in a triggered archive, against outages of known length."""

import numpy as np
import pytest

from seisvitals._core import spans as sp
from seisvitals._core.spans import DAY_NS, NS
from seisvitals.health.diagnosis._measure.uptime import uptime_share
from seisvitals.results.history.record import build_history
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

DAY = np.array([[0, DAY_NS]])


def estimate(seed, events, miss_rate, *outages_h):
    rng = np.random.default_rng(seed)
    due_ns = np.sort(rng.integers(0, DAY_NS, events))
    down = sp.union(np.array(outages_h) * 3600 * NS)
    seen = (rng.random(events) >= miss_rate) & ~sp.contains(down, due_ns)
    return uptime_share(
        DAY, sp.union(due_ns[seen, None] + [-NS, NS]), due_ns, np.zeros(events), seen
    )


@pytest.mark.parametrize("miss_rate", [0.0, 0.1, 0.5])
def test_ordinary_misses_are_not_downtime(miss_rate):
    assert np.mean([estimate(seed, 300, miss_rate) == 1 for seed in range(100)]) >= 0.98


@pytest.mark.parametrize("outages_h", [[(3, 5)], [(0, 6)], [(2, 4), (12, 24)], [(1, 23)]])
def test_the_estimate_is_unbiased(outages_h):
    true_share = 1 - np.diff(outages_h).sum() / 24
    errors = np.array([estimate(seed, 300, 0.05, *outages_h) for seed in range(60)]) - true_share
    assert abs(errors.mean()) < 0.002
    assert abs(errors).max() < 0.03


def test_too_few_events_are_not_measurable():
    assert np.isnan(estimate(0, 12, 0.0))
    assert np.isnan(estimate(0, 2, 0.0, (0, 24)))
    assert np.isnan(estimate(0, 60, 0.8))
    assert estimate(0, 3, 0.0, (0, 24)) == 0


def test_planted_outages_reach_the_history(tmp_path, rank):
    faults = (
        Fault("no_data", "S01"),
        Fault("no_data", "S02", start_s=300, end_s=600),
        Fault("no_data", "S03", start_s=480),
    )
    size = {"sensors": 10, "rates_hz": (500,), "corner_hz": 100, "uniaxial_share": 1}
    mine = Mine(3, "triggered", duration_s=1200, events_per_h=400, faults=faults, **size)
    simulate(mine, tmp_path)
    history = build_history(rank(tmp_path / "waveforms", tmp_path / "sensors.csv"))
    uptime_pct = history.dataset["uptime_pct"].isel(day=0).to_numpy()
    assert uptime_pct[:3] == pytest.approx([0, 75, 40], abs=4)
    assert uptime_pct[3:].tolist() == [100] * 7
