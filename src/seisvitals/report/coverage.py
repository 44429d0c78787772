"""A day's real coverage in plan and in section: what its working sensors can be sure to record."""

from collections.abc import Sequence

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box
from seisvitals.coverage._areas import Area
from seisvitals.coverage.repairs.blind import BlindSpots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report._mine_levels import MineLevel, mine_levels
from seisvitals.report.contours import FieldMap, _plans_by_level, contour_levels
from seisvitals.report.maps import mark_sensors, sensor_maps
from seisvitals.report.plot import Plot
from seisvitals.report.verdict import worst_first
from seisvitals.report.wording import Row, number

_NODES = 48
_MOST_MARKED = 100
_MOST_LEVELS = 8
_OUTER_SHARE = 0.01
_MARGIN = 1.16
_SMALLEST_EXTENT_M = 100.0


def coverage_maps(
    network: InstalledNetwork,
    ranking: list[Row],
    working: Flags,
    spots: BlindSpots,
    workings: Sequence[Outline] = (),
    areas: Sequence[Area] = (),
) -> list[Plot]:
    """A plan and a section through the least sensitive place: of m_min, if a model predicts it,
    or else of D5. The plan offers the other levels."""
    sensors, is_shown = worst_first(ranking), _core(network.volume)
    points_m, weakened = network.volume.points_m[is_shown], spots.weakened[is_shown]
    if not spots.thinnest:
        return [sensor_maps(sensors)[0]]
    if is_crowded := len(sensors) > _MOST_MARKED:
        sensors = [row for row in sensors if row["causes"]]
    through_m = spots.thinnest.centre_m
    nodes_m, along = _nodes_m(np.vstack([network.sensors_m, points_m, through_m]))
    levels = mine_levels(
        Box.around(nodes_m), workings, points_m[:, 2], through_m[2], areas=areas, most=_MOST_LEVELS
    )
    has_m_min = network.predicts_m_min and np.isfinite(spots.overall.now["m_min"])
    label = f"Distance to {network.rank} working sensors (m): darker is worse"
    if has_m_min:
        label = "Smallest recorded event, m_min (magnitude): darker is worse"

    def field(across: int, up: int, z_m: float) -> Floats:
        grid_m = np.tile([*through_m[:2], z_m], (_NODES, _NODES, 1))
        grid_m[..., across], grid_m[..., up] = nodes_m[:, across, None], nodes_m[:, up]
        if has_m_min:
            return network.m_min(grid_m, working)
        return nth_distance_m(grid_m, network.sensors_m[working], network.rank)

    plans, section = {level.z_m: field(0, 1, level.z_m) for level in levels}, field(along, 2, 0.0)
    contours = contour_levels([*plans.values(), section], most=7)

    def draw(level: MineLevel | None) -> FieldMap:
        """A level's plan, or else the section."""
        across, up, normal = (0, 1, 2) if level else (along, 2, 1 - along)
        at_m = level.z_m if level else through_m[normal]
        title = f"{'Plan' if level else 'Section'} at {'xyz'[normal]} = {number(at_m, ',.0f')} m"
        caption = level.caption if level else ""
        key = [("active", "active volume"), *[("weakened", "weakened")] * bool(spots.areas)]
        named = [area for area in areas if level and level.meets(area.points_m)]
        key += [("series-1", "workings")] * bool(workings) + [("named", "areas")] * bool(named)
        plot = FieldMap(
            *(nodes_m[:, across], nodes_m[:, up], plans[level.z_m] if level else section),
            *(axes := "xyz"[across] + "xyz"[up], title, label),
            levels=contours,
            caption=(caption + " Only sensors with a finding are marked." * is_crowded).strip(),
            key=key,
        )
        plot._outline_workings(level, workings)
        plot._outline_areas(named)
        is_here = level.is_nearest(points_m[:, 2]) if level else True
        for style, chosen in (("active", ~weakened & is_here), ("weakened", weakened & is_here)):
            plot.dots(points_m[chosen, across], points_m[chosen, up], style)
        mark_sensors(plot, sensors, axes)
        if not level or level is levels[0]:
            plot.mark(through_m, "place", label="weakest", tip="The least sensitive place")
        return plot

    return [_plans_by_level(levels, [draw(level) for level in levels]), draw(None)]


def _nodes_m(shown_m: Floats) -> tuple[Floats, int]:
    """Even steps of x, y and z around those points, and the axis along which the section runs."""
    extents_m = np.maximum(_MARGIN * np.ptp(shown_m, axis=0), _SMALLEST_EXTENT_M)
    along = int(extents_m[1] > extents_m[0])
    extents_m[:2] = np.maximum(extents_m[:2], extents_m[1::-1] * (1.3, 0.5))
    extents_m[2] = max(extents_m[2], extents_m[along] / 40)
    return Box.around(shown_m).middle + np.outer(np.linspace(-0.5, 0.5, _NODES), extents_m), along


def _core(volume: Volume) -> Flags:
    """Without the outermost points, which would shrink all the rest on the map."""
    low_m, high_m = np.quantile(
        volume.points_m,
        [_OUTER_SHARE, 1 - _OUTER_SHARE],
        axis=0,
        weights=volume.weights,
        method="inverted_cdf",
    )
    return Box(low_m, high_m).holds(volume.points_m)
