"""Closed forms of the Weibull distribution. Times and scales share any one unit."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gamma, gammaincc

_NEGLIGIBLE_HAZARD = 1e-16


@overload
def survival(t: float, shape: float, scale: float) -> float: ...
@overload
def survival(t: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> NDArray[np.float64]: ...
def survival(t: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> float | NDArray[np.float64]:
    """Return R(t) = exp(−(t/η)^β), the chance that a failure is followed by a clean `t`.

    This is eq. 3 of Neira et al. (2018). The arguments broadcast.
    """
    with np.errstate(over="ignore"):
        return np.exp(-np.power(np.maximum(t, 0.0) / scale, shape))


@overload
def clean_chance(horizon: float, shape: float, scale: float) -> float: ...
@overload
def clean_chance(horizon: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> NDArray[np.float64]: ...
def clean_chance(
    horizon: ArrayLike, shape: ArrayLike, scale: ArrayLike
) -> float | NDArray[np.float64]:
    """Return the chance that a random moment is followed by a clean `horizon`.

    That is the integral of R from the horizon on, over the mean interval: Q(1/β, (horizon/η)^β),
    with Q the regularised upper incomplete gamma function. The arguments broadcast.
    """
    scaled_horizon = np.maximum(horizon, 0.0) / scale
    inverse_shape = np.divide(1.0, shape)
    with np.errstate(over="ignore"):
        hazard = np.power(scaled_horizon, shape)
    # Clockwork failures have so large a shape that the hazard underflows, and Q would read 1.
    first_order = 1 - scaled_horizon / gamma(1 + inverse_shape)
    return np.where(hazard < _NEGLIGIBLE_HAZARD, first_order, gammaincc(inverse_shape, hazard))[()]


def relative_cramer_rao(shape: float, n: int) -> tuple[float, float]:
    """Return the Cramér-Rao bounds on Var(β)/β² and Var(η)/η² for `n` intervals.

    These are eq. 41-42 of Neira et al. (2018), each divided by its parameter's square.
    """
    shape_bound = 6 / (n * np.pi**2)
    return shape_bound, shape_bound * ((np.euler_gamma - 1) ** 2 + np.pi**2 / 6) / shape**2
