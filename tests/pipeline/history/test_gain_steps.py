import numpy as np
import pytest

from seisvitals.health.history._steps import _follow
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.writing import simulate


@pytest.fixture
def days(write_day):
    def write(levels_db, with_noise=True, findings=None):
        return [
            write_day(
                number,
                *(findings or {}).get(number, ()),
                sensors="ABCDEF",
                gains={"A": level_db},
                noises={"A": level_db * with_noise},
            )
            for number, level_db in enumerate(levels_db)
        ]

    return write


@pytest.mark.parametrize(("step_db", "cause"), [(6, "high_gain"), (-6, "low_gain")])
def test_a_step_is_found_on_its_day_and_stays_open_until_it_is_undone(days, story, step_db, cause):
    assert story(days([0, 0, *[step_db] * 14, 0, 0])) == [("A", cause, 2, 16)]


@pytest.mark.slow
def test_steps_at_midnight_are_found_in_simulated_waveforms(rank, story, tmp_path):
    steps = [
        Fault(cause, sensor, None, step_db, 2 * DAY_S, variant="step")
        for cause, sensor, step_db in (("high_gain", "S02", 6), ("low_gain", "S04", 8))
    ]
    mine = {"seed": 21, "working": True, "layout": "triggered", "sensors": 10, "rates_hz": (500,)}
    mine |= {"days": 3, "events_per_h": 100, "record_s": 1.0, "noise_counts": 100}
    simulate(Mine(**mine, faults=tuple(steps)), tmp_path)
    days = rank(tmp_path / "waveforms", tmp_path / "sensors.csv")
    for paths in days:
        paths.provenance.write_text("{}")
    gains = [fault for fault in story(days) if fault[1].endswith("gain")]
    assert gains == [("S02", "high_gain", 2, None), ("S04", "low_gain", 2, None)]


def test_without_the_noise_a_step_must_be_large(days, story):
    assert story(days([0, 0, -8], with_noise=False)) == []
    assert story(days([0, 0, -14], with_noise=False)) == [("A", "low_gain", 2, None)]


def test_a_step_within_a_day_has_not_recovered_on_the_next(days, story):
    at_noon = {2: [("A", "Z", "high_gain", "fault", 12, 24)]}
    assert story(days([0, 0, 2, 12, 12], findings=at_noon)) == [("A", "high_gain", 2, None)]


def test_mending_a_known_fault_is_no_step(days, story):
    weak = dict.fromkeys((0, 1), (("A", "Z", "low_gain", "fault"),))
    assert story(days([-25, -25, 0, 0], findings=weak)) == [("A", "low_gain", 0, 2)]


def test_ordinary_scatter_gives_hardly_any_step():
    rng, shape = np.random.default_rng(0), (100, 200)
    levels_db = rng.normal(0, 1.5, shape), np.ones(shape), rng.normal(0, 2, shape)
    steps = {(row, since) for _, row, _, since in _follow(*levels_db, *np.zeros((4, *shape), bool))}
    assert len(steps) <= 5  # in 20,000 axis-days
