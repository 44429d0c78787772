from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisvitals.events._mine_events import MineEvents
from seisvitals.events.location._survey import NEEDS_EVENTS, NEEDS_SENSORS
from seisvitals.events.location._timing import check_timing
from seisvitals.events.location.medium import Given
from seisvitals.events.location.onsets import collect_onsets

MINE = {"sensors": 16, "events": 80, "areas": 4, "uneven": 0.01}


def timing_of(onsets, mine=None):
    return check_timing(onsets, mine, Given(), 0.014, 2000.0)


def listed_wrongly(onsets, moves_m):
    sensors_m = onsets.sensors_m.copy()
    for sensor, move_m in moves_m.items():
        sensors_m[sensor] += move_m
    return replace(onsets, sensors_m=sensors_m)


def as_picks(onsets, p_s, s_s):
    unknown = np.full(len(p_s), np.nan)
    return MineEvents(unknown, onsets.event_ns, unknown, unknown, unknown > 0, p_s, s_s)


@pytest.mark.parametrize("seed", range(4))
def test_a_wrong_place_is_fitted_and_told_from_a_wrong_clock(picked, seed):
    onsets = picked(seed, clocks={1: 0.03}, **MINE).onsets
    move_m = np.random.default_rng(seed).normal(size=3)
    timing = timing_of(listed_wrongly(onsets, {0: 200 * move_m / np.linalg.norm(move_m)}))
    (misplaced,) = timing.survey.misplaced
    assert (misplaced.sensor, misplaced.has_cable_of) == (0, None)
    assert np.linalg.norm(misplaced.place_m - onsets.middle_m - onsets.sensors_m[0]) < 40
    assert [clock.sensor for clock in timing.bad_clocks] == [1]


@pytest.mark.parametrize("seed", range(2))
def test_swapped_cables_name_each_other(picked, seed):
    onsets = picked(seed, **MINE).onsets
    apart_m = onsets.sensors_m[3] - onsets.sensors_m[2]
    timing = timing_of(listed_wrongly(onsets, {2: apart_m, 3: -apart_m}))
    assert {found.sensor: found.has_cable_of for found in timing.survey.misplaced} == {2: 3, 3: 2}
    assert not timing.bad_clocks


def test_a_swapped_sensor_with_poor_picks_is_named_by_its_partner(picked):
    onsets, rng = picked(0, **MINE).onsets, np.random.default_rng(0)
    apart_m = onsets.sensors_m[3] - onsets.sensors_m[2]
    times_s = onsets.times_s.copy()
    times_s[::2, [3, 19]] += rng.uniform(0.02, 0.2, (len(times_s[::2]), 1))
    onsets = listed_wrongly(replace(onsets, times_s=times_s), {2: apart_m, 3: -apart_m})
    misplaced = timing_of(onsets).survey.misplaced
    assert {found.sensor: found.has_cable_of for found in misplaced} == {2: 3, 3: 2}


def test_signals_that_reach_all_sensors_at_once_move_no_remote_sensor(picked):
    """Such a signal is located far below a flat array, from where all paths are as long."""
    onsets = picked(0, **MINE | {"size_m": (900, 800, 20)}).onsets
    times_s = onsets.times_s.copy()
    times_s[:, [0, 16]], times_s[::4] = np.nan, np.nan
    times_s[::4, :16] = np.random.default_rng(0).normal(0.01, 0.002, (len(times_s[::4]), 16))
    survey = timing_of(listed_wrongly(replace(onsets, times_s=times_s), {0: [3000, 0, 0]})).survey
    assert not survey.misplaced
    assert survey.unchecked[0] == NEEDS_EVENTS


def test_the_mines_picks_serve_where_we_have_no_onsets(picked):
    day = picked(0, **MINE)
    sensors_m = day.onsets.sensors_m + day.onsets.middle_m
    p_s = np.linalg.norm(day.sources_m[:, None] - sensors_m, axis=2) / 5000
    lags_s = 0.04 * (np.arange(16) == 5)
    ours = listed_wrongly(day.onsets, {0: [0, 150, 0]}).without(list(range(16)))
    timing = timing_of(ours, as_picks(ours, p_s + lags_s, 1.7 * p_s + lags_s))
    (misplaced,) = timing.survey.misplaced
    assert misplaced.from_picks and misplaced.place_m == pytest.approx(sensors_m[0], abs=3)
    (clock,) = timing.bad_clocks
    assert (clock.sensor, np.median(clock.offsets_s)) == pytest.approx((5, 0.04), abs=0.001)


@pytest.mark.parametrize("surface", [1, 4, 12])
@pytest.mark.parametrize("gradient", [0.5, 2.0])
def test_layered_ground_misplaces_no_sensor(picked, surface, gradient):
    """The velocity grows with depth, so rays are arcs. Surface sensors also stand on soil."""
    day = picked(surface, **MINE)
    sensors_m = day.onsets.sensors_m + day.onsets.middle_m
    sensors_m[:surface, 2] = 1000
    speeds = [3000 + gradient * (1000 - places[:, 2]) for places in (day.sources_m, sensors_m)]
    squared_m2 = np.sum((day.sources_m[:, None] - sensors_m) ** 2, axis=2)
    p_s = np.arccosh(1 + gradient**2 * squared_m2 / (2 * np.outer(*speeds))) / gradient
    soil_s = 0.008 * (np.arange(16) < surface)
    errors_s = np.random.default_rng(0).normal(0, 1e-3, (2, 80, 16))
    ours = replace(day.onsets.without(list(range(16))), sensors_m=sensors_m - day.onsets.middle_m)
    picks = as_picks(ours, *(errors_s + np.array([p_s + soil_s, 1.7 * p_s + 3 * soil_s])))
    timing = timing_of(ours, picks)
    assert not timing.survey.misplaced and not timing.bad_clocks


@pytest.mark.parametrize(
    "day", [{"uneven": 0.06}, {"slow_site_s": 0.025}, {"only_s": [0], "areas": 1}], ids=str
)
def test_uneven_rock_and_s_waves_misplace_no_sensor(picked, day):
    assert not timing_of(picked(1, **MINE | day).onsets).survey.misplaced


@pytest.mark.parametrize(
    ("day", "needs"), [({"events": 9}, NEEDS_EVENTS), ({"sensors": 7}, NEEDS_SENSORS)]
)
def test_too_little_evidence_says_what_it_needs(picked, day, needs):
    survey = timing_of(listed_wrongly(picked(0, **MINE | day).onsets, {0: 150})).survey
    assert not survey.misplaced and set(survey.unchecked.values()) == {needs}


@pytest.mark.parametrize("offset_s", [0.02, -0.06, 0.3, -9.0])
def test_the_clock_of_a_whole_digitiser_is_no_wrong_place(picked, offset_s):
    clocks = dict.fromkeys(range(4), offset_s)
    timing = timing_of(picked(2, clocks=clocks, **MINE | {"sensors": 20}).onsets)
    offsets_s = {clock.sensor: np.median(clock.offsets_s) for clock in timing.bad_clocks}
    assert offsets_s == pytest.approx(clocks, abs=0.004) and not timing.survey.misplaced


def three_events(first_sensor_s, s_wave_s=None):
    """Nine sensors' signals of 30 dB. The first has its own lags, and two others may show S."""
    rng, origins_s = np.random.default_rng(0), np.array([100.0, 400.0, 900.0])
    times_s = origins_s[:, None] + rng.uniform(0, 0.1, (3, 9))
    times_s[:, 0] += first_sensor_s
    sensors, clarity_db = np.tile(np.arange(9), 3), np.full(27, 30.0)
    if s_wave_s:
        times_s = np.append(times_s, times_s[:, 1:3] + s_wave_s)
        sensors, clarity_db = np.append(sensors, [1, 2] * 3), np.append(clarity_db, [20.0] * 6)
    columns = {
        "onset_ns": (times_s.ravel() * 1e9).astype(np.int64),
        "sensor": sensors,
        "activation": np.arange(len(sensors)),
        "peak_db": clarity_db,
    }
    alike = {"shows": True, "event": -1, "rate_hz": 1000.0, "noise_db": 0.0}
    columns |= {name: np.full(len(sensors), value) for name, value in alike.items()}
    return collect_onsets(columns, np.zeros(0, np.int64), rng.uniform(0, 500, (9, 3)))


def test_three_events_show_a_clock_that_is_seconds_off():
    (clock,) = timing_of(three_events(-5.0)).bad_clocks
    assert (clock.sensor, clock.offsets_s[0]) == pytest.approx((0, -5.0), abs=0.1)


@pytest.mark.parametrize(
    "signals",
    [([3.0, 11.0, -7.0],), ([4.0, 4.0, 0.0],), (4.0, 4.0)],
    ids=["noise", "once on time", "S"],
)
def test_other_late_signals_of_three_events_are_no_clock(signals):
    assert not timing_of(three_events(*signals)).bad_clocks


@settings(max_examples=12)
@given(
    size_m=st.tuples(*[st.sampled_from([0, 0.01, 900, 200_000])] * 3),
    sensors=st.sampled_from([1, 4, 10]),
    events=st.sampled_from([1, 20]),
)
def test_no_array_or_picks_break_the_day(picked, size_m, sensors, events):
    onsets = picked(0, size_m=size_m, sensors=sensors, events=events, clocks={0: 0.05}).onsets
    picks = as_picks(onsets, *np.hsplit(onsets.times_s, 2))
    survey = timing_of(listed_wrongly(onsets, {sensors - 1: 300}), picks).survey
    assert all(np.isfinite(found.place_m).all() for found in survey.misplaced)
