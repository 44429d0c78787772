"""A box whose sides lie along the axes."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats


@dataclass(frozen=True)
class Box:
    """The least and the greatest x, y and z in metres. An infinite side is open."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, points_m: Floats) -> "Box":
        return cls(points_m.min(axis=0), points_m.max(axis=0))

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def diagonal_m(self) -> float:
        return float(np.linalg.norm(self.high - self.low))

    def holds(self, points_m: Floats) -> Flags:
        return np.asarray(((points_m >= self.low) & (points_m <= self.high)).all(axis=-1))

    def closed_by(self, other: "Box") -> "Box":
        """With the other's sides where its own are open."""
        return Box(
            np.where(np.isinf(self.low), other.low, self.low),
            np.where(np.isinf(self.high), other.high, self.high),
        )

    def widened(self, margin_m: float | Floats) -> "Box":
        return Box(self.low - margin_m, self.high + margin_m)
