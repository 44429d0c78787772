"""The domains that have a relation of their own, and the map's grid."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals.coverage.sensitivity.relation import Relation

MOST_GRID_POINTS = 10_000_000
_USUAL_GRID_POINTS = 300_000
_BATCH = 1 << 17


@dataclass(frozen=True)
class Domains:
    """A point takes the relation of the first box that holds it, or else the whole mine's."""

    whole: Relation
    parts: Sequence[tuple[Box, Relation]] = ()

    def m_min(self, points_m: Floats, distance_m: Floats) -> Floats:
        return self.ask(Relation.m_min, points_m, distance_m)

    def ask(
        self, question: Callable[[Relation, Floats], Any], points_m: Floats, distance_m: Floats
    ) -> Any:
        """`question` is a method of `Relation`, such as `Relation.band`."""
        answer = np.array(question(self.whole, distance_m))
        for box, relation in reversed(self.parts):
            is_in = box.holds(points_m)
            answer[..., is_in] = question(relation, distance_m[is_in])
        return answer


@dataclass(frozen=True)
class Grid:
    """Points at whole multiples of `spacing_m`. Each stands for the cube around it."""

    axes: tuple[Floats, ...]
    spacing_m: float

    @classmethod
    def over(cls, box: Box, spacing_m: float | None = None) -> "Grid":
        if (box.high < box.low).any():
            raise InputError(
                "sensitivity.grid lies outside the events and the sensors. Give all its sides."
            )
        spacing_m = spacing_m or _round_spacing(box, _USUAL_GRID_POINTS)
        if (size := _size(box, spacing_m)) > MOST_GRID_POINTS:
            sides = " × ".join(f"{side:,.0f}" for side in box.high - box.low)
            raise InputError(
                f"A grid of {spacing_m:g} m over {sides} m has {size:,.0f} points, and the limit "
                f"is {MOST_GRID_POINTS:,}. Use --set sensitivity.spacing_m="
                f"{_round_spacing(box, MOST_GRID_POINTS):g} or more, or a smaller sensitivity.grid."
            )
        ends = zip(*_ends(box, spacing_m), strict=True)
        return cls(tuple(np.arange(a, b + 1) * spacing_m for a, b in ends), spacing_m)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def cube_m3(self) -> float:
        return self.spacing_m**3

    def batches(self) -> Iterator[tuple[slice, Floats]]:
        """The points in the order of a flattened (x, y, z) array, a part at a time."""
        for first in range(0, self.size, _BATCH):
            last = min(first + _BATCH, self.size)
            places = np.unravel_index(np.arange(first, last), self.shape)
            points = [axis[place] for axis, place in zip(self.axes, places, strict=True)]
            yield slice(first, last), np.column_stack(points)


def _ends(box: Box, spacing_m: float) -> tuple[Floats, Floats]:
    return np.floor(box.low / spacing_m), np.ceil(box.high / spacing_m)


def _size(box: Box, spacing_m: float) -> float:
    first, last = _ends(box, spacing_m)
    return math.prod((last - first + 1).tolist())


def _round_spacing(box: Box, most_points: int) -> float:
    spacings = (k * 10.0**power for power in range(-1, 300) for k in (1, 2, 2.5, 5))
    return next(spacing for spacing in spacings if _size(box, spacing) <= most_points)
