import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisvitals.events.location.catalogue import locate_all
from seisvitals.events.location.clocks import check_clocks
from seisvitals.events.location.medium import Given


def located(day, **known):
    medium = check_clocks(day.onsets, Given(**known), 0.014).medium
    return medium, locate_all(day.onsets, medium, np.zeros(day.onsets.times_s[:, ::2].shape, bool))


@pytest.mark.parametrize("s_share", [0.0, 0.4])
def test_a_days_onsets_give_the_velocity_and_the_places(picked, s_share):
    day = picked(1, events=200, s_share=s_share)
    medium, found = located(day)
    assert 1 / medium.model.slowness_s_m == pytest.approx(day.velocity_m_s, rel=0.01)
    assert medium.pick_sd_s == pytest.approx(0.001, rel=0.25)
    assert not s_share or medium.model.p_over_s == pytest.approx(1.7, abs=0.02)
    assert np.mean(found.status == "located") > 0.9
    assert np.nanmedian(np.linalg.norm(found.position_m - day.sources_m, axis=1)) < 10
    assert found.covers(day.sources_m).mean() > 0.92


def test_given_velocities_are_kept(picked):
    medium, _ = located(picked(1), p_velocity_m_s=5000, p_over_s=1.8)
    assert (1 / medium.model.slowness_s_m, medium.model.p_over_s) == pytest.approx((5000, 1.8))


def test_a_flat_array_gives_no_depths(picked):
    day = picked(2, size_m=(900, 800, 0))
    _, found = located(day)
    assert np.isnan(found.position_m[:, 2]).all()
    assert np.nanmedian(np.abs(found.position_m - day.sources_m)[:, :2]) < 5


def test_five_onsets_locate_nothing(picked):
    medium, found = located(picked(3, sensors=5))
    assert medium is None and (found.status == "too_few_picks").all()


@settings(max_examples=20)
@given(
    size_m=st.tuples(*[st.sampled_from([0, 0.01, 30, 900, 200_000])] * 3),
    sensors=st.integers(1, 10),
    events=st.integers(1, 20),
    highest_z_m=st.sampled_from([None, -5000, 0]),
)
def test_no_array_breaks_the_day(picked, size_m, sensors, events, highest_z_m):
    day = picked(0, size_m=size_m, sensors=sensors, events=events, clocks={0: 0.05})
    _, found = located(day, highest_z_m=highest_z_m)
    assert (np.isfinite(found.position_m) == np.isfinite(found.sd_m)).all()
    assert (found.sd_m > 0).all()


def test_sharp_onsets_with_a_few_a_step_late_do_not_widen_every_error(picked):
    day = picked(1, sensors=8, s_share=0)
    places_m = day.onsets.sensors_m + day.onsets.middle_m
    times_s = np.linalg.norm(day.sources_m[:, None] - places_m, axis=2) / day.velocity_m_s
    times_s += 0.001 * (np.random.default_rng(0).random(times_s.shape) < 0.03)
    day.onsets.times_s[:, :8] = times_s
    medium, found = located(day)
    assert medium.tail == pytest.approx(1, abs=0.1)
    assert found.covers(day.sources_m).mean() > 0.92
