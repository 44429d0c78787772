"""The plans and the two sections of m_min, and of what a what-if changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box
from seisvitals.coverage._areas import Area
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.extent import busiest_place
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report._mine_levels import MineLevel, mine_levels
from seisvitals.report.contours import FieldMap, _plans_by_level, contour_levels
from seisvitals.report.wording import number

_POINTS_ACROSS, _CELL_POINTS_ACROSS = 110, 520
_M_MIN = "Smallest recorded event, m_min (magnitude); darker is worse"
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
    level: MineLevel | None


class SensitivityMaps:
    """Each method gives a plan, which offers the other levels, and two sections.

    The planes are worked out afresh, since they may lie between the grid's points.
    """

    def __init__(
        self,
        study: SensitivityStudy,
        outlines: Sequence[Outline],
        at_m: ArrayLike | None,
        areas: Sequence[Area] = (),
    ) -> None:
        self._study, self._outlines, self._areas = study, outlines, areas
        ends_m = np.array([axis[[0, -1]] for axis in study.coverage.grid.axes]).T
        events_m = positions_m(study.recent)
        if not (is_given := at_m is not None):
            at_m = busiest_place(events_m, np.ptp(ends_m, axis=0).max() / 20).round().clip(*ends_m)
        through_m, half_m = np.asarray(at_m, float), study.coverage.grid.spacing_m / 2
        self._levels = mine_levels(
            Box(ends_m[0] - half_m, ends_m[1] + half_m),
            *(outlines, events_m[:, 2].clip(*ends_m[:, 2]), through_m[2]),
            is_first_exact=is_given,
            areas=areas,
        )
        self._planes = [self._plane("xy", through_m, level) for level in self._levels]
        self._planes += [self._plane(axes, through_m) for axes in ("xz", "yz")]
        self._scenario = study.scenario if study.has_volumes else study.scenario._unchanged()
        self._model, self._sensors = study.model, self._scenario.sensors
        self._m_min = [self._model.m_min(p.points_m, self._sensors) for p in self._planes]

    def m_min(self) -> list[FieldMap]:
        hatched = [self._model.extrapolates(p.points_m, self._sensors) for p in self._planes]
        # Finer colours would make much of differences that the catalogue cannot show.
        levels = _levels(self._m_min, 0.45 if self._study.chosen.is_tested else 1.0)
        return self._draw(self._m_min, _M_MIN, hatched, levels=levels)

    def distance(self) -> list[FieldMap]:
        distances = [self._model.distance_m(p.points_m, self._sensors) for p in self._planes]
        levels = _levels(distances, 1, most=6)
        return self._draw(distances, f"D{self._model.rank} (m)", levels=levels)

    def cells(self) -> list[FieldMap]:
        """The direct estimate, or no maps if no cell has one."""
        cells, maps = self._study.estimates.cells.dropna(subset="m_min"), []
        if cells.empty:
            return []
        levels = _levels([cells["m_min"].quantile([0.05, 0.95]).to_numpy()], 0.45)
        for plane in self._planes:
            near, size_m = cells, self._study.choices.cell_m
            if level := plane.level:
                is_beside = abs(cells["z"] - level.z_m) <= level.reach_m + size_m
                near = cells[level.is_nearest(cells["z"]) | is_beside]
            values = _seen_through(near, size_m, plane)
            title = plane.title.replace(" at ", " around ") if level else _VIEWS[plane.axes]
            seen = replace(plane, title=title)
            maps.append(self._map(seen, values, _M_MIN, [], levels=levels, has_contours=False))
        return self._views(maps)

    def change(self) -> list[FieldMap]:
        changes = [
            now - self._model.m_min(plane.points_m, self._scenario.before)
            for plane, now in zip(self._planes, self._m_min, strict=True)
        ]
        largest = max(0.03, *(float(np.abs(change).max()) for change in changes))
        step = contour_levels([0, largest], most=4)[1]
        levels = step * np.array([-2, -1, -0.2, 0.2, 1, 2])
        label = "Change in m_min (magnitude); blue is better, orange is worse"
        return self._draw(changes, label, levels=levels, is_signed=True)

    def _plane(self, axes: str, at_m: Floats, level: MineLevel | None = None) -> _Plane:
        at_m = np.array([*at_m[:2], level.z_m]) if level else at_m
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
        return _Plane(axes, title, lines[0], lines[1], points, level)

    def _draw(
        self, fields: Sequence[Floats], label: str, hatched: list[Flags] | None = None, **style: Any
    ) -> list[FieldMap]:
        recent, maps = self._study.recent, []
        sample = recent.iloc[:: -(-len(recent) // _EVENT_DOTS)]
        for k, (plane, values) in enumerate(zip(self._planes, fields, strict=True)):
            style["hatched"] = hatched[k] if hatched else None
            drawn = self._map(plane, values, label, [("series-2", "recent events")], **style)
            events = sample[plane.level.is_nearest(sample["z"])] if plane.level else sample
            drawn.dots(events[plane.axes[0]], events[plane.axes[1]], "series-2 specks")
            maps.append(drawn)
        return self._views(maps)

    def _views(self, maps: list[FieldMap]) -> list[FieldMap]:
        """From one map for each plane."""
        return [_plans_by_level(self._levels, maps[:-2]), *maps[-2:]]

    def _map(
        self, plane: _Plane, values: Floats, label: str, key: list[tuple[str, str]], **style: Any
    ) -> FieldMap:
        key = key + [("series-1", "workings")] * bool(self._outlines)
        key += [("named", "named areas")] * bool(self._areas and plane.axes == "xy")
        ground_m = self._ground_m(plane)
        if (ground := self._study.ground) and np.isfinite(ground_m).any():
            key.append(("start", "assumed ground" if ground.is_assumed else "ground"))
        level = plane.level
        style["caption"] = level.caption if level else ""
        drawn = FieldMap(
            plane.across_m, plane.up_m, values, plane.axes, plane.title, label, key=key, **style
        )
        drawn._outline_workings(level, self._outlines)
        drawn.line(plane.across_m, ground_m, "start")
        drawn._outline_areas(area for area in self._areas if level and level.meets(area.points_m))
        scenario = self._scenario
        kept = scenario.before.drop(scenario.lost.index)
        for shape, sensors in (
            ("ok", kept),
            ("silent", scenario.lost),
            ("warning", scenario.added),
        ):
            is_named = shape != "ok" or (plane.axes == "xy" and len(kept) <= _MOST_NAMED)
            for name, position in zip(sensors["sensor"], positions_m(sensors), strict=True):
                drawn.mark(position, shape, label=name if is_named else "", tip=name)
        return drawn

    def _ground_m(self, plane: _Plane) -> Floats:
        """Its height along a section. NaN on the plan, and where it leaves the section."""
        if not self._study.ground or plane.axes == "xy":
            return np.full(len(plane.across_m), np.nan)
        heights_m = self._study.ground.height_m(plane.points_m[:, 0])
        return np.where(
            (plane.up_m[0] <= heights_m) & (heights_m <= plane.up_m[-1]), heights_m, np.nan
        )


def _seen_through(cells: pd.DataFrame, size_m: float, plane: _Plane) -> Floats:
    """The mean m_min, by events, of the cells that lie behind each point of a finer plane."""
    columns = [np.floor(cells[name] / size_m) for name in plane.axes]
    weighted = (cells["m_min"] * cells["events"]).groupby(columns).sum()
    means = (weighted / cells["events"].groupby(columns).sum()).unstack()
    across, up = (
        np.floor(np.linspace(line[0], line[-1], _CELL_POINTS_ACROSS) / size_m)
        for line in (plane.across_m, plane.up_m)
    )
    return np.asarray(means.reindex(index=across, columns=up))


def _levels(fields: list[Floats], least_range: float, most: int = 8) -> Floats:
    low, high = float(np.min(fields)), float(np.max(fields))
    spare = max(least_range - (high - low), 0) / 2
    return contour_levels([low - spare, high + spare], most)
