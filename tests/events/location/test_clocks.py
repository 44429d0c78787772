from dataclasses import replace

import numpy as np
import pytest

from seisvitals.events.location.clocks import check_clocks
from seisvitals.events.location.medium import Given


def bad_clocks(day):
    return {each.sensor: each for each in check_clocks(day.onsets, Given(), 0.014).bad_clocks}


@pytest.mark.parametrize(
    ("clocks", "day"),
    [
        ({0: 0.02}, {}),
        ({0: -0.02}, {"s_share": 0}),
        ({0: 0.02}, {"sensors": 8}),
        ({0: 0.02}, {"size_m": (900, 800, 20)}),
        ({0: -0.02}, {"size_m": (2000, 2000, 800), "areas": 1}),
        ({0: 0.025}, {"uneven": 0.015}),
        ({0: 0.02, 1: 0.02}, {"sensors": 10}),
        ({0: 0.05, 1: -0.03}, {"s_share": 0}),
        ({0: -18.0, 5: 0.3}, {}),
        ({0: 2.0, 1: 2.0, 2: 2.0}, {}),
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_just_the_bad_clocks_are_named_with_their_offsets(picked, seed, clocks, day):
    found = bad_clocks(picked(seed, clocks=clocks, **day))
    offsets = {sensor: np.median(clock.offsets_s) for sensor, clock in found.items()}
    assert offsets == pytest.approx(clocks, abs=0.005 if "uneven" in day else 0.003)


@pytest.mark.parametrize("offset_s", [0.009, -0.012])
def test_a_clock_under_the_limit_is_slight_where_the_others_keep_close_time(picked, offset_s):
    ((sensor, clock),) = bad_clocks(picked(0, clocks={3: offset_s})).items()
    assert (sensor, clock.is_slight) == (3, True)
    assert np.median(clock.offsets_s) == pytest.approx(offset_s, abs=0.002)
    assert not bad_clocks(picked(0, clocks={3: offset_s}, uneven=0.06))


@pytest.mark.parametrize(
    "day",
    [
        {},
        {"uneven": 0.03},
        {"uneven": 0.06},
        {"uneven": 0.1, "events": 1500},
        {"only_s": [0], "areas": 1},
        {"only_s": [0, 1], "s_share": 0, "uneven": 0.02},
        {"slow_site_s": 0.025},
        {"sensors": 4},
        {"events": 3},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(3))
def test_uneven_rock_and_s_waves_are_no_clock(picked, seed, day):
    assert not bad_clocks(picked(seed, **day))


def test_a_remote_sensor_is_blamed_only_for_more_than_its_travel_time_explains(picked):
    assert not bad_clocks(picked(0, remote=True, clocks={0: 0.3}))
    assert list(bad_clocks(picked(0, remote=True, clocks={0: 9.0}))) == [0]


def test_a_clock_that_jumps_is_off_from_then(picked):
    ((sensor, clock),) = bad_clocks(picked(0, clocks={4: lambda x: -0.03 * (x > 0.6)})).items()
    assert sensor == 4
    assert np.mean(clock.track.is_off == (clock.event_ns > 0.6 * 3600e9)) > 0.95


def test_a_drifting_clock_is_followed(picked):
    ((sensor, clock),) = bad_clocks(picked(0, clocks={4: lambda x: 0.15 * x})).items()
    assert sensor == 4
    assert np.nanmedian(np.abs(clock.track.lags_s - 0.15 * clock.event_ns / 3600e9)) < 0.002


def test_in_a_small_array_no_neighbour_takes_the_blame_along_with_a_wrong_velocity(picked):
    assert list(bad_clocks(picked(103, sensors=8, s_share=0, clocks={0: 0.02}))) == [0]
    two = picked(108, sensors=10, s_share=0, clocks={0: 0.05, 1: -0.03})
    assert list(bad_clocks(two)) == [0, 1]


@pytest.mark.parametrize(
    ("clocks", "day"),
    [
        ({0: 0.5}, {"sensors": 4}),
        ({2: -0.5}, {"sensors": 6, "events": 15}),
        ({1: 40.0}, {"sensors": 3}),
        ({0: 1.0, 1: -3.0}, {"sensors": 6}),
        ({3: -2.0}, {"uneven": 0.1, "events": 1500}),
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_a_clock_that_is_far_off_needs_no_locations(picked, seed, clocks, day):
    found = bad_clocks(picked(seed, clocks=clocks, **day))
    offsets = {sensor: np.median(clock.offsets_s) for sensor, clock in found.items()}
    assert offsets == pytest.approx(clocks, abs=0.12)


def test_without_locations_a_clock_that_was_mended_is_off_until_then(picked):
    day = picked(0, sensors=4, events=200, clocks={1: lambda x: 2.0 * (x < 0.8)})
    ((sensor, clock),) = bad_clocks(day).items()
    assert sensor == 1
    assert np.mean(clock.is_off == (clock.event_ns < 0.8 * 3600e9)) > 0.95


@pytest.mark.parametrize("size_m", [(200, 200, 100), (1500, 1500, 0), (6000, 500, 500)])
def test_travel_times_in_a_sparse_array_are_no_clock(picked, size_m):
    for seed in range(30):
        assert not bad_clocks(picked(seed, sensors=3 + seed % 3, size_m=size_m, only_s=[0]))


def test_a_low_sample_rate_does_not_lengthen_the_path_that_rock_may_delay(picked):
    day = picked(0, clocks={0: 0.05})
    coarse = replace(day, onsets=replace(day.onsets, sample_s=np.full(12, 0.002)))
    assert bad_clocks(coarse)[0].path_s == pytest.approx(bad_clocks(day)[0].path_s, rel=0.1)
