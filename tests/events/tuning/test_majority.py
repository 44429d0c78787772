import numpy as np
import pytest

from seisvitals.events.tuning.confidence import confidence, fit_noise, noise_level
from seisvitals.events.tuning.errors import LEVELS, count_errors, errors_by_sensor, place_of
from seisvitals.events.tuning.majority import HIGHEST_LEVEL
from seisvitals.events.tuning.peaks import NO_DATA, Peaks, to_ratio, to_steps
from seisvitals.events.tuning.votes import EVENT_START, QUIET, ROUND

EVENTS = np.arange(100, 14_400, 120)
BETWEEN = EVENTS[:-1] + 60
OTHERS = np.arange(1, 7)


def test_a_miss_lowers_a_level_a_lone_detection_raises_it_and_agreement_lowers_it_slightly(network):
    """The paper's table has the first two the other way round; its prose has them so."""

    def after_one_round(others, own):
        net = network(cells=2048)
        net.put(OTHERS, [8], others)
        net.put(0, [8], own)
        return net.tune(level=8).levels[0, 0]

    missed, agreed, alone = after_one_round(30, 7), after_one_round(30, 30), after_one_round(1.2, 9)
    assert missed < agreed < 8 < alone
    assert 8 - agreed < min((8 - missed) / 1.5, alone - 8)


def test_levels_that_are_all_too_high_come_down_to_the_events(network):
    """Were only detections to vote, nobody would see these events, and all would agree."""
    net = network()
    net.put(np.arange(7), EVENTS, 4)
    tuned = net.tune(level=12)
    assert (np.sum(tuned.verdicts.marks == EVENT_START, axis=1) >= 0.95 * len(EVENTS)).all()
    assert (tuned.levels[:, 100:] < 4).all()


def test_levels_that_are_all_in_the_noise_do_not_make_a_majority(network):
    net = network()
    assert np.mean(net.steps > to_steps(1.2)) > 0.3
    tuned = net.tune(level=1.2)
    assert np.sum(tuned.verdicts.marks == EVENT_START) <= 7
    late = net.steps[:, 7200:] > np.repeat(to_steps(tuned.levels), ROUND, axis=1)[:, 7200:]
    assert late.sum() / 7 < 5


def test_only_the_sensor_with_lone_bursts_goes_above_them(network):
    net = network()
    net.put(np.arange(7), EVENTS, 30)
    net.put(0, BETWEEN, 6)
    ends = net.tune(level=3).levels[:, -100:].mean(axis=1)
    assert 5.5 < ends[0] < 9
    assert (ends[1:] < 3).all()


def test_endless_bursts_stop_at_the_highest_level(network):
    net = network()
    net.put(0, np.arange(0, 14_400, 4), 1e4)
    assert net.tune().levels[0].max() == pytest.approx(HIGHEST_LEVEL, rel=1e-3)


@pytest.mark.parametrize("slowest_m_s, agrees", [(2000.0, True), (1e6, False)])
def test_votes_allow_for_travel_time(network, slowest_m_s, agrees):
    net = network(spacing_m=3000.0)
    for sensor in range(7):
        net.put(sensor, EVENTS[:-1] + 4 * sensor, 20)  # 3 km/s along the line
    errors = errors_by_sensor(net.peaks, net.tune(slowest_m_s=slowest_m_s).verdicts)[3]
    assert errors.false[place_of(5)] == pytest.approx(0 if agrees else 119, abs=2)
    assert errors.events == pytest.approx(119 if agrees else 0, abs=2)


def test_sure_neighbours_make_a_majority_where_as_many_doubtful_ones_do_not(network):
    def events_at(chance):
        net = network()
        noise = fit_noise(net.steps)
        for sensor in (1, 2, 3, 4):
            for cell in EVENTS:
                net.steps[sensor, cell] = np.ceil(noise_level(noise, sensor, cell, chance))
        return np.sum(net.tune().verdicts.marks[0] == EVENT_START)

    assert events_at(1e-6) >= 0.95 * len(EVENTS)
    assert events_at(0.02) < 0.5 * len(EVENTS)


def test_confidence_is_the_chance_that_gumbel_noise_stays_below():
    ratios = np.random.default_rng(0).gumbel(3.0, 0.6, (1, 20_480))
    steps = np.rint(to_steps(ratios)).astype(np.uint8)
    noise = fit_noise(steps)
    assert noise[0].mean(axis=0) == pytest.approx([3.0, 0.6], rel=0.05)
    for peak in (26, 29, 32):
        below = np.mean(ratios < to_ratio(peak))
        sure = np.mean([confidence(noise, 0, at, peak, 2) for at in range(0, 20_480, 1024)])
        assert sure == pytest.approx(below**6, abs=0.05)


@pytest.mark.parametrize("dead", ["no data", "only noise", "flicker"])
def test_dead_sensors_neither_outvote_the_living_nor_run_away(network, dead):
    net = network()
    net.put([0, 1, 2], EVENTS, 20)
    if dead != "only noise":
        net.steps[3:] = NO_DATA if dead == "no data" else 1
    tuned = net.tune(level=5)
    assert np.sum(tuned.verdicts.marks[0, 7200:] == EVENT_START) >= 58
    assert tuned.levels[3:, -1] == pytest.approx(5, rel=0.01)
    assert [tuned.verdicts.is_deaf(k) for k in range(7)] == [False] * 3 + [dead != "no data"] * 4


def test_a_sensor_votes_again_once_it_hears_and_holds_its_level_through_a_gap(network):
    net = network()
    net.put(OTHERS, EVENTS, 20)
    net.put(0, EVENTS[60:], 20)
    net.steps[1, 4000:8000] = NO_DATA
    tuned = net.tune()
    assert tuned.verdicts.deaf[0, 400] and not tuned.verdicts.deaf[0, -1]
    assert len(set(tuned.levels[1, 4000 // ROUND : 8000 // ROUND])) == 1
    assert errors_by_sensor(net.peaks, tuned.verdicts)[1].missed[place_of(5)] == 0


def test_with_one_neighbour_nothing_moves(network):
    net = network(sensors=2)
    net.put(0, EVENTS, 20)
    assert net.tune(level=5).levels == pytest.approx(5)


def test_the_errors_at_each_level_are_those_that_were_planted(network):
    net = network()
    net.put(OTHERS, EVENTS, 30)
    net.put(0, EVENTS[:40], 4)
    net.put(0, EVENTS[40:], 20)
    net.put(0, BETWEEN[:90], 8)
    errors = errors_by_sensor(net.peaks, net.tune().verdicts)[0]
    assert errors.hours == pytest.approx(1)
    for level, false, missed in ((3, 90, 0), (6, 90, 40), (10, 0, 40), (25, 0, 120)):
        assert errors.false[place_of(level)] == pytest.approx(false, abs=3)
        assert errors.missed[place_of(level)] == pytest.approx(missed, abs=1)
    assert 8 < LEVELS[errors.best()] < 10


def test_a_trigger_that_is_always_on_is_not_faultless_and_one_knock_does_not_deafen(network):
    net = network()
    net.put(0, [500], 60)
    errors = count_errors(net.steps[0], np.full(14_400, QUIET, np.uint8), 0.25)
    assert errors.false[0] >= 1800
    assert LEVELS[errors.best()] < 3


def test_slower_and_faster_ticks_meet_on_one_grid():
    peaks = Peaks.blank(2, 0, 2000, 250)
    peaks.add(peaks.steps[0], 250, 500.0, np.array([10, np.nan, 30]))
    peaks.add(peaks.steps[1], 0, 125.0, np.array([-3, 7, 400, 2, 2]))
    assert peaks.steps[0, :8].tolist() == [0, 10, 10, 0, 0, 30, 30, 0]
    assert peaks.steps[1, :4].tolist() == [1, 255, 2, 0]
