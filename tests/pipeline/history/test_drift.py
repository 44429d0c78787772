import numpy as np
import pytest

from seisvitals.health.history.drift import find_drift


def low_days(values):
    return find_drift(values, np.zeros(values.shape, bool), 3.0, shared=True).is_low


@pytest.fixture
def steady():
    """A hundred series of 120 days, each at its own level, scattered by 1 dB, with holes."""
    rng = np.random.default_rng(5)
    values = rng.normal(0, 5, (100, 1)) + rng.normal(0, 1, (100, 120))
    return np.where(rng.random(values.shape) < 0.05, np.nan, values)


def test_steady_series_seldom_raise_an_alarm_whatever_their_scatter(steady):
    for scale in (1, 4):
        assert (np.diff(low_days(scale * steady).astype(int)) > 0).sum() < steady.size / 2000


def test_half_a_decibel_a_day_is_flagged_within_14_days_and_stays_so(steady):
    steady[:10, 20:] -= np.minimum(0.5 * np.arange(100), 10)
    is_low = low_days(steady)
    assert not is_low[:10, :20].any()
    assert is_low[:10, 33:].all()


def test_one_bad_day_or_a_shift_that_all_share_is_no_decline(steady):
    before = low_days(steady).sum()
    steady[:10, 40] -= 30
    steady[:, 70:] -= 10
    assert low_days(steady).sum() <= before


def test_later_days_do_not_change_an_earlier_verdict(steady):
    steady[0, 20:] -= 8
    assert np.array_equal(low_days(steady)[:, :30], low_days(steady[:, :30]))
