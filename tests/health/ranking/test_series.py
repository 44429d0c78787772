import numpy as np
import pytest

from seisvitals.health.ranking.horizon import choose_horizon_s
from seisvitals.health.ranking.interval import s_interval
from seisvitals.health.ranking.series import Series

DAY = np.array([[0.0, 86_400.0]])


def poisson(rng, per_day):
    return np.sort(rng.uniform(0, 86_400, rng.poisson(per_day)))


def test_one_burst_spoils_only_its_own_half_hour():
    burst = Series(40_000 + np.sort(np.random.default_rng(0).uniform(0, 300, 60)), DAY)
    assert burst.fit.accepted
    assert burst.reliability(1800) == pytest.approx(1 - 2100 / 86_400, abs=1e-3)


def test_failures_through_the_day_follow_the_closed_form():
    series = Series(poisson(np.random.default_rng(3), 600), DAY)
    assert series.uses_fit
    assert series.reliability(120) == pytest.approx(
        np.exp(-len(series.times_s) * 120 / 86_400), abs=0.02
    )


def test_steady_noise_is_never_clean_and_no_time_is_no_reliability():
    assert Series(np.empty(0), DAY, steady_share=0.4).reliability(1800) == 0.6
    assert np.isnan(Series(np.empty(0), np.array([[0.0, 60.0]])).reliability(1800))


def test_blocks_share_out_the_clean_time():
    shares = Series(np.array([43_200.0]), DAY).clean_shares(1800, 48)
    assert shares == pytest.approx(1.0 * (np.arange(48) != 23))


@pytest.mark.parametrize(
    ("recorded_s", "failures_per_h", "expected_s"),
    [(86_400, 0, 1800), (1800, 0, 60), (86_400, 1, 120), (86_400, 1e6, 1)],
)
def test_the_horizon_shortens_on_a_short_or_busy_day(recorded_s, failures_per_h, expected_s):
    chosen = choose_horizon_s(recorded_s, lambda each: np.exp(-failures_per_h * each / 3600))
    assert chosen == expected_s


def test_the_interval_covers_the_mean_nine_times_in_ten():
    rng, days = np.random.default_rng(0), []
    for _ in range(200):
        series = [Series(poisson(rng, rate), DAY) for rate in (12, 0, 4)]
        scores = rng.binomial(1, 0.85, 60).astype(float)
        s = np.mean([each.reliability(1800) for each in series]) * scores.mean()
        days.append((s, *s_interval([series], 1800, scores, 1.0, s)))
    s, low, high = np.array(days).T
    assert 0.85 <= np.mean((low <= s.mean()) & (s.mean() <= high)) <= 0.95
