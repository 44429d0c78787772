"""Two AR(1) regimes under a hidden Markov chain, fitted by EM (eq. 3-14)."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.compiled import compiled

FEWEST_SAMPLES = 16
EVENT_PROBABILITY = 0.4
_LEAST_SWITCH = 1e-10
_LEAST_SIGMA = 1e-9  # of the record's own, so that a constant stretch has a finite likelihood
_LOUDEST_POWER = 16.0
_START_WINDOW = 10


@dataclass(frozen=True)
class MarkovFit:
    """In regime i, x[t] = alpha[i] + beta[i] x[t-1] + sigma[i] e[t]. Regime 0 is the quieter."""

    alpha: Floats
    beta: Floats
    sigma: Floats
    transition: Floats
    """The chance of going from the row's regime to the column's."""
    probability: Floats
    """The smoothed chance of regime 1 at each sample (eq. 9)."""
    log_likelihood: float
    """Given the first sample, with the chain starting from its stationary distribution."""
    iterations: int
    converged: bool


def fit_markov(
    samples: Floats,
    *,
    independent: bool = True,
    tolerance: float = 1e-9,
    most_iterations: int = 500,
) -> MarkovFit:
    """Fit independent regimes (eq. 6-7), or dependent ones that share one past (eq. 5).

    EM stops when the log-likelihood changes by less than `tolerance` for each sample.
    """
    samples = np.asarray(samples, np.float64)
    if samples.ndim != 1 or len(samples) < FEWEST_SAMPLES or not np.isfinite(samples).all():
        raise ValueError(f"a Markov fit needs a row of at least {FEWEST_SAMPLES} finite samples")
    offset, scale = samples.mean(), samples.std()
    if not scale > 0:
        raise ValueError("a Markov fit needs samples that vary")
    x = (samples - offset) / scale
    pasts, probability = np.tile(np.append(0.0, x[:-1]), (2, 1)), _first_guess(x)
    regimes, leaving = np.array([[0.0, 0.0, 1.0]] * 2), np.full(2, 0.02)
    filtered, likelihood = np.empty(len(x)), -np.inf
    iterations, converged = 0, False
    while not converged and iterations < max(most_iterations, 1):
        _fit_regimes(x, pasts, probability, regimes)
        previous, likelihood = (
            likelihood,
            _filter(x, regimes, leaving, independent, pasts, filtered),
        )
        used, leaving = leaving, _smooth(filtered, leaving, probability)
        iterations, converged = iterations + 1, abs(likelihood - previous) < tolerance * len(x)
    energy = (x - np.median(x)) ** 2
    if probability @ energy < probability.sum() * energy.mean():
        regimes, used, probability = regimes[::-1], used[::-1], 1 - probability
    alpha, beta, sigma = regimes.T
    return MarkovFit(
        alpha=alpha * scale + offset * (1 - beta),
        beta=beta,
        sigma=sigma * scale,
        transition=np.array([[1 - used[0], used[0]], [used[1], 1 - used[1]]]),
        probability=probability,
        log_likelihood=float(likelihood - (len(x) - 1) * np.log(2 * np.pi * scale**2) / 2),
        iterations=iterations,
        converged=bool(converged),
    )


def markov_events(whitened: Floats, window: int, *, independent: bool = True) -> Flags:
    """Where the louder regime is likely, in a record whose noise is white with a σ of 1."""
    # One regime must hold every event, and the largest would push the small ones out of it.
    power = uniform_filter1d(whitened**2, window, origin=(window - 1) // 2)
    gain = 1 / np.sqrt(np.maximum(power / _LOUDEST_POWER, 1))
    # Noise is put back for what the gain took, or a slow, smooth wave would seem the quiet regime.
    dither = np.random.default_rng(0).standard_normal(len(whitened))
    squeezed = gain * whitened + np.sqrt(1 - gain**2) * dither
    fit = fit_markov(squeezed, independent=independent, tolerance=1e-5, most_iterations=50)
    # EM parts pure noise into two regimes as well, but into two of much the same size.
    is_event = fit.probability > EVENT_PROBABILITY
    return is_event & (np.sum(squeezed[is_event] ** 2) > 2 * is_event.sum())


def _first_guess(x: Floats) -> Floats:
    """The loud regime starts where the energy lies above its mean."""
    energy = uniform_filter1d((x - np.median(x)) ** 2, _START_WINDOW)
    return np.where(energy > energy.mean(), 1 - 1e-6, 0.0)


@compiled
def _fit_regimes(x: Floats, pasts: Floats, probability: Floats, regimes: Floats) -> None:
    """The M-step that eq. 7 gives: weighted least squares of each sample on its past."""
    for i in range(2):
        past, sign = pasts[i], 2.0 * i - 1
        total = sum_x = sum_past = 0.0
        for t in range(1, len(x)):
            weight = 1 - i + sign * probability[t]
            total += weight
            sum_x += weight * x[t]
            sum_past += weight * past[t]
        if total < 4:  # too few samples to tell three parameters
            continue
        mean_x, mean_past = sum_x / total, sum_past / total
        xx = xp = pp = 0.0
        for t in range(1, len(x)):
            weight, now, before = 1 - i + sign * probability[t], x[t] - mean_x, past[t] - mean_past
            xx += weight * now * now
            xp += weight * now * before
            pp += weight * before * before
        # Past 1, the expectation of a regime that is not being seen would grow without end.
        beta = min(max(xp / pp, -1.0), 1.0) if pp > 0 else 0.0
        variance = (xx - 2 * beta * xp + beta * beta * pp) / total
        regimes[i, 0], regimes[i, 1] = mean_x - beta * mean_past, beta
        regimes[i, 2] = np.sqrt(max(variance, _LEAST_SIGMA**2))


@compiled
def _filter(
    x: Floats, regimes: Floats, leaving: Floats, independent: bool, pasts: Floats, filtered: Floats
) -> float:
    """Eq. 8, 10 and 12. Returns the log-likelihood, but for its constant."""
    alpha0, beta0, sigma0 = regimes[0, 0], regimes[0, 1], regimes[0, 2]
    alpha1, beta1, sigma1 = regimes[1, 0], regimes[1, 1], regimes[1, 2]
    weight0, weight1 = 0.5 / sigma0**2, 0.5 / sigma1**2
    log0, log1 = np.log(sigma0), np.log(sigma1)
    rise, fall = leaving[0], leaving[1]
    loud, past0, past1 = rise / (rise + fall), x[0], x[0]
    filtered[0], likelihood, product = loud, 0.0, 1.0
    for t in range(1, len(x)):
        expected0, expected1 = alpha0 + beta0 * past0, alpha1 + beta1 * past1
        density0 = -weight0 * (x[t] - expected0) ** 2 - log0
        density1 = -weight1 * (x[t] - expected1) ** 2 - log1
        # Only the densities' ratio is formed, so that an outlier cannot make both zero.
        ratio = np.exp(max(-abs(density1 - density0), -200.0))
        prior = rise + loud * (1 - rise - fall)
        joint1 = prior * (1.0 if density1 > density0 else ratio)
        total = joint1 + (1 - prior) * (ratio if density1 > density0 else 1.0)
        filtered[t] = loud = joint1 / total
        likelihood += max(density0, density1)
        product *= total
        if product < 1e-200:
            likelihood, product = likelihood + np.log(product), 1.0
        if independent:
            pasts[0, t], pasts[1, t] = past0, past1
            past0 = x[t] + loud * (expected0 - x[t])
            past1 = expected1 + loud * (x[t] - expected1)
        else:
            past0 = past1 = x[t]
    return float(likelihood + np.log(product))


@compiled
def _smooth(filtered: Floats, leaving: Floats, probability: Floats) -> Floats:
    """Eq. 9. Returns the next estimate of the chance of leaving each regime."""
    rise, fall = leaving[0], leaving[1]
    rises = falls = stays0 = stays1 = 0.0
    probability[-1] = later = filtered[-1]
    for t in range(len(filtered) - 2, -1, -1):
        loud = filtered[t]
        prior = rise + loud * (1 - rise - fall)
        to1, to0 = later * (1 / prior), (1 - later) * (1 / (1 - prior))
        stay1, fell = loud * (1 - fall) * to1, loud * fall * to0
        rises += (1 - loud) * rise * to1
        stays0 += (1 - loud) * (1 - rise) * to0
        stays1 += stay1
        falls += fell
        probability[t] = later = min(stay1 + fell, 1.0)
    # The first state is drawn from the stationary distribution, which these chances decide too.
    rises, falls = rises + later, falls + 1 - later
    chances = np.empty(2)
    chances[0] = rises / (rises + stays0 + (1 - rise) / (rise + fall))
    chances[1] = falls / (falls + stays1 + (1 - fall) / (rise + fall))
    for i in range(2):
        chances[i] = min(max(chances[i], _LEAST_SWITCH), 1 - _LEAST_SWITCH)
    return chances
