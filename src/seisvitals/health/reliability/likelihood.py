"""Exact maximum likelihood for the two-parameter Weibull (Neira et al. 2018, eq. 28-29).

Everything works on logarithms of the intervals, so that no unit or shape overflows t**β.
"""

import numpy as np
from numpy.typing import NDArray

_TOLERANCE = 1e-12
_MAX_STEPS = 100


def maximise_likelihood(
    logs: NDArray[np.float64], failures: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the shape and the logarithm of the scale that fit each row of `logs`.

    A row holds the logarithms of `failures` complete intervals, then those of any censored ones.
    The shape β is the one root of

        Σ t^β ln t / Σ t^β − 1/β − mean(ln t of the complete intervals) = 0

    and η^β = Σ t^β / failures. Where every complete interval equals the row's longest, the
    likelihood has no maximum: the shape is infinite and the scale is that interval.
    """
    longest = logs.max(axis=1)
    below_longest = logs - longest[:, None]
    spread = -below_longest[:, :failures].mean(axis=1)
    varied = spread > 0

    standard = below_longest[varied] / spread[varied, None]
    roots = _standard_shapes(standard)
    power_sums = np.exp(roots[:, None] * standard).sum(axis=1)

    shapes = np.full(len(logs), np.inf)
    shapes[varied] = roots / spread[varied]
    log_scales = longest.copy()
    log_scales[varied] += np.log(power_sums / failures) / shapes[varied]
    return shapes, log_scales


def _standard_shapes(standard: NDArray[np.float64]) -> NDArray[np.float64]:
    """Solve the shape equation for rows with a maximum of 0 and a mean over failures of −1."""
    rows, points = standard.shape
    # On this scale the weighted mean lies in [−ln(points)/β, 0], which brackets the root.
    low = np.ones(rows)
    high = np.full(rows, 1 + np.log(points))
    shapes = (low + high) / 2
    # One buffer for all steps: on a long sample, fresh arrays cost more than the arithmetic.
    terms = np.empty_like(standard)
    for _ in range(_MAX_STEPS):
        np.multiply(shapes[:, None], standard, out=terms)
        total = np.exp(terms, out=terms).sum(axis=1)
        terms *= standard
        mean = terms.sum(axis=1) / total
        terms *= standard
        variance = terms.sum(axis=1) / total - mean**2
        residual = mean + 1 - 1 / shapes
        newton = shapes - residual / (variance + shapes**-2)
        settled = np.abs(newton - shapes) <= _TOLERANCE * shapes
        if settled.all():
            return newton
        low = np.where(residual < 0, shapes, low)
        high = np.where(residual > 0, shapes, high)
        shapes = np.where(settled | ((low <= newton) & (newton <= high)), newton, (low + high) / 2)
    return shapes
