"""What a least-squares solution really says: its covariance, less what the array cannot know.

The linear covariance sees only the bottom of one valley of the misfit. So other places are tried,
and the covariance is stretched over each that fits nearly as well.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals.events.location.descent import Descended, Model, Picks, descend, invert
from seisvitals.events.location.shape import shape_of

CHI2_95 = 7.815
"""The square of the 95% ellipsoid's size, in standard deviations."""
FEWEST_PICKS = 4
_PROBE_SDS = 2.5
_EQUAL_FIT = 2.0
_USELESS_RADII = 0.5


@dataclass(frozen=True)
class Location:
    """One event's, or many with a first axis of events. What cannot be known is NaN."""

    position_m: Floats
    covariance_m2: Floats
    """An unknown coordinate has an infinite variance; the rest is the marginal of the others."""
    origin_s: Floats
    velocity_m_s: Floats
    off_plane_m: Floats
    """Where a flat array leaves the side unknown: how far from its plane the source is."""
    picks: Integers
    rms_s: Floats

    def __getitem__(self, events: Any) -> "Location":
        return Location(*(getattr(self, field.name)[events] for field in fields(self)))

    @property
    def sd_m(self) -> Floats:
        return np.asarray(np.sqrt(np.einsum("...kk->...k", self.covariance_m2)))

    @property
    def status(self) -> Any:
        known = np.isfinite(self.position_m)
        cases = [known.all(axis=-1), known[..., :2].all(axis=-1), self.picks >= FEWEST_PICKS]
        return np.select(cases, ["located", "no_depth", "unresolved"], "too_few_picks")[()]

    def covers(self, truth_m: Floats) -> Flags:
        """Whether a point lies in the 95% region of the coordinates that are known."""
        known = np.isfinite(self.position_m)
        error_m = np.where(known, self.position_m - truth_m, 0)[..., None]
        both = known[..., :, None] & known[..., None, :]
        squared = error_m * np.linalg.solve(np.where(both, self.covariance_m2, np.eye(3)), error_m)
        limits = np.array([np.inf, 3.841, 5.991, CHI2_95])[known.sum(axis=-1)]
        return np.asarray(squared.sum(axis=(-2, -1)) <= limits)

    def shifted(self, by_m: Floats, by_s: Floats | float = 0.0) -> "Location":
        return replace(self, position_m=self.position_m + by_m, origin_s=self.origin_s + by_s)


def no_locations(picks: Integers) -> Location:
    count = len(picks)
    covariances = np.tile(np.diag([np.inf] * 3), (count, 1, 1))
    origins, velocities, distances, rms = np.full((4, count), np.nan)
    return Location(
        np.full((count, 3), np.nan), covariances, origins, velocities, distances, picks, rms
    )


def appraise(
    picks: Picks,
    model: Model,
    fit: Descended,
    *,
    scales: Floats | float = 1.0,
    rivals: tuple[Floats, Floats] | None = None,
    rock_m2: Floats | float = 0.0,
) -> Location:
    """`fit` has one least-squares solution for each event. `scales` multiplies the variances.

    `rivals` are other positions (events by rivals by 3), and by how much each fits worse.
    `rock_m2` is the covariance that errors of the velocity add.
    """
    used = np.isfinite(picks.times_s)
    shape, best = shape_of(picks.sensors_m, used), fit.solutions
    scales = np.broadcast_to(scales, len(best))[:, None]
    linear = invert(fit.normals)[:, :3, :3] * scales[..., None]

    variances, directions = np.linalg.eigh(linear)
    reach_m = np.minimum(_PROBE_SDS * np.sqrt(variances[:, -1]), 3 * shape.radii_m + 1)[:, None]
    probes = np.repeat(best[:, None], 2, axis=1)
    probes[..., :3] += (reach_m * directions[..., -1])[:, None] * np.array([[1], [-1]])
    starts = np.concatenate([probes, shape.images(best)], axis=1)
    held = np.zeros((*starts.shape[:2], 3))
    held[:, :2] = (100 / reach_m * directions[..., -1])[:, None]
    others = descend(picks, model._replace(tolerance=0.05), starts, held=held)
    offsets_m = others.solutions[..., :3] - best[:, None, :3]
    excesses = (others.misfits - fit.misfits[:, None]) / scales

    covariances = stretched(linear, offsets_m[:, :2], excesses[:, :2])
    covariances, unknown = over_valleys(covariances, offsets_m[:, 2:], excesses[:, 2:])
    if model.highest_m == np.inf:
        sharpness_m = np.min(np.where(used, picks.sds_s, np.inf), axis=1) / best[:, 4]
        is_flat = shape.spreads_m[:, 2] < sharpness_m / 4
        unknown |= is_flat[:, None] & _is_largest(shape.axes[..., 2])
    is_two_sided = unknown.sum(axis=1) == 1
    if rivals:
        covariances = stretched(covariances, rivals[0] - best[:, None, :3], rivals[1])
    unknown[used.sum(axis=1) < FEWEST_PICKS] = True
    covariances, unknown = withheld(covariances + rock_m2, unknown, shape.radii_m)
    is_two_sided &= (unknown.sum(axis=1) == 1) & (
        np.sqrt(variances[:, -1]) <= _USELESS_RADII * shape.radii_m
    )
    is_placed = unknown.sum(axis=1) <= 1
    return Location(
        np.where(unknown, np.nan, best[:, :3]),
        covariances,
        np.where(is_placed, best[:, 3], np.nan),
        np.where(is_placed, 1 / best[:, 4], np.nan),
        np.where(is_two_sided, np.abs(shape.in_own_axes(best[:, :3])[:, 2]), np.nan),
        used.sum(axis=1),
        np.where(is_placed, _rms_s(picks, model, best), np.nan),
    )


def stretched(covariances: Floats, offsets_m: Floats, excesses: Floats) -> Floats:
    """Widen each along its offsets, until none is less likely than its excess of χ² says."""
    covariances = covariances.copy()
    for k in range(excesses.shape[1]):
        near = np.flatnonzero(excesses[:, k] < CHI2_95)
        along, allowed = offsets_m[near, k], np.maximum(excesses[near, k], _EQUAL_FIT)
        solved = np.linalg.solve(covariances[near], along[..., None])[..., 0]
        growth = 1 / allowed - 1 / np.maximum(np.einsum("ek,ek->e", along, solved), allowed)
        covariances[near] += growth[:, None, None] * along[:, :, None] * along[:, None]
    return covariances


def over_valleys(covariances: Floats, offsets_m: Floats, excesses: Floats) -> tuple[Floats, Flags]:
    """Stretch over other minima. Where one lies well apart, the coordinate that parts them is
    unknown, since a number between them would be in neither."""
    unknown = np.zeros((len(covariances), 3), bool)
    for k in range(excesses.shape[1]):
        before = np.einsum("ekk->ek", covariances)
        covariances = stretched(covariances, offsets_m[:, k, None], excesses[:, k, None])
        unknown |= (np.einsum("ekk->ek", covariances) > 4 * before) & _is_largest(offsets_m[:, k])
    return covariances, unknown


def withheld(covariances: Floats, unknown: Flags, radii_m: Floats) -> tuple[Floats, Flags]:
    """A coordinate is unknown too where its error is of the array's own size."""
    limits = (_USELESS_RADII * radii_m[:, None]) ** 2
    unknown = unknown | ~(np.einsum("ekk->ek", covariances) <= limits)
    covariances = np.where(unknown[:, :, None] | unknown[:, None], 0, covariances)
    covariances[unknown[:, :, None] & np.eye(3, dtype=bool)] = np.inf
    return covariances, unknown


def _is_largest(vectors: Floats) -> Flags:
    return np.asarray(np.arange(3) == np.argmax(np.abs(vectors), axis=1)[:, None])


def _rms_s(picks: Picks, model: Model, solutions: Floats) -> Floats:
    travel_s = distances_m(solutions[:, :3], picks.sensors_m) * solutions[:, 4:]
    travel_s *= np.where(picks.s_costs < 0, model.p_over_s, 1)
    squares = (picks.times_s - solutions[:, 3:4] - travel_s) ** 2
    counts = np.maximum(np.isfinite(squares).sum(axis=1), 1)
    return np.asarray(np.sqrt(np.nansum(squares, axis=1) / counts))
