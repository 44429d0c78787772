import numpy as np
import pytest
from scipy import signal

from seisvitals.simulation.studies.segmentation_records import switching_series
from seisvitals.waveforms.segmentation.markov import fit_markov

ALPHA, BETA, SIGMA, LEAVING = (0.2, -0.5), (0.3, 0.8), (1.0, 4.0), (0.005, 0.02)


def simulated(size, independent, seed=0):
    rng = np.random.default_rng(seed)
    return switching_series(rng, size, ALPHA, BETA, SIGMA, LEAVING, independent=independent)


@pytest.mark.parametrize("independent", [True, False])
def test_em_recovers_known_parameters(independent):
    samples, regime = simulated(60_000, independent)
    fit = fit_markov(samples, independent=independent)
    assert fit.converged
    assert fit.alpha == pytest.approx(ALPHA, abs=0.12)
    # Eq. 12 and 13 as printed would give 1 - β, which is 0.7 and 0.2.
    assert fit.beta == pytest.approx(BETA, abs=0.03)
    assert fit.sigma == pytest.approx(SIGMA, rel=0.04)
    assert 1 - fit.transition.diagonal() == pytest.approx(LEAVING, rel=0.2)
    assert np.mean((fit.probability > 0.5) == regime) > 0.98


def test_dependent_regimes_reach_the_likelihood_of_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    samples = simulated(1500, False)[0]
    fit = fit_markov(samples, independent=False)
    model = MarkovRegression(samples[1:], 2, exog=samples[:-1], switching_variance=True)
    ours = np.array([*fit.transition[:, 0], *fit.alpha, *fit.beta, *fit.sigma**2])
    assert model.loglike(ours) == pytest.approx(fit.log_likelihood, abs=1e-6)
    theirs = model.smooth(ours).smoothed_marginal_probabilities[:, 1]
    assert fit.probability[1:] == pytest.approx(theirs, abs=1e-8)
    assert fit.log_likelihood > model.fit().llf - 1e-3


@pytest.mark.parametrize("independent", [True, False])
def test_the_fit_follows_the_offset_and_the_unit(independent):
    samples = simulated(3000, independent)[0]
    plain = fit_markov(samples, independent=independent)
    moved = fit_markov(1e-9 * (samples + 1e5), independent=independent)
    assert moved.probability == pytest.approx(plain.probability, abs=1e-5)
    assert moved.sigma == pytest.approx(1e-9 * plain.sigma, rel=1e-5)


def test_a_long_record_does_not_underflow():
    samples = np.tile(simulated(50_000, True)[0], 20)
    fit = fit_markov(samples, tolerance=1e-6)
    assert np.isfinite(fit.log_likelihood)
    assert fit.sigma == pytest.approx(SIGMA, rel=0.04)


@pytest.mark.parametrize("independent", [True, False])
@pytest.mark.parametrize("colour", [0.0, 0.95])
def test_pure_noise_gains_nothing_from_a_second_regime(independent, colour):
    samples = signal.lfilter([1], [1, -colour], np.random.default_rng(1).normal(size=5000))
    fit = fit_markov(samples, independent=independent)
    errors = samples[1:] - np.polyval(np.polyfit(samples[:-1], samples[1:], 1), samples[:-1])
    one_regime = -len(errors) * (np.log(2 * np.pi * errors.var()) + 1) / 2
    assert abs(fit.log_likelihood - one_regime) < 12


@pytest.mark.parametrize("independent", [True, False])
@pytest.mark.parametrize("defect", [(slice(500, 501), 1e12), (slice(0, 900), 0.0)])
def test_an_outlier_or_a_constant_stretch_leaves_every_number_finite(independent, defect):
    samples = np.random.default_rng(2).normal(size=1000)
    samples[defect[0]] = defect[1]
    fit = fit_markov(samples, independent=independent)
    assert np.isfinite([*fit.alpha, *fit.beta, *fit.sigma, fit.log_likelihood]).all()
    assert np.all((fit.probability >= 0) & (fit.probability <= 1))


@pytest.mark.parametrize("samples", [np.ones(100), np.arange(5), np.append(np.arange(99), np.nan)])
def test_what_cannot_be_fitted_is_refused(samples):
    with pytest.raises(ValueError, match="a Markov fit needs"):
        fit_markov(samples)
