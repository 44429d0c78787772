"""A mined-out sphere, which waves must go round."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Ray(NamedTuple):
    """The shortest path through rock, with its unit directions at the source and the sensor."""

    length_m: float
    detour_m: float
    leaves: np.ndarray
    arrives: np.ndarray

    def carry(self, motion: np.ndarray) -> np.ndarray:
        """Turn a particle motion as the ray turns, so that P stays along it and S across it."""
        if not self.detour_m:
            return motion
        halfway = self.leaves + self.arrives
        mirrored = motion - 2 * halfway * (halfway @ motion) / (halfway @ halfway)
        return mirrored - 2 * self.arrives * (self.arrives @ mirrored)

    def shadow(self, hz: np.ndarray, velocity_m_s: float) -> np.ndarray:
        """A causal filter with the loss of Fresnel's straight edge, deep in its shadow."""
        return (1 + 1j * (8 * math.pi**2 * self.detour_m / velocity_m_s) * hz) ** -0.5


@dataclass(frozen=True, eq=False)
class Void:
    centre_m: np.ndarray
    radius_m: float

    def into_rock(self, points_m: np.ndarray, margin: float = 0.05) -> np.ndarray:
        """Move the points inside the void, or within `margin` radii of it, to its rim."""
        offsets_m = points_m - self.centre_m + 1e-6  # the very centre has no direction
        distance_m = np.linalg.norm(offsets_m, axis=-1, keepdims=True)
        wall_m = self.radius_m * (1 + margin)
        rim_m = np.maximum(distance_m, wall_m + 0.3 * (wall_m - distance_m))
        return (self.centre_m + offsets_m * rim_m / distance_m).round(1)

    def ray(self, source_m: np.ndarray, sensor_m: np.ndarray) -> Ray:
        """A straight line, or a tangent, an arc along the wall and another tangent."""
        straight_m = max(math.dist(source_m, sensor_m), 1e-6)
        source, sensor = source_m - self.centre_m, sensor_m - self.centre_m
        source_r, sensor_r = math.hypot(*source), math.hypot(*sensor)
        between = math.acos(min(max(source @ sensor / (source_r * sensor_r), -1), 1))
        to_wall = math.acos(min(self.radius_m / source_r, 1))
        from_wall = math.acos(min(self.radius_m / sensor_r, 1))
        arc = between - to_wall - from_wall
        if arc <= 0:
            direction = (sensor - source) / straight_m
            return Ray(straight_m, 0.0, direction, direction)

        first = source / source_r
        second = sensor - first * (first @ sensor)
        if math.hypot(*second) < 1e-6:  # exactly behind the void, any way round is as short
            second = np.cross(first, np.eye(3)[np.abs(first).argmin()])
        second = second / math.hypot(*second)
        leaves, arrives = (
            math.cos(angle) * second - math.sin(angle) * first for angle in (to_wall, to_wall + arc)
        )
        length_m = source_r * math.sin(to_wall) + sensor_r * math.sin(from_wall)
        length_m += self.radius_m * arc
        return Ray(length_m, max(length_m - straight_m, 0.0), leaves, arrives)
