"""Fitting first motions to rays. An event may push or pull, so only the lines are compared.

A `turn` is an orthogonal matrix that takes the motion which the survey predicts, over the sensor's
axes, to the motion that was recorded. It fits exactly as well as its negative.
"""

from itertools import permutations, product

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health._orientation.motions import Motions, unit

WIRINGS = np.array(
    [
        np.eye(3)[list(order)] * np.array(signs)[:, None]
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)
"""The 48 ways to connect three coils. The right one is first."""
ROTATIONS = WIRINGS[np.linalg.det(WIRINGS) > 0]

_SCATTER = np.sin(np.radians(8))
_SAME_RAY = np.cos(np.radians(10))
_INLIER_DEG = 25.0


class Fit:
    """`axes` holds the surveyed direction of each of three axes, as rows of east, north and up."""

    def __init__(self, motions: Motions, axes: Floats) -> None:
        self.motions, self.axes = motions, axes
        self.expected = unit(motions.rays @ axes.T)
        # The events of one cluster share their errors, so each counts for less.
        is_near = np.abs(self.expected @ self.expected.T) > _SAME_RAY
        self.weights = 1 / np.sqrt(is_near.sum(axis=1))

    def predicted(self, turns: Floats) -> Floats:
        return np.asarray(self.expected @ np.swapaxes(turns, -1, -2))

    def cosines(self, predicted: Floats) -> Floats:
        return np.asarray(np.einsum("...ek,ek->...e", predicted, self.motions.direction))

    def cost(self, predicted: Floats) -> Floats:
        """The negative log likelihood under Student's t, which forgives a few wild events."""
        misses = (1 - self.cosines(predicted) ** 2) / _SCATTER**2
        return np.asarray(1.5 * np.log1p(misses) @ self.weights)

    def angles_deg(self, turn: Floats) -> Floats:
        return np.asarray(
            np.degrees(np.arccos(np.abs(self.cosines(self.predicted(turn))).clip(0, 1)))
        )

    def misfit_deg(self, turn: Floats) -> float:
        angles_deg = self.angles_deg(turn)
        return float(np.quantile(angles_deg, 0.5, weights=self.weights, method="inverted_cdf"))

    def share_that_fits(self, turn: Floats) -> float:
        return float(np.average(self.angles_deg(turn) < _INLIER_DEG, weights=self.weights))

    def spread_deg(self, turn: Floats) -> float:
        """How far the rays that fit lie from their mean line. A turn about that line is unseen."""
        weights = self.weights * (self.angles_deg(turn) < _INLIER_DEG)
        along = np.linalg.eigvalsh((self.expected.T * weights) @ self.expected)[-1]
        if not along:  # no ray fits
            return 0.0
        return float(np.degrees(np.arccos(np.sqrt(min(along / weights.sum(), 1)))))

    def best_turns(self) -> Floats:
        """The rotation that is reached from each of 24 starts, by choosing signs and refitting."""
        turns = ROTATIONS
        for scatter in np.r_[np.geomspace(0.5, _SCATTER, 8), [_SCATTER] * 10]:
            cosines = self.cosines(self.predicted(turns))
            weights = self.weights * np.sign(cosines) / (scatter**2 + 1 - cosines**2)
            turns = nearest_rotation((self.motions.direction.T * weights[:, None]) @ self.expected)
        return turns


def nearest_rotation(matrices: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrices)
    left[..., -1] *= np.sign(np.linalg.det(left @ right))[..., None]
    return np.asarray(left @ right)


def turn_deg(first: Floats, second: Floats) -> Floats:
    """The angle of the rotation between two turns; 180 if one is a mirror image."""
    trace = np.einsum("...ij,...ij->...", first, second)
    angles_deg = np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))
    return np.where(np.linalg.det(first) * np.linalg.det(second) > 0, angles_deg, 180.0)


def unsigned_turn_deg(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.minimum(turn_deg(first, second), turn_deg(first, -second)))
