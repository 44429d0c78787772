"""A day's real coverage in plan and in section: what its working sensors can be sure to record."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box
from seisvitals.coverage.repairs.blind import BlindSpots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.report.contours import FieldMap, contour_levels
from seisvitals.report.maps import mark_sensors, sensor_maps
from seisvitals.report.plot import Plot
from seisvitals.report.verdict import worst_first
from seisvitals.report.wording import Row, number

_NODES = 48
_MOST_MARKED = 100
_OUTER_SHARE = 0.01
_MARGIN = 1.16
_SMALLEST_EXTENT_M = 100.0


def coverage_maps(
    network: InstalledNetwork, ranking: list[Row], working: Flags, spots: BlindSpots
) -> list[Plot]:
    """Slices through the least sensitive place, of m_min if a model predicts it, or else of D5."""
    sensors, is_shown = worst_first(ranking), _core(network.volume)
    points_m, weakened = network.volume.points_m[is_shown], spots.weakened[is_shown]
    if not spots.thinnest:
        return [sensor_maps(sensors)[0]]
    if is_crowded := len(sensors) > _MOST_MARKED:
        sensors = [row for row in sensors if row["causes"]]
    through_m = spots.thinnest.centre_m
    shown_m = np.vstack([network.sensors_m, points_m, through_m])
    middle_m = Box.around(shown_m).middle
    extents_m = np.maximum(_MARGIN * np.ptp(shown_m, axis=0), _SMALLEST_EXTENT_M)
    along = int(extents_m[1] > extents_m[0])
    extents_m[:2] = np.maximum(extents_m[:2], extents_m[1::-1] * (1.3, 0.5))
    extents_m[2] = max(extents_m[2], extents_m[along] / 40)
    nodes_m = middle_m + np.outer(np.linspace(-0.5, 0.5, _NODES), extents_m)
    has_m_min = network.predicts_m_min and np.isfinite(spots.overall.now["m_min"])

    def field(across: int, up: int) -> Floats:
        grid_m = np.tile(through_m, (_NODES, _NODES, 1))
        grid_m[..., across], grid_m[..., up] = nodes_m[:, across, None], nodes_m[:, up]
        if has_m_min:
            return network.m_min(grid_m, working)
        return nth_distance_m(grid_m, network.sensors_m[working], network.rank)

    label = f"D{network.rank} (m): darker is less sensitive"
    if has_m_min:
        label = "m_min (magnitude): darker is less sensitive"
    views = {(0, 1): field(0, 1), (along, 2): field(along, 2)}
    levels, plots = contour_levels(list(views.values()), most=7), []
    for (across, up), values in views.items():
        normal = 3 - across - up
        place = f"{'xyz'[normal]} = {number(through_m[normal], ',.0f')} m"
        plot = FieldMap(
            *(nodes_m[:, across], nodes_m[:, up], values, axes := "xyz"[across] + "xyz"[up]),
            *(f"{'Plan' if up == 1 else 'Section'} at {place}", label),
            levels=levels,
            caption="Only sensors with a finding are marked." * is_crowded,
            key=[("active", "active volume"), *[("weakened", "weakened")] * bool(spots.areas)],
        )
        for style, chosen in (("active", ~weakened), ("weakened", weakened)):
            plot.dots(points_m[chosen, across], points_m[chosen, up], style)
        mark_sensors(plot, sensors, axes)
        plots.append(plot)
    return list(plots)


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
