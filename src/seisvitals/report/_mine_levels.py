"""The heights at which a map offers a plan, and what belongs on each of those plans."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box
from seisvitals.coverage._areas import Area
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report.wording import number

_LEAST_REACH_M = 5.0
_REACH_SHARES = (0.01, 0.05)
"""Of the map's width: the least reach, and the most that dipping workings may ask for."""
_STEEPEST_DRIVE = 0.08
"""A steeper working is a ramp or a shaft, and makes no level."""
_LEAST_LEVEL_SHARE = 0.01
"""Of the length of all the workings."""
_CLOSE_REACHES = 5
"""A plan may stand for a place that lies this many reaches above or below it."""
_MOST_STEPS = 5
_MOST_AREA_LEVELS = 6
_MOST_POINTS = 60_000
"""Of the workings on all of a map's plans together, so that the page stays small."""


@dataclass(frozen=True)
class MineLevel:
    """A plan at `z_m`. It shows the workings within `reach_m` of that height."""

    z_m: float
    reach_m: float
    events_z_m: tuple[float, float]
    """The heights that are nearer to this level than to any other."""
    workings: list[Outline]
    name: str
    caption: str
    most_points: int
    """How many points of its workings may be drawn."""

    def is_nearest(self, z_m: ArrayLike) -> Flags:
        low_m, high_m = self.events_z_m
        return (low_m <= np.asarray(z_m)) & (np.asarray(z_m) < high_m)

    def stands_for(self, z_m: float) -> bool:
        return bool(self.is_nearest(z_m)) and abs(z_m - self.z_m) <= _CLOSE_REACHES * self.reach_m

    def meets(self, points_m: Floats) -> bool:
        return _distance_m(self.z_m, points_m[:, 2]) <= self.reach_m


def mine_levels(
    box: Box,
    workings: Sequence[Outline],
    events_z_m: Floats,
    first_z_m: float,
    *,
    is_first_exact: bool = False,
    areas: Sequence[Area] = (),
    most: int = 12,
) -> list[MineLevel]:
    """The levels of the workings in `box`, and round heights where events lie far from those.

    The level nearest `first_z_m` comes first. Beyond `most`, neighbouring levels share a plan.
    """
    drawing = _Drawing(workings, box)
    heights_m, reach_m = drawing.level_heights_m(most)
    low_m, high_m = np.quantile(events_z_m, [0.02, 0.98])
    step_m = _round_step_m(max((high_m - low_m) / _MOST_STEPS, 2 * reach_m))

    def add(z_m: float, apart_m: float) -> None:
        if all(abs(z_m - other_m) > apart_m for other_m in heights_m):
            heights_m.append(z_m)

    if is_first_exact:
        add(first_z_m, 0.5)
    else:
        add(round(first_z_m), _CLOSE_REACHES * reach_m - 1)
    most_with_areas = len(heights_m) + _MOST_AREA_LEVELS
    for area in areas:
        is_met = any(_distance_m(z_m, area.points_m[:, 2]) <= reach_m for z_m in heights_m)
        if not is_met and len(heights_m) < most_with_areas:
            heights_m.append(round(float(np.median(area.points_m[:, 2]))))
    for multiple in range(int(np.ceil(low_m / step_m)), int(np.floor(high_m / step_m)) + 1):
        add(multiple * step_m, 0.6 * step_m)

    rising_m = np.sort(heights_m)
    edges_m = [-np.inf, *(rising_m[:-1] + np.diff(rising_m) / 2), np.inf]
    levels = [
        drawing.level(float(z_m), reach_m, (edges_m[k], edges_m[k + 1]), len(rising_m))
        for k, z_m in enumerate(rising_m)
    ]
    return sorted(levels, key=lambda level: abs(level.z_m - first_z_m))


class _Drawing:
    """The workings as straight segments. Lines that were drawn without heights are kept apart."""

    def __init__(self, workings: Sequence[Outline], box: Box) -> None:
        self._box = box
        is_at_zero = np.array([not points_m[:, 2].any() for points_m, _ in workings], bool)
        is_flat = is_at_zero & (is_at_zero.all() or not box.low[2] <= 0 <= box.high[2])
        self._flat, lines = list(compress(workings, is_flat)), list(compress(workings, ~is_flat))
        no_points = np.empty((0, 3))
        self._starts_m = np.vstack([no_points, *(line.points_m[:-1] for line in lines)])
        self._ends_m = np.vstack([no_points, *(line.points_m[1:] for line in lines)])
        counts = np.array([len(line.points_m) - 1 for line in lines], int)
        self._layers = np.repeat(np.array([line.layer for line in lines], object), counts)

    def level_heights_m(self, most: int) -> tuple[list[float], float]:
        """Where most of the workings' length lies, and how far each level reaches up and down."""
        middles_m, steps_m = (self._starts_m + self._ends_m) / 2, self._ends_m - self._starts_m
        lengths_m = np.hypot(*steps_m[:, :2].T) * self._box.holds(middles_m)
        least_m, most_m = np.multiply(_REACH_SHARES, max(self._box.high[:2] - self._box.low[:2]))
        reach_m, rises_m = max(float(least_m), _LEAST_REACH_M), abs(steps_m[:, 2])
        if not lengths_m.any():
            return [], reach_m
        usual_rise_m = np.quantile(rises_m, 0.5, weights=lengths_m, method="inverted_cdf")
        reach_m = max(reach_m, float(min(usual_rise_m, most_m)))
        drives_m = lengths_m * (rises_m <= _STEEPEST_DRIVE * lengths_m)
        heights_m, bins = np.unique(middles_m[:, 2].round(), return_inverse=True)
        totals_m = np.bincount(bins, drives_m if drives_m.any() else lengths_m).astype(float)
        while len(peaks_m := _peaks_m(heights_m, totals_m, reach_m)) > most:
            reach_m *= 1.25
        return peaks_m, reach_m

    def level(
        self, z_m: float, reach_m: float, events_z_m: tuple[float, float], level_count: int
    ) -> MineLevel:
        lines = self._between(z_m - reach_m, z_m + reach_m)
        name, caption = f"z = {number(z_m, ',.0f')} m", ""
        if level_count > 1:
            caption = "It shows the events nearest to this level, and the sensors of all levels."
        if len(self._layers):
            caption += f" Workings are those within {reach_m:.0f} m of its height."
            layers = {line.layer for line in lines}
            if not layers:
                name += ", no workings" * (not self._flat)
            elif len(layers) == 1 < len(set(self._layers)):
                name += f", {layers.pop()}"
        if self._flat:
            caption += " Workings that were drawn without heights are shown on every level."
        return MineLevel(
            *(z_m, reach_m, events_z_m, lines + self._flat),
            *(name, caption.strip(), _MOST_POINTS // level_count),
        )

    def _between(self, low_m: float, high_m: float) -> list[Outline]:
        """The lines, cut off where they leave those heights. Segments that touch are joined."""
        first_m, last_m = self._starts_m[:, 2], self._ends_m[:, 2]
        is_kept = (np.minimum(first_m, last_m) <= high_m) & (np.maximum(first_m, last_m) >= low_m)
        if not is_kept.any():
            return []
        starts_m, ends_m = self._starts_m[is_kept], self._ends_m[is_kept]
        layers, steps_m = self._layers[is_kept], ends_m - starts_m
        per_metre = steps_m / np.where(steps_m[:, 2:] == 0, np.inf, steps_m[:, 2:])
        starts_m, ends_m = (
            points_m + per_metre * (points_m[:, 2:].clip(low_m, high_m) - points_m[:, 2:])
            for points_m in (starts_m, ends_m)
        )
        is_joined = (layers[1:] == layers[:-1]) & (starts_m[1:] == ends_m[:-1]).all(axis=1)
        breaks = [0, *(np.flatnonzero(~is_joined) + 1), len(layers)]
        return [
            Outline(np.vstack([starts_m[a], ends_m[a:b]]), layers[a]) for a, b in pairwise(breaks)
        ]


def _peaks_m(heights_m: Floats, lengths_m: Floats, reach_m: float) -> list[float]:
    """Take the height with the most length, and all within its reach, until little is left."""
    peaks_m, left_m = [], lengths_m.copy()
    while left_m.any():
        peak_m = float(heights_m[left_m.argmax()])
        is_near = abs(heights_m - peak_m) <= reach_m
        if left_m[is_near].sum() >= _LEAST_LEVEL_SHARE * lengths_m.sum():
            peaks_m.append(peak_m)
        left_m[is_near] = 0
    return peaks_m


def _round_step_m(least_m: float) -> float:
    power = 10.0 ** np.floor(np.log10(least_m))
    return float(next(k * power for k in (1, 2, 5, 10) if k * power >= least_m))


def _distance_m(z_m: float, heights_m: Floats) -> float:
    """From a height to a range of heights."""
    return float(max(heights_m.min() - z_m, z_m - heights_m.max(), 0))
