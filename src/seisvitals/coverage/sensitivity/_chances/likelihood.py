"""The most likely law, thresholds and ceilings, given which sensors recorded each event.

Two things differ from the textbook form, which predicts far too many events. A catalogue holds only
the events that enough sensors recorded, so the likelihood is conditional on that. And the sensors
are not independent: they share a term for each event, which is mostly its magnitude's own error.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.special import expit, logsumexp

from seisvitals._core.arrays import Floats
from seisvitals.coverage.sensitivity._chances.counting import at_least, decisive
from seisvitals.coverage.sensitivity._chances.law import NODE_WEIGHTS, NODES, Law, distance_terms
from seisvitals.coverage.sensitivity._chances.recordings import Recordings

# The parameters are the logarithms of the law's four terms, the typical threshold and ceiling,
# each sensor's threshold, and each sensor's ceiling. Ceilings are logits.
_SHARED = 6
_PRIOR_MEANS = np.array([*np.log([1.3, 0.1, 0.15, 0.15]), 0, 3.5])
_PRIOR_SDS = np.array([1, 1.2, 1, 0.7, 10, 1.5])
# Sensors are drawn toward the typical one by a Student's t, which leaves a deaf one deaf.
_THRESHOLD_SD, _CEILING_SD, _FREEDOM = 0.3, 1.0, 4
# The chance of a stray record, so that no single one has much weight.
_STRAY = 1e-4
_ROUNDS, _STEPS, _CONVERGED = 8, 12, 0.05


@dataclass(frozen=True)
class Fit:
    parameters: Floats
    reference_m: float

    @property
    def law(self) -> Law:
        return Law(self.reference_m, *np.exp(self.parameters[:4].clip(-6, 3)).tolist())

    @property
    def typical(self) -> tuple[float, float]:
        return float(self.parameters[4]), float(expit(self.parameters[5]))

    @property
    def thresholds(self) -> Floats:
        return np.split(self.parameters[_SHARED:], 2)[0]

    @property
    def ceilings(self) -> Floats:
        return np.asarray(expit(np.split(self.parameters[_SHARED:], 2)[1]))

    def with_copies(self, rows: list[int]) -> "Fit":
        """For recordings in which these rows were split."""
        by_sensor = [[*part, *part[rows]] for part in np.split(self.parameters[_SHARED:], 2)]
        return Fit(np.concatenate([self.parameters[:_SHARED], *by_sensor]), self.reference_m)


@dataclass(frozen=True)
class Evidence:
    """`slopes` of the log-likelihood are by parameter and event, `chances` by sensor and event."""

    log_likelihood: float
    slopes: Floats
    chances: Floats

    @property
    def threshold_slopes(self) -> Floats:
        return np.split(self.slopes[_SHARED:], 2)[0]


def fit_chances(recordings: Recordings, start: Fit | None = None) -> Fit:
    fit, best = start or _first_guess(recordings), np.inf
    for _ in range(_ROUNDS):
        fit, misfit = _improved(recordings, fit)
        if best - misfit < _CONVERGED or misfit == -np.inf:
            break
        best = misfit
    return fit


def weigh(recordings: Recordings, fit: Fit) -> Evidence:
    law, is_recorded = fit.law, recordings.is_recorded[:, None]
    excess = recordings.events["magnitude"].to_numpy() - fit.thresholds[:, None]
    excess = excess - law.loss(recordings.distance_m)
    # From here, arrays are by sensor, value of the shared term, and event.
    shared = law.shared_sd * NODES[:, None]
    curve, is_active = law.curve(excess[:, None] + shared), recordings.is_active[:, None]
    own = curve * (is_active * (1 - 2 * _STRAY) * fit.ceilings[:, None, None])
    chances = own + _STRAY * is_active
    outcomes = np.where(is_recorded, chances, chances - 1)  # negative for a miss
    log_joint = np.log(np.abs(outcomes)).sum(axis=0) + np.log(NODE_WEIGHTS)[:, None]
    log_pattern = logsumexp(log_joint, axis=0)
    posterior = np.exp(log_joint - log_pattern)
    catalogued = np.maximum(NODE_WEIGHTS @ at_least(chances, recordings.fewest), 1e-300)

    by_log_chance = posterior / outcomes
    by_log_chance -= decisive(chances, recordings.fewest) * (NODE_WEIGHTS[:, None] / catalogued)
    by_log_chance *= own
    by_excess = by_log_chance * (1 - curve) / law.fade
    by_threshold, by_shared_sd = -by_excess.sum(axis=1), (by_excess.sum(axis=0) * shared).sum(0)
    logarithmic, linear = distance_terms(recordings.distance_m, law.reference_m)
    slopes = np.vstack(
        [
            law.spreading * (by_threshold * logarithmic).sum(axis=0),
            law.attenuation * (by_threshold * linear).sum(axis=0),
            (by_threshold * excess).sum(axis=0) - by_shared_sd,
            by_shared_sd,
            np.zeros((2, len(catalogued))),
            by_threshold,
            by_log_chance.sum(axis=1) * (1 - fit.ceilings[:, None]),
        ]
    )
    total = float(np.sum(log_pattern - np.log(catalogued)))
    return Evidence(total, slopes, np.einsum("sne,ne->se", chances, posterior))


def _improved(recordings: Recordings, fit: Fit) -> tuple[Fit, float]:
    """Some steps of L-BFGS, in units of the standard errors. The misfit is −∞ once they suffice."""
    slopes, differences = weigh(recordings, fit).slopes, _differences(len(recordings.sensors))
    root = cholesky(slopes @ slopes.T + differences.T @ differences)

    def moved(steps: Floats) -> Fit:
        return Fit(fit.parameters + solve_triangular(root, steps), fit.reference_m)

    def misfit(steps: Floats) -> tuple[float, Floats]:
        evidence = weigh(recordings, trial := moved(steps))
        penalty, slope = _penalty(trial.parameters, differences)
        slope = solve_triangular(root, slope - evidence.slopes.sum(axis=1), trans="T")
        return penalty - evidence.log_likelihood, slope

    options = {"maxiter": _STEPS, "gtol": 2 * _CONVERGED}
    best = minimize(misfit, np.zeros(len(root)), jac=True, method="L-BFGS-B", options=options)
    return moved(best.x), -np.inf if best.success else float(best.fun)


def _differences(sensors: int) -> Floats:
    """What turns the parameters into the quantities that have a prior, in its deviations."""
    matrix = np.eye(_SHARED + 2 * sensors)
    matrix[_SHARED : _SHARED + sensors, 4] = matrix[_SHARED + sensors :, 5] = -1
    sds = np.concatenate([_PRIOR_SDS, np.repeat([_THRESHOLD_SD, _CEILING_SD], sensors)])
    return np.asarray(matrix / sds[:, None])


def _penalty(parameters: Floats, differences: Floats) -> tuple[float, Floats]:
    shared, own = np.split(differences @ parameters, [_SHARED])
    shared = shared - _PRIOR_MEANS / _PRIOR_SDS
    penalty = shared @ shared / 2 + (_FREEDOM + 1) / 2 * np.log1p(own**2 / _FREEDOM).sum()
    slope = np.concatenate([shared, (_FREEDOM + 1) * own / (_FREEDOM + own**2)])
    return float(penalty), slope @ differences


def _first_guess(recordings: Recordings) -> Fit:
    """Each threshold lets as many events through as the sensor recorded."""
    reference_m = max(float(np.median(recordings.distance_m[recordings.is_recorded])), 1.0)
    shared = _PRIOR_MEANS.copy()
    law = Fit(shared, reference_m).law
    reaching = recordings.events["magnitude"].to_numpy() - law.loss(recordings.distance_m)
    thresholds = [
        np.quantile(values[is_active], 1 - is_recorded[is_active].mean())
        for values, is_active, is_recorded in zip(
            reaching, recordings.is_active, recordings.is_recorded, strict=True
        )
    ]
    shared[4] = np.median(thresholds)
    ceilings = np.full(len(thresholds), shared[5])
    return Fit(np.concatenate([shared, thresholds, ceilings]), reference_m)
