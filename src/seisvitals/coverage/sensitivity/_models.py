"""Models of coverage: each gives m_min at any points, for any set of recording sensors.

Points have the shape (..., 3). `sensors` has sensor, x, y and z.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.box import Box
from seisvitals.coverage.sensitivity.distance import nth_distance_m, positions_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains

Record = dict[str, Any]


@dataclass(frozen=True)
class Survey:
    """All that a map needs of a row of points.

    `needed` has the numbers of the sensors that each point depends on, the most needed first, and
    `without` has m_min once each of those is lost.
    """

    m_min: Floats
    low: Floats
    high: Floats
    distance_m: Floats
    is_extrapolated: Flags
    needed: Integers
    without: Floats


class CoverageModel(ABC):
    kind: ClassVar[str]
    supports_what_ifs: ClassVar[bool] = True
    """Whether it can tell one set of sensors, or one place, from another."""

    @property
    @abstractmethod
    def rank(self) -> int:
        """How many sensors must record an event."""

    @abstractmethod
    def m_min(self, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        """Infinite where no event is sure to be recorded, as with fewer sensors than `rank`."""

    @abstractmethod
    def band(self, points_m: Floats, sensors: pd.DataFrame) -> tuple[Floats, Floats]:
        """The 95% interval of m_min."""

    @abstractmethod
    def extrapolates(self, points_m: Floats, sensors: pd.DataFrame) -> Flags:
        """Where the sensors are nearer or farther than for the events that it was fitted on."""

    @abstractmethod
    def as_record(self) -> Record:
        """Plain JSON, with its `kind`."""

    @abstractmethod
    def survey(self, points_m: Floats, sensors: pd.DataFrame, up_to: float = np.inf) -> Survey:
        """In one pass. Where m_min is above `up_to`, `needed` and `without` may be left unknown."""

    def repaired(self, names: Collection[str]) -> Self:
        """The model once these sensors work as they should."""
        return self

    def deficits(self, names: Sequence[str]) -> Floats:
        """For each sensor, by how many magnitude units it does worse than a typical one."""
        return np.zeros(len(names))

    def range_factors(self, names: Sequence[str]) -> Floats:
        """Each sensor records like a typical one that is this many times as far away."""
        return np.ones(len(names))

    def distance_m(self, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        return nth_distance_m(points_m, positions_m(sensors), self.rank)


@dataclass(frozen=True)
class DistanceModel(CoverageModel):
    """Wesseloo's relation between m_min and D5."""

    kind: ClassVar[str] = "d5"
    domains: Domains

    @property
    def rank(self) -> int:
        return self.domains.whole.rank

    def m_min(self, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        return self.domains.m_min(points_m, self.distance_m(points_m, sensors))

    def band(self, points_m: Floats, sensors: pd.DataFrame) -> tuple[Floats, Floats]:
        low, high = self.domains.ask(Relation.band, points_m, self.distance_m(points_m, sensors))
        return low, high

    def extrapolates(self, points_m: Floats, sensors: pd.DataFrame) -> Flags:
        distance_m = self.distance_m(points_m, sensors)
        return np.asarray(self.domains.ask(Relation.extrapolates, points_m, distance_m))

    def survey(self, points_m: Floats, sensors: pd.DataFrame, up_to: float = np.inf) -> Survey:
        """Losing any of a point's five nearest sensors turns its D6 into its D5, and losing another
        changes nothing. So one search tells what every sensor is worth."""
        distances_m, nearest = cKDTree(positions_m(sensors)).query(points_m, k=self.rank + 1)
        distance_m, ask = distances_m[:, -2], self.domains.ask
        low, high = ask(Relation.band, points_m, distance_m)
        without = self.domains.m_min(points_m, distances_m[:, -1])[:, None]
        return Survey(
            *(self.domains.m_min(points_m, distance_m), low, high, distance_m),
            *(ask(Relation.extrapolates, points_m, distance_m), nearest[:, :-1]),
            np.broadcast_to(without, (len(points_m), self.rank)),
        )

    def as_record(self) -> Record:
        parts = [
            {"low": _sides(box.low), "high": _sides(box.high), "relation": _plain(relation)}
            for box, relation in self.domains.parts
        ]
        return {"kind": self.kind, "relation": _plain(self.domains.whole), "domains": parts}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        parts = [
            (Box(_ends(part["low"], -np.inf), _ends(part["high"], np.inf)), _relation(part))
            for part in record["domains"]
        ]
        return cls(Domains(_relation(record), parts))


@dataclass(frozen=True)
class ConstantModel(CoverageModel):
    """One m_min. Its band is how far that differs between places and times."""

    kind: ClassVar[str] = "constant"
    supports_what_ifs: ClassVar[bool] = False
    value: float
    low: float
    high: float
    fewest_sensors: int
    nearest_m: float
    farthest_m: float

    @property
    def rank(self) -> int:
        return self.fewest_sensors

    def m_min(self, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        return self._everywhere(self.value, points_m, sensors)

    def band(self, points_m: Floats, sensors: pd.DataFrame) -> tuple[Floats, Floats]:
        low, high = (self._everywhere(end, points_m, sensors) for end in (self.low, self.high))
        return low, high

    def extrapolates(self, points_m: Floats, sensors: pd.DataFrame) -> Flags:
        distance_m = self.distance_m(points_m, sensors)
        return (distance_m < self.nearest_m) | (distance_m > self.farthest_m)

    def survey(self, points_m: Floats, sensors: pd.DataFrame, up_to: float = np.inf) -> Survey:
        distances_m, nearest = cKDTree(positions_m(sensors)).query(points_m, k=self.rank + 1)
        distance_m = distances_m[:, -2]
        is_extrapolated = (distance_m < self.nearest_m) | (distance_m > self.farthest_m)
        return Survey(
            *(self.m_min(points_m, sensors), *self.band(points_m, sensors), distance_m),
            *(is_extrapolated, nearest[:, :-1], np.full((len(points_m), self.rank), np.nan)),
        )

    def as_record(self) -> Record:
        return {"kind": self.kind, **asdict(self)}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        return cls(**{name: value for name, value in record.items() if name != "kind"})

    def _everywhere(self, value: float, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        return np.full(np.shape(points_m)[:-1], value if len(sensors) >= self.rank else np.inf)


def model_from_record(record: Record) -> CoverageModel:
    from seisvitals.coverage.sensitivity._chances.model import SensorModel  # which imports this

    kinds: tuple[Any, ...] = (DistanceModel, SensorModel, ConstantModel)
    model: CoverageModel = {kind.kind: kind for kind in kinds}[record["kind"]].from_record(record)
    return model


def _plain(relation: Relation) -> Record:
    table = relation.table.to_dict("list")
    return vars(relation) | {"table": table, "slope_range": [*relation.slope_range]}


def _relation(record: Record) -> Relation:
    fields = record["relation"]
    table, slopes = pd.DataFrame(fields["table"]), tuple(fields["slope_range"])
    return Relation(**fields | {"table": table, "slope_range": slopes})


def _sides(corner: Floats) -> list[float | None]:
    """JSON has no infinity."""
    return [side if np.isfinite(side) else None for side in corner.tolist()]


def _ends(sides: list[float | None], open_end: float) -> Floats:
    return np.array([open_end if side is None else side for side in sides])
