"""The candidate sites, and which of them are still free."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats

Choice = tuple[int, ...]
"""Numbers of candidates."""


class NoRoomError(ValueError):
    """No site is left that is far enough from those taken."""


@dataclass(frozen=True)
class Sites:
    """No two new sensors may be closer than `apart_m`."""

    points_m: Floats
    apart_m: float = 0.0

    def __len__(self) -> int:
        return len(self.points_m)

    def __getitem__(self, chosen: Choice) -> Floats:
        return self.points_m[list(chosen)]

    def free(self, taken: Choice) -> Flags:
        is_free = np.ones(len(self), bool)
        for point in self[taken] if self.apart_m else ():
            is_free &= np.sum((self.points_m - point) ** 2, axis=1) >= self.apart_m**2
        is_free[list(taken)] = False
        return is_free

    def cheapest(self, taken: Choice, costs: Floats) -> int:
        """The free site with the least cost."""
        if not len(free := np.flatnonzero(self.free(taken))):
            raise NoRoomError(f"there is room for only {len(taken)}")
        return int(free[np.argmin(costs[free])])
