"""Latitude and longitude as metres east and north of a point in the network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats


class Origin(NamedTuple):
    """Where x = y = 0, in WGS 84 degrees."""

    latitude: float
    longitude: float

    def __str__(self) -> str:
        return f"latitude {self.latitude:.2f}, longitude {self.longitude:.2f}"


def centre_of(latitude: ArrayLike, longitude: ArrayLike) -> Origin:
    """The middle of the points, rounded so that one more sensor seldom moves every other."""
    # A mean of directions also holds across the 180th meridian.
    mean_longitude = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
    return Origin(round(float(np.mean(np.asarray(latitude))), 2), round(float(mean_longitude), 2))


def project(latitude: ArrayLike, longitude: ArrayLike, origin: Origin) -> tuple[Floats, Floats]:
    """Azimuthal equidistant x and y in metres."""
    from pyproj import Proj

    projection = Proj(proj="aeqd", lat_0=origin.latitude, lon_0=origin.longitude, ellps="WGS84")
    x, y = projection(np.asarray(longitude, float), np.asarray(latitude, float))
    return np.asarray(x), np.asarray(y)


def unproject(x: ArrayLike, y: ArrayLike, origin: Origin) -> tuple[Floats, Floats]:
    """Latitude and longitude: the inverse of `project`."""
    from pyproj import Geod

    x, y = np.asarray(x, float), np.asarray(y, float)
    east, north = np.full(x.shape, origin.longitude), np.full(x.shape, origin.latitude)
    azimuths = np.degrees(np.arctan2(x, y))
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(east, north, azimuths, np.hypot(x, y))
    return latitude, longitude
