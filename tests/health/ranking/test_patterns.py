import numpy as np
import pytest

from seisvitals.health.ranking._echoes import without_echoes
from seisvitals.health.ranking._patterns import advice_for, pattern_of
from seisvitals.health.ranking.series import Series

DAY = np.array([[0.0, 86_400.0]])


def series_of(times_s, **options):
    return Series(np.sort(times_s), DAY, network_shape=1.0, **options)


def bursts(rng):
    return np.repeat(rng.uniform(0, 86_000, 6), 6) + rng.uniform(0, 120, 36)


MAKERS = {
    "bursts": [bursts, lambda rng: rng.uniform(40_000, 40_300, 20)],
    "random": [lambda rng: rng.uniform(0, 86_400, 40), lambda rng: rng.uniform(0, 86_400, 900)],
    "cycle": [lambda rng: 7200 * np.arange(1, 9) + rng.normal(0, 200, 8)],
}


@pytest.mark.parametrize(("pattern", "make"), [(k, m) for k in MAKERS for m in MAKERS[k]])
def test_each_process_gets_its_word(pattern, make):
    rng = np.random.default_rng(0)
    assert np.mean([pattern_of(series_of(make(rng))) == pattern for _ in range(40)]) >= 0.9


def test_a_few_random_failures_are_seldom_called_bursts_or_a_cycle():
    rng = np.random.default_rng(0)
    patterns = [pattern_of(series_of(rng.uniform(0, 86_400, 6))) for _ in range(200)]
    assert np.isin(patterns, ["bursts", "cycle"]).mean() < 0.05


def test_records_that_split_in_two_do_not_make_bursts():
    times_s = np.random.default_rng(0).uniform(0, 86_000, 200)
    split = series_of(np.append(times_s, times_s[:50] + 0.4))
    assert (pattern_of(split), pattern_of(without_echoes(split))) == ("bursts", "random")
    assert len(without_echoes(series_of(np.arange(0, 100, 0.25))).times_s) == 100


def test_a_steady_noise_is_not_read_from_the_events_that_show_it():
    assert pattern_of(series_of(bursts(np.random.default_rng(0)), is_steady=True)) == "steady"


def test_a_cycle_is_told_with_its_period_and_no_fit_with_no_words():
    assert "about every 20 min" in advice_for(series_of(1200.0 * np.arange(60)))
    assert advice_for(series_of([10.0, 500, 900])) == ""


def test_the_pooled_fit_meets_the_papers_without_a_step():
    rng = np.random.default_rng(1)
    for _ in range(10):
        times_s = np.cumsum(800 * rng.weibull(0.7, 51))
        pooled, alone = (series_of(times_s, min_intervals=least) for least in (51, 50))
        assert pooled.fit.shape == pytest.approx(alone.fit.shape, rel=0.04)
        assert pooled.reliability(1800) == pytest.approx(alone.reliability(1800), abs=0.015)


@pytest.mark.parametrize("make", [bursts, lambda rng: rng.uniform(0, 86_400, 70)])
def test_one_more_failure_costs_about_one_horizon_at_most(make):
    rng, horizon = np.random.default_rng(2), 1800 / 86_400
    for _ in range(5):
        times_s = rng.permutation(make(rng))
        steps = np.diff([series_of(times_s[:k]).reliability(1800) for k in range(len(times_s))])
        assert -3 * horizon < steps.min() <= steps.max() < 2 * horizon
        assert steps.mean() < 0
