"""The covariance of a location from arrival times, with the origin time unknown.

Rays are straight and the velocity is known (Errington 2006, eq. 2.10-2.11).
"""

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats

# Below this share of the picks' total weight, an eigenvalue is rounding error.
_LEAST_INFORMATION = 1e-12
_PAIRS_AT_ONCE = 200_000


def location_sd_m(
    sources_m: ArrayLike,
    sensors_m: ArrayLike,
    velocity_m_s: float,
    pick_sd_s: float,
    time_share: float = 0.0,
) -> Floats:
    """Each source's RMS error of position, or inf where the geometry cannot locate it.

    Points are rows of x, y and z, or of two coordinates for a problem in a plane. `time_share` of
    each travel time is a further error of its pick, for what the velocity model leaves out.
    """
    sources, sensors = np.atleast_2d(sources_m) * 1.0, np.atleast_2d(sensors_m) * 1.0
    errors = np.full(len(sources), np.inf)
    if not sensors.size:
        return errors
    step = max(_PAIRS_AT_ONCE // len(sensors), 1)
    for first in range(0, len(sources), step):
        part = slice(first, first + step)
        whole = information(sources[part], sensors, velocity_m_s * pick_sd_s, time_share)
        weight, coupling = whole[:, -1:, -1:], whole[:, :-1, -1:]
        spatial = whole[:, :-1, :-1] - coupling * coupling.transpose(0, 2, 1) / weight
        eigenvalues = np.linalg.eigvalsh(spatial)
        locates = eigenvalues[:, 0] > _LEAST_INFORMATION * weight[:, 0, 0]
        errors[part][locates] = np.sqrt(np.sum(1 / eigenvalues[locates], axis=1))
    return errors


def information(
    sources_m: Floats, sensors_m: Floats, range_sd_m: float, time_share: float = 0.0
) -> Floats:
    """Each source's inverse covariance, in 1/m², of its position and velocity × origin time."""
    offsets = sources_m[:, None] - sensors_m
    lengths = np.linalg.norm(offsets, axis=2, keepdims=True)
    rows = np.ones((*offsets.shape[:2], offsets.shape[2] + 1))
    # A sensor on the source has no direction, and tells only the time.
    rows[..., :-1] = offsets / np.maximum(lengths, 1e-9)
    rows /= np.hypot(range_sd_m, time_share * lengths)
    return rows.transpose(0, 2, 1) @ rows
