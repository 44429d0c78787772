"""What else bends first motions, though every axis points as surveyed."""

import numpy as np

from seisvitals.health._orientation.fit import ROTATIONS, Fit
from seisvitals.health._orientation.motions import unit

# Slow ground under a sensor bends rays upward. This is what is left of their level part.
_STEEPENINGS = np.array([[share, share, 1] for share in (0.7, 0.5, 0.35, 0.25, 0.15, 0.08, 0.03)])
_UNEQUAL_GAINS = np.array(
    [
        np.where(np.arange(3) == axis, gain, 1.0)
        for axis in range(3)
        for gain in 2.0 ** np.arange(-4, 5)
    ]
)


def steep_cost(fit: Fit, any_wiring: bool = False) -> float:
    steepened = unit((fit.motions.rays * _STEEPENINGS[:, None]) @ fit.axes.T)
    return float(fit.cost(steepened @ ROTATIONS[: None if any_wiring else 1, None]).min())


def unequal_gain_cost(fit: Fit, any_wiring: bool = False) -> float:
    wired = fit.predicted(ROTATIONS[: None if any_wiring else 1, None])
    return float(fit.cost(unit(wired * _UNEQUAL_GAINS[:, None])).min())


def other_place_cost(fit: Fit) -> float:
    """At the place nearest to all the lines that leave the sources along their first motions."""
    offsets_m, lines = fit.motions.offset_m, unit(fit.motions.direction @ fit.axes)
    across = np.eye(3) - lines[:, :, None] * lines[:, None]
    predicted, distances_m = fit.expected, np.linalg.norm(offsets_m, axis=1)
    for scatter in np.geomspace(0.5, 0.14, 8):
        weights = fit.weights / (scatter**2 + 1 - fit.cosines(predicted) ** 2) / distances_m**2
        normal = np.einsum("e,eij->ij", weights, across)
        shift_m = -np.linalg.pinv(normal) @ np.einsum("e,eij,ej->i", weights, across, offsets_m)
        predicted = unit((offsets_m + shift_m) @ fit.axes.T)
    return float(fit.cost(predicted))
