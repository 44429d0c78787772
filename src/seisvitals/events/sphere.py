"""The activation ratio as published (Neira et al. 2018, eq. 31-33)."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, distances_m


def spheres(amplitudes: Floats, positions_m: Floats, min_sensors: int = 3) -> tuple[Floats, Floats]:
    """Each event's centre (eq. 33) and radius, the distance to its median detector.

    `amplitudes` is events by sensors, NaN without a satisfactory activation. An event with fewer
    than `min_sensors` of them has no sphere, and NaN for both.
    """
    saw = np.isfinite(amplitudes)
    weights = np.where(saw, amplitudes, 0.0)
    enough = (saw.sum(axis=1) >= min_sensors) & (weights.sum(axis=1) > 0)
    centres = np.full((len(amplitudes), 3), np.nan)
    centres[enough] = weights[enough] @ positions_m / weights[enough].sum(axis=1, keepdims=True)
    radii = np.full(len(amplitudes), np.nan)
    distances = np.where(saw, distances_m(centres, positions_m), np.nan)
    if enough.any():
        radii[enough] = np.nanmedian(distances[enough], axis=1)
    return centres, radii


def missed_inside(saw: Flags, centres: Floats, radii: Floats, positions_m: Floats) -> Flags:
    """Events by sensors: inside the sphere, but without a satisfactory activation."""
    return ~saw & (distances_m(centres, positions_m) <= radii[:, None] * (1 + 1e-9))


def published_ratio(satisfactory: Floats, missed: Floats) -> Floats:
    """Eq. 31, from each sensor's counts; NaN where it had nothing to record."""
    with np.errstate(invalid="ignore"):
        return np.asarray(satisfactory / (satisfactory + missed), np.float64)


@dataclass(frozen=True)
class Spheres:
    centres_m: Floats
    radii_m: Floats
    satisfactory: Flags
    missed: Flags
    """Both are events by sensors."""

    @property
    def ratios(self) -> Floats:
        has_sphere = np.isfinite(self.radii_m)
        return published_ratio(self.satisfactory[has_sphere].sum(axis=0), self.missed.sum(axis=0))
