"""Directions as SEED gives them: azimuth from north toward east, and dip down from level."""

import numpy as np

from seisvitals._core.arrays import Floats


def unit_vector(azimuth_deg: float, dip_deg: float) -> Floats:
    """East, north and up."""
    azimuth, dip = np.radians([azimuth_deg, dip_deg])
    return np.array([np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), -np.sin(dip)])


def azimuth_and_dip(vector: Floats) -> tuple[float, float]:
    east, north, up = vector
    level = np.hypot(east, north)
    azimuth = np.degrees(np.arctan2(east, north)) if level > 1e-6 else 0.0
    return round(float(azimuth), 2) % 360, round(float(np.degrees(np.arctan2(-up, level))), 2) + 0.0
