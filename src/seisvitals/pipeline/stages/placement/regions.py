"""A placement study's sources and candidates, from wherever the settings say."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage.placement import regions
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.inputs.settings.placement import Placement
from seisvitals.inputs.settings.section import fixed
from seisvitals.inputs.tables.dxf import Outline, _is_drawing, read_outlines
from seisvitals.inputs.tables.headers import METRES_PER_UNIT
from seisvitals.inputs.tables.points import Points, read_points
from seisvitals.inputs.tables.projection import Origin

_USUAL_SOURCES, _USUAL_CANDIDATES = 400, 1000


class SourcePoints(NamedTuple):
    points_m: Floats
    weights: Floats
    about: str
    polygons: tuple[Floats, ...] = ()


class Candidates(NamedTuple):
    points_m: Floats
    names: list[str]
    about: str
    zones: list[Floats]
    apart_m: float


class RegionReader:
    """`notes` gathers how the files were read."""

    def __init__(self, settings: Placement, origin: Origin | None) -> None:
        self._settings, self._origin = settings, origin
        self._drawings: dict[Path, list[Outline]] = {}
        self.notes: list[str] = []

    def given_sources(self) -> SourcePoints | None:
        """None if they are left to the catalogue."""
        given = self._settings
        if given.sources and not _is_drawing(given.sources):
            points = self._points(given.sources, "sources")
            if not (counts := points.weights > 0).any():
                raise InputError(f"{given.sources}: every weight is 0. Give some sources a weight.")
            about = f"listed in {given.sources.name}"
            return SourcePoints(points.metres[counts], points.weights[counts], about)
        if given.source_box:
            box = given.source_box.box()
            filled, step_m = self._spaced(
                lambda step: regions.box_points(box.low, box.high, step), [box.low, box.high]
            )
            return SourcePoints(
                filled, np.ones(len(filled)), f"filling the box, {step_m:g} m apart"
            )
        if not (path := given.source_polygon or given.sources):
            return None
        polygons, thickness_m = self._polygons(path, "source"), given.source_thickness_m
        filled, step_m = self._spaced(
            lambda step: regions.polygon_points(polygons, step, thickness_m), polygons
        )
        about = f"filling the polygons of {path.name}, {step_m:g} m apart"
        return SourcePoints(filled, np.ones(len(filled)), about, tuple(polygons))

    def sources_at(self, events_m: Floats, about: str) -> SourcePoints:
        """The events, merged into cells that are weighted by their number."""
        _, step_m = self._spaced(lambda step: regions.cell_centres(events_m, step)[0], [events_m])
        cells = regions.cell_centres(events_m, step_m)
        return SourcePoints(*cells, f"in {step_m:g} m cells, for {about}")

    def candidates(self, path: Path, sensors_m: Floats) -> Candidates:
        given, apart_m = self._settings, 0.0
        if _is_drawing(path):
            lines = [shape.points_m for shape in self._layers(path, "candidate")]
            points, step_m = self._spaced(
                lambda step: regions.line_points(lines, step), lines, "candidate", _USUAL_CANDIDATES
            )
            names, about = np.full(len(points), ""), f"along {path.name}, {step_m:g} m apart"
            # Along a line, the model would stack several sensors at its one best spot.
            extent_m = Box.around(points).diagonal_m
            apart_m = float(f"{extent_m / max(20, 4 * (given.count or 0)):.1g}")
        else:
            table = self._points(path, "candidates")
            firsts = np.sort(np.unique(table.metres, axis=0, return_index=True)[1])
            points, names = table.metres[firsts], np.array(table.names)[firsts]
            about = f"listed in {path.name}"
            if repeats := len(table.metres) - len(points):
                about += f", less {repeats:,} repeated"
        zones = self._polygons(given.exclude, "exclude") if given.exclude else []
        barred = regions.in_zones(points, zones, given.exclude_margin_m, given.exclude_height_m)
        extent = Box.around(points)
        for box in (shape.box() for shape in given.exclude_boxes):
            barred |= box.widened(given.exclude_margin_m).holds(points)
            drawn = box.closed_by(extent)
            low, high = drawn.low, drawn.high
            zones.append(np.array([low, (high[0], *low[1:]), high, (low[0], *high[1:])]))
        if barred.all():
            raise InputError(
                f"{path}: no candidates are left, as all {len(points):,} lie in the excluded"
                " zones. Add candidates, or exclude less."
            )
        if zones:
            about += f", less {barred.sum():,} in excluded zones"
        apart_m = apart_m if given.apart_m == "auto" else given.apart_m
        crowded = ~barred & (nth_distance_m(points, sensors_m, 1) < apart_m)
        if not (kept := ~(barred | crowded)).any():
            raise InputError(
                f"{path}: no candidates are left that lie {apart_m:g} m from every sensor. Add"
                " candidates, or lower placement.apart_m."
            )
        if crowded.any():
            about += f", less {crowded.sum():,} within {apart_m:g} m of a sensor"
        return Candidates(points[kept], names[kept].tolist(), about, zones, apart_m)

    def workings(self) -> list[Outline]:
        """What the maps show of the mine."""
        given = self._settings
        if given.outlines:
            return self._drawing(given.outlines)
        return self._drawings.get(given.candidates, []) if given.candidates else []

    def _spaced(
        self,
        points_at: Callable[[float], Floats],
        shapes: list[Floats],
        what: str = "source",
        usual: int = _USUAL_SOURCES,
    ) -> tuple[Floats, float]:
        key = f"{what}_spacing_m"
        try:
            step_m = fixed(getattr(self._settings, key)) or regions.round_spacing_m(
                points_at, float(np.ptp(np.vstack(shapes), axis=0).max()), usual
            )
            return points_at(step_m), step_m
        except regions.TooManyPointsError as error:
            raise InputError(f"placement.{key} gives {error}. Make it larger.") from None

    def _points(self, path: Path, what: str) -> Points:
        points = read_points(path, what, self._settings.point_table, self._origin)
        self.notes += [f"{path.name}: {note}" for note in points.notes]
        return points

    def _drawing(self, path: Path) -> list[Outline]:
        if path not in self._drawings:
            self._drawings[path] = read_outlines(path, METRES_PER_UNIT[self._settings.drawing_unit])
        return self._drawings[path]

    def _layers(self, path: Path, what: str) -> list[Outline]:
        outlines, wanted = self._drawing(path), getattr(self._settings, f"{what}_layers")
        held = {outline.layer.lower(): outline.layer for outline in outlines}
        if unknown := [name for name in wanted if name.lower() not in held]:
            raise InputError(
                f"{path}: has no lines on the layer {some_of(unknown)}. Set"
                f" placement.{what}_layers to some of {some_of(sorted(held.values()), 30)}."
            )
        chosen = {name.lower() for name in wanted} or held
        return [outline for outline in outlines if outline.layer.lower() in chosen]

    def _polygons(self, path: Path, what: str) -> list[Floats]:
        """Each one's corners, with the first not repeated."""
        if _is_drawing(path):
            lines = [outline.points_m for outline in self._layers(path, what)]
            if closed := [line[:-1] for line in lines if len(line) > 3 and _is_closed(line)]:
                return closed
            raise InputError(f"{path}: holds no closed outline. Close the zones' polylines.")
        table = self._points(path, "corners")
        polygons = []
        for zone in dict.fromkeys(table.zones):
            corners = table.metres[np.equal(table.zones, zone)]
            polygons.append(corners[:-1] if _is_closed(corners) else corners)
            if len(polygons[-1]) < 3:
                raise InputError(
                    f"{path}: the polygon {f'{zone} ' * bool(zone)}has fewer than three corners."
                    " List them in order, with a `zone` column if there are several polygons."
                )
        return polygons


def _is_closed(line: Floats) -> bool:
    return bool(np.linalg.norm(line[0] - line[-1]) < 1e-3)
