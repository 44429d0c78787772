"""The plan and the two sections of m_min, and of what a what-if changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seisvitals.arrays import Floats
from seisvitals.report.contours import FieldMap, contour_levels
from seisvitals.report.wording import number
from seisvitals.sensitivity.coverage import m_min_at
from seisvitals.sensitivity.distance import nth_distance_m, positions_m
from seisvitals.sensitivity.relation import Relation
from seisvitals.sensitivity.study import Study
from seisvitals.tables.dxf import Outline

_POINTS_ACROSS = 110
_MOST_NAMED = 40
_EVENT_DOTS = 500
_VIEWS = {"xy": "Plan", "xz": "Section along x", "yz": "Section along y"}


@dataclass(frozen=True)
class _Plane:
    axes: str
    title: str
    across_m: Floats
    up_m: Floats
    points_m: Floats


class SensitivityMaps:
    """The planes are worked out afresh, since they may lie between the grid's points."""

    def __init__(self, study: Study, outlines: Sequence[Outline], at_m: ArrayLike | None) -> None:
        self._study, self._outlines = study, outlines
        if at_m is None:
            ends = np.array([axis[[0, -1]] for axis in study.coverage.grid.axes]).T
            at_m = np.median(positions_m(study.recent), axis=0).round().clip(*ends)
        self._planes = [self._plane(axes, np.asarray(at_m, float)) for axes in _VIEWS]
        self._domains, sensors = study.estimates.domains, positions_m(study.scenario.sensors)
        self._rank = self._domains.whole.rank
        self._distances = [nth_distance_m(p.points_m, sensors, self._rank) for p in self._planes]
        self._pairs = list(zip(self._planes, self._distances, strict=True))
        self._m_min = [self._domains.m_min(plane.points_m, d) for plane, d in self._pairs]

    def m_min(self) -> list[FieldMap]:
        hatched = [self._domains.ask(Relation.extrapolates, p.points_m, d) for p, d in self._pairs]
        # Finer colours would make much of differences that no catalogue can show.
        levels = _levels(self._m_min, least_range=0.45)
        return self._draw(self._m_min, "m_min (magnitude); darker is worse", levels, hatched)

    def distance(self) -> list[FieldMap]:
        return self._draw(self._distances, f"D{self._rank} (m)", _levels(self._distances, 1, 6))

    def change(self) -> list[FieldMap]:
        before = positions_m(self._study.scenario.before)
        changes = [
            now - m_min_at(plane.points_m, before, self._domains)
            for plane, now in zip(self._planes, self._m_min, strict=True)
        ]
        largest = max(0.03, *(float(np.abs(change).max()) for change in changes))
        levels = contour_levels([0, largest], most=5)[1:4]
        label = "Change in m_min (magnitude); blue is better, orange is worse"
        return self._draw(changes, label, np.concatenate([-levels[::-1], levels]), is_signed=True)

    def _plane(self, axes: str, at_m: Floats) -> _Plane:
        grid = self._study.coverage.grid
        across, up = numbers = ["xyz".index(name) for name in axes]
        lines = [
            np.linspace(
                grid.axes[k][0] - grid.spacing_m / 2,
                grid.axes[k][-1] + grid.spacing_m / 2,
                _POINTS_ACROSS,
            )
            for k in numbers
        ]
        points = np.tile(at_m, (_POINTS_ACROSS, _POINTS_ACROSS, 1))
        points[..., across], points[..., up] = np.meshgrid(*lines, indexing="ij")
        third = 3 - across - up
        title = f"{_VIEWS[axes]} at {'xyz'[third]} = {number(at_m[third], ',.0f')} m"
        return _Plane(axes, title, lines[0], lines[1], points)

    def _draw(
        self,
        fields: list[Floats],
        label: str,
        levels: Floats,
        hatched: list[np.ndarray] | None = None,
        is_signed: bool = False,
    ) -> list[FieldMap]:
        scenario, recent, maps = self._study.scenario, self._study.recent, []
        events = recent.iloc[:: -(-len(recent) // _EVENT_DOTS)]
        for k, (plane, values) in enumerate(zip(self._planes, fields, strict=True)):
            is_plan = plane.axes == "xy"
            drawn = FieldMap(
                plane.across_m,
                plane.up_m,
                values,
                plane.axes,
                plane.title,
                label,
                levels=levels,
                hatched=hatched[k] if hatched else None,
                is_signed=is_signed,
                key=[
                    ("series-3", "recent events"),
                    *[("series-1", "workings")] * bool(self._outlines),
                ],
            )
            drawn.dots(events[plane.axes[0]], events[plane.axes[1]], "series-3 specks")
            drawn.outline(self._outlines)
            kept = scenario.before.drop(scenario.lost.index)
            for shape, sensors in (
                ("ok", kept),
                ("silent", scenario.lost),
                ("warning", scenario.added),
            ):
                is_named = shape != "ok" or (is_plan and len(kept) <= _MOST_NAMED)
                for name, position in zip(sensors["sensor"], positions_m(sensors), strict=True):
                    drawn.mark(position, shape, label=name if is_named else "", tip=name)
            maps.append(drawn)
        return maps


def _levels(fields: list[Floats], least_range: float, most: int = 8) -> Floats:
    low, high = min(map(np.min, fields)), max(map(np.max, fields))
    spare = max(least_range - (high - low), 0) / 2
    return contour_levels([low - spare, high + spare], most)
