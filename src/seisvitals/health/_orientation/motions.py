"""A sensor's usable first motions, and their rays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers


class Motions(NamedTuple):
    """One row for each event."""

    time_ns: Integers
    offset_m: Floats
    """From the source to the sensor's listed place."""
    direction: Floats
    """The first swing, as a unit vector over the sensor's axes."""
    blast: Integers
    """A number that all sensors share for one blast, and 0 for any other event."""
    push: Integers
    """1 where the network felt a blast as a push away from it, -1 as a pull; else 0."""

    @property
    def events(self) -> int:
        return len(self.time_ns)

    @property
    def rays(self) -> Floats:
        return unit(self.offset_m)

    def only(self, chosen: Flags | Integers) -> "Motions":
        return Motions._make(column[chosen] for column in self)

    def thinned(self, most: int) -> "Motions":
        """The blasts, and then the events whose rays differ most from those already taken."""
        if self.events <= most:
            return self
        likeness = np.abs(self.rays @ self.rays.T)
        taken = np.flatnonzero(self.push)[: most // 2].tolist() or [0]
        while len(taken) < most:
            nearest = likeness[taken].max(axis=0)
            nearest[taken] = np.inf
            taken.append(int(nearest.argmin()))
        return self.only(np.sort(taken))

    def as_record(self) -> dict[str, Any]:
        """A day's blasts have their pushes by now, so their numbers are left out."""
        return {
            "time_ns": self.time_ns.tolist(),
            "offset_m": self.offset_m.round(1).tolist(),
            "direction": self.direction.round(3).tolist(),
            "push": self.push.tolist(),
        }

    @classmethod
    def of_records(cls, records: Sequence[Mapping[str, Any]]) -> "Motions":
        time_ns, offset_m, direction, push = (
            np.concatenate([record[name] for record in records])
            for name in ("time_ns", "offset_m", "direction", "push")
        )
        return cls(time_ns, offset_m, unit(direction), np.zeros_like(push), push)


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12))
