import numpy as np
import pytest
from scipy import integrate, stats

from seisvitals.health.reliability._forecast import fitted_clean_share
from seisvitals.health.reliability._pooling import NetworkShape, network_shape, pooled_fit
from seisvitals.health.reliability.failures import clean_share

NONE = np.empty(0)


def test_five_intervals_are_fitted_and_four_are_not():
    assert pooled_fit(np.array([1.0, 2, 3, 5, 8]), NONE, NetworkShape()).n == 5
    assert pooled_fit(np.array([0.0, 2, 3, 5, 8]), NONE, NetworkShape()) is None


def test_without_a_pull_the_fit_is_scipys():
    rng = np.random.default_rng(0)
    complete, censored = 3 * rng.weibull(0.6, 300), rng.uniform(0, 2, 40)
    data = stats.CensoredData(uncensored=complete, right=censored)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fit = pooled_fit(complete, censored, NetworkShape(3.0), pull=0)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=0.01)


def test_pooling_cuts_the_error_of_short_series_and_its_intervals_cover():
    rng = np.random.default_rng(1)
    shapes = 0.6 * np.exp(rng.normal(0, 0.3, 200))
    series = [(rng.weibull(shape, 6), NONE) for shape in shapes]
    network = network_shape(series, range(200))
    assert network.shape == pytest.approx(0.6, rel=0.1)

    def error(fits):
        return np.mean(np.log([fit.shape for fit in fits] / shapes) ** 2)

    pooled, alone = ([pooled_fit(*one, network, pull) for one in series] for pull in (1, 0))
    assert error(pooled) < 0.6 * error(alone)
    covered = [
        f.shape_low <= shape <= f.shape_high for f, shape in zip(pooled, shapes, strict=True)
    ]
    assert 0.85 <= np.mean(covered) <= 0.97


def test_a_plain_cycle_keeps_its_shape_among_bursts():
    for spread in (0.03, 0):
        intervals = np.random.default_rng(2).normal(1, spread, 8)
        assert pooled_fit(intervals, NONE, NetworkShape(0.5, 0.3)).shape_low > 5


def test_the_axes_of_a_sensor_share_one_vote():
    rng = np.random.default_rng(3)
    bursts, random = (rng.weibull(0.4, 40), NONE), (rng.weibull(1, 40), NONE)
    triaxial = network_shape([bursts] * 3 + [random], "AAAB")
    assert triaxial.shape == pytest.approx(network_shape([bursts, random], "AB").shape)


def test_the_forecast_is_the_integral_of_the_survival_curve_between_the_failures():
    times, spans = 1000 + np.cumsum([0, 50, 400, 30, 700, 320]), [[0, 4000]]
    law = stats.weibull_min(0.7, scale=300 / stats.weibull_min(0.7).mean())
    between = 5 * integrate.quad(law.sf, 100, np.inf)[0]
    assert fitted_clean_share(times, spans, 100, 0.7) == pytest.approx((between + 2400) / 4000)


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_the_fit_forecasts_the_next_day_as_well_as_the_observed_share(shape):
    rng, spans, errors = np.random.default_rng(4), [[0, 24]], []
    for _ in range(150):
        times = np.cumsum(rng.weibull(shape, 200)) - 20
        today = times[(times >= 0) & (times < 24)]
        if fit := pooled_fit(np.diff(today), NONE, NetworkShape(shape, 0.3)):
            forecasts = (
                fitted_clean_share(today, spans, 0.5, fit.shape),
                clean_share(today, spans, 0.5),
            )
            errors.append(np.subtract(forecasts, clean_share(times - 24, spans, 0.5)))
    fitted, observed = np.sqrt(np.mean(np.square(errors), axis=0))
    assert fitted < 1.03 * observed
