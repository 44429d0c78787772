"""The shape of an array, which decides what it cannot tell apart."""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats

# In the array's own axes: the images of a source that a flat array, or a straight one, confuses.
_IMAGES = np.array(
    [np.diag([1, 1, -1]), np.diag([1, -1, 1]), [[1, 0, 0], [0, 0, -1], [0, 1, 0]]], float
)


class Shape(NamedTuple):
    """For each event, of the sensors that it was picked on."""

    centres_m: Floats
    axes: Floats
    """Unit vectors in columns, from the longest direction to the thinnest."""
    spreads_m: Floats
    """The sensors' standard deviation along each."""

    @property
    def radii_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.spreads_m, axis=1))

    def in_own_axes(self, positions_m: Floats) -> Floats:
        return np.asarray(np.einsum("ek,eki->ei", positions_m - self.centres_m, self.axes))

    def images(self, solutions: Floats) -> Floats:
        """Events by images by 5. The first is the mirror image in the array's plane."""
        images = np.repeat(solutions[:, None], len(_IMAGES), axis=1)
        own = np.einsum("nij,ej->eni", _IMAGES, self.in_own_axes(solutions[:, :3]))
        images[..., :3] = own @ self.axes.transpose(0, 2, 1) + self.centres_m[:, None]
        return images


def shape_of(sensors_m: Floats, used: Flags | None = None) -> Shape:
    """`used` is events by sensors. Without it, the shape is that of the whole array, once."""
    used = np.ones((1, len(sensors_m)), bool) if used is None else used
    weights = used / np.maximum(used.sum(axis=1, keepdims=True), 1)
    centres_m = weights @ sensors_m
    products = (sensors_m[:, :, None] * sensors_m[:, None]).reshape(-1, 9)
    moments = (weights @ products).reshape(-1, 3, 3) - centres_m[:, :, None] * centres_m[:, None]
    variances, axes = np.linalg.eigh(moments)
    return Shape(centres_m, axes[..., ::-1], np.sqrt(np.maximum(variances[:, ::-1], 0)))


def radius_m(sensors_m: Floats) -> float:
    """The size of an array about its middle, whatever a stray sensor far away."""
    offsets_m = sensors_m - np.median(sensors_m, axis=0)
    return max(float(np.quantile(np.linalg.norm(offsets_m, axis=1), 0.6)), 1.0)
