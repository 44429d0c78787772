"""The placement report's maps and curves."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals.coverage.placement.signal import MeasuredSignal
from seisvitals.coverage.placement.study import PlacementStudy
from seisvitals.coverage.sensitivity.distance import nth_distance_m, positions_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report import scales
from seisvitals.report._mine_levels import MineLevel, mine_levels
from seisvitals.report.contours import FieldMap, _plans_by_level, contour_levels
from seisvitals.report.plot import Plot
from seisvitals.report.wording import number

Field = Callable[[Floats, Floats], Floats]
"""A value at each point, for a set of sensors."""

_CELLS = 90
_MOST_DOTS, _MOST_NAMED = 1500, 30
_MOST_LEVELS = 8
_LADDERS = (
    (1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.5, 6, 7, 8, 9),
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
    (1, 3),
    (1,),
)
# A sensor this many of the region's widths away would shrink it to a dot.
_REACH = 0.75


class Maps:
    """A plan and a section through the worst source. The plan offers the other levels."""

    def __init__(
        self,
        study: PlacementStudy,
        sensors: pd.DataFrame,
        left_out: pd.DataFrame,
        workings: Sequence[Outline],
        polygons: Sequence[Floats],
        zones: Sequence[Floats],
    ) -> None:
        self._study, self._sensors, self._left_out = study, sensors, left_out
        problem, sources = study.problem, study.problem.sources_m
        self._layouts = {"Before": problem.sensors_m, "After": problem.layout_m(study.chosen)}
        self._new_m = problem.candidates_m[list(study.chosen)]
        self._axes = _grid_axes(np.vstack([sources, self._new_m]), problem.sensors_m)
        self._along = int(np.ptp(self._axes[1]) > 1.3 * np.ptp(self._axes[0]))
        self._worst_m = sources[np.argmax(study.model.sd_m(sources, problem.sensors_m))]
        box = Box(*np.array([axis[[0, -1]] for axis in self._axes]).T)
        self._levels = mine_levels(box, workings, sources[:, 2], self._worst_m[2])
        self._workings = workings
        self._polygons, self._zones = (
            [np.vstack([corners, corners[:1]]) for corners in shapes]
            for shapes in (polygons, zones)
        )

    def of_error(self) -> list[FieldMap]:
        sd_m, sources = self._study.model.sd_m, self._study.problem.sources_m
        contours = _log_levels(np.concatenate([sd_m(sources, at) for at in self._layouts.values()]))
        label = "Location error (m)"
        return [
            *(self._plans(sd_m, when, label, contours) for when in self._layouts),
            *(self._map(sd_m, None, when, label, contours) for when in self._layouts),
        ]

    def of_m_min(self, relation: Relation) -> list[FieldMap]:
        def m_min(points_m: Floats, sensors_m: Floats) -> Floats:
            return relation.m_min(nth_distance_m(points_m, sensors_m, relation.rank))

        return self._of_m_min(m_min)

    def _of_m_min(self, m_min: Field) -> list[FieldMap]:
        points = np.array([self._points(level)[::4, ::4] for level in self._levels]).reshape(-1, 3)
        contours = contour_levels([m_min(points, at) for at in self._layouts.values()])
        label = "Smallest recorded event, m_min (magnitude)"
        return [self._plans(m_min, when, label, contours) for when in self._layouts]

    def _view(self, level: MineLevel | None) -> tuple[int, int]:
        """The axes of a level's plan, or else of the section."""
        return (0, 1) if level else (self._along, 2)

    def _points(self, level: MineLevel | None) -> Floats:
        across, up = self._view(level)
        through_m = [*self._worst_m[:2], level.z_m if level else self._worst_m[2]]
        points = np.tile(through_m, (len(self._axes[across]), len(self._axes[up]), 1))
        points[..., across], points[..., up] = np.ix_(self._axes[across], self._axes[up])
        return points

    def _plans(self, field: Field, when: str, label: str, contours: Floats) -> FieldMap:
        plans = [self._map(field, level, when, label, contours) for level in self._levels]
        return _plans_by_level(self._levels, plans)

    def _map(
        self, field: Field, level: MineLevel | None, when: str, label: str, contours: Floats
    ) -> FieldMap:
        points, (across, up) = self._points(level), self._view(level)
        values = field(points.reshape(-1, 3), self._layouts[when]).reshape(points.shape[:2])
        cut = 3 - across - up
        place = f"{'xyz'[cut]} = {number(points[0, 0, cut], ',.0f')} m"
        plot = FieldMap(
            *(self._axes[across], self._axes[up], values, "xyz"[across] + "xyz"[up]),
            *(f"{when}: {'plan' if level else 'section'} at {place}", label),
            levels=contours,
            caption=level.caption if level and when == "Before" else "",
        )
        plot._outline_workings(level, self._workings)
        for line in self._polygons:
            if not level or level.meets(line) or level.is_nearest(line[:, 2]).any():
                plot.line(line[:, across], line[:, up], "region")
        for line in self._zones if level else ():
            plot.line(line[:, across], line[:, up], "barred")
        sources = self._study.problem.sources_m
        shown = sources[:: -(-len(sources) // _MOST_DOTS)]
        shown = shown[level.is_nearest(shown[:, 2])] if level else shown
        plot.dots(shown[:, across], shown[:, up], "source")
        self._mark_sensors(plot, is_named=bool(level) and len(self._sensors) <= _MOST_NAMED)
        for order, position in enumerate(self._new_m if when == "After" else (), 1):
            tip = f"New sensor {order}, at z = {number(position[2], ',.0f')} m"
            plot.mark(position, f"new-{order}", tip=tip)
        worst_m = sources[np.argmax(field(sources, self._layouts[when]))]
        if not level or level.stands_for(worst_m[2]):
            plot.mark(worst_m, "place", tip="The worst source")
        return plot

    def _mark_sensors(self, plot: FieldMap, *, is_named: bool) -> None:
        for table, shape in ((self._sensors, "ok"), (self._left_out, "silent")):
            for name, position in zip(table["sensor"], positions_m(table), strict=True):
                plot.mark(position, shape, label=name * is_named, tip=name)


def gain_plot(study: PlacementStudy) -> Plot:
    gains, count = study.gains.replace(np.inf, np.nan), len(study.chosen)
    added = gains["sensors"].to_numpy()
    usual, name = ("typical_sd_m", "Typical") if "typical_sd_m" in gains else ("mean_sd_m", "Mean")
    ticks = [(k, str(k)) for k in added[:: -(-len(added) // 10)]]
    plot = Plot(
        scales.Scale(-0.3, added[-1] + 0.3, "Sensors added", ticks),
        scales.linear(
            [0, 1.08 * gains[[usual, "worst_sd_m"]].max(axis=None)], "Location error (m)"
        ),
        "Error against the number of sensors added",
        height_px=200,
        key=[("series-1", "Worst source"), ("series-0", name), ("usual", "More than asked for")],
    )
    if added[-1] > count:
        plot.bars([count + 0.5, plot.x.high], plot.y.low, plot.y.high, "row")
    for column, style in ((usual, "series-0"), ("worst_sd_m", "series-1")):
        plot.line(added, gains[column], style)
        plot.dots(added, gains[column], style)
    return plot


def spectra_plot(measured: MeasuredSignal) -> Plot:
    curves = {
        "series-2": ("Noise", measured.noise),
        "series-1": ("Events, by time and lag weighting", measured.signal_ctlw),
        "series-0": ("Events, by multitaper", measured.signal),
    }
    top = max(values.max() for _, values in curves.values())
    levels = {s: 10 * np.log10(np.maximum(values, top * 1e-5)) for s, (_, values) in curves.items()}
    plot = Plot(
        scales.linear([0, measured.bandwidth_hz], "Frequency (Hz)"),
        scales.linear(list(levels.values()), "Share of the power (dB/Hz)", margin=0.05),
        "The measured spectra",
        key=[(style, name) for style, (name, _) in reversed(curves.items())],
    )
    for style, values in levels.items():
        plot.line(measured.frequencies_hz, values, style)
    return plot


def _grid_axes(region_m: Floats, sensors_m: Floats) -> list[Floats]:
    """Evenly spaced x, y and z over the region and the sensors near it."""
    width = Box.around(region_m).diagonal_m
    near = sensors_m[nth_distance_m(sensors_m, region_m, 1) <= _REACH * width]
    points = np.vstack([region_m, near])
    middle, sizes = Box.around(points).middle, np.ptp(points, axis=0)
    longest = max(sizes.max(), 10.0)
    sizes = np.maximum(sizes, np.array([0.85, 0.55, 0.2]) * longest) + 0.12 * longest
    return [
        np.linspace(at - size / 2, at + size / 2, round(_CELLS * size / sizes.max()))
        for at, size in zip(middle, sizes, strict=True)
    ]


def _log_levels(errors_m: Floats) -> Floats:
    """Round values in about even ratios, from the low errors at the sources to past the worst."""
    errors_m = errors_m[np.isfinite(errors_m)]
    low, high = np.quantile(errors_m, 0.05) / 1.15, errors_m.max() * 1.15
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for ladder in _LADDERS:
        levels = np.outer(powers, ladder).ravel()
        if len(levels := levels[(levels >= low) & (levels <= high)]) <= _MOST_LEVELS:
            break
    return levels[:: -(-len(levels) // _MOST_LEVELS)]
