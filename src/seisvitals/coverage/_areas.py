"""Named areas of the mine, and whether each meets its target magnitude."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals.coverage.placement import regions
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import CoverageModel

MET, NOT_MET, UNKNOWN = "met", "not_met", "unknown"
COLUMNS = ("area", "target_magnitude", "status", "m_min", "share_met", "volume_m3", "note")
NEEDED_SHARE = 0.95

_POINTS = 600
# The share of an area that may lie outside what the model has seen.
_MOST_EXTRAPOLATED = 0.5
_SLACK = 1e-6
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Area:
    """The points fill it evenly. A polygon without a height is a sheet, and has no volume."""

    name: str
    target: float
    points_m: Floats
    volume_m3: float
    outlines: Sequence[Floats]

    def under(self, ground: Ground) -> "Area":
        is_rock = ground.is_rock(self.points_m)
        volume_m3 = self.volume_m3 * float(is_rock.mean())
        return Area(self.name, self.target, self.points_m[is_rock], volume_m3, self.outlines)


def box_area(name: str, target: float, box: Box) -> Area:
    (west, south, _), (east, north, _), z_m = box.low, box.high, box.middle[2]
    outline = np.array([(west, south), (east, south), (east, north), (west, north)])
    points_m, volume_m3 = Volume.of_box(box.low, box.high).points_m, np.prod(box.high - box.low)
    return Area(name, target, points_m, float(volume_m3), [np.insert(outline, 2, z_m, axis=1)])


def polygon_area(
    name: str, target: float, polygons: Sequence[Floats], heights_m: tuple[float, float] | None
) -> Area:
    """The polygons in plan between two heights, or else each on its own plane."""
    if heights_m:
        polygons = [np.insert(ring[:, :2], 2, np.mean(heights_m), axis=1) for ring in polygons]
    extent_m = float(np.ptp(np.vstack(polygons), axis=0).max())
    step_m = regions.round_spacing_m(
        lambda step: regions.polygon_points(polygons, step), extent_m, _POINTS
    )
    points_m = regions.polygon_points(polygons, step_m)
    if not heights_m:
        return Area(name, target, points_m, np.nan, polygons)
    low_m, high_m = heights_m
    points_m[:, 2] = low_m + (high_m - low_m) * ((0.5 + _GOLDEN * np.arange(len(points_m))) % 1)
    return Area(name, target, points_m, sum(map(_plan_m2, polygons)) * (high_m - low_m), polygons)


def judge_areas(
    areas: Sequence[Area], model: CoverageModel | None, sensors: pd.DataFrame, outage: str = ""
) -> pd.DataFrame:
    """A row for each. `sensors` are those that work. `outage` says when none did, if ever."""
    rows = [
        {"area": area.name, "target_magnitude": area.target, "volume_m3": np.round(area.volume_m3)}
        | {"note": ""}
        | _verdict(area, model, sensors, outage)
        for area in areas
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _verdict(
    area: Area, model: CoverageModel | None, sensors: pd.DataFrame, outage: str
) -> dict[str, Any]:
    points_m, limit = area.points_m, area.target + _SLACK
    if outage:
        return {"status": NOT_MET, "note": outage}
    if model is None:
        return {"status": UNKNOWN, "note": "There is no sensitivity map for this day."}
    if len(sensors) < model.rank:
        note = f"An event needs {model.rank} working sensors, and there are {len(sensors)}."
        return {"status": NOT_MET, "share_met": 0.0, "note": note}
    m_min = model.m_min(points_m, sensors)
    reached = float(np.quantile(m_min, NEEDED_SHARE, method="inverted_cdf"))
    figures = {"m_min": round(reached, 2) if np.isfinite(reached) else np.nan}
    if model.supports_what_ifs:
        figures["share_met"] = round(float(np.mean(m_min <= limit)), 3)
    is_unseen = model.extrapolates(points_m, sensors).mean() > _MOST_EXTRAPOLATED
    unseen = "Most of it lies outside the distances that the model was fitted on."
    # Where the model is a guess, only its whole band can settle the matter.
    if is_unseen or not model.supports_what_ifs:
        low, high = (
            np.quantile(end, NEEDED_SHARE, method="inverted_cdf")
            for end in model.band(points_m, sensors)
        )
        if is_unseen and not model.supports_what_ifs:
            return {"status": UNKNOWN, "note": unseen}
        status = MET if high <= limit else NOT_MET if low > limit else UNKNOWN
        why = unseen if is_unseen else "m_min is one constant for the whole mine."
        ends = " to ".join(f"{round(end, 1) + 0.0:.1f}" for end in (low, high))
        return figures | {"status": status, "note": f"{why} It may be {ends}."}
    return figures | {"status": MET if reached <= limit else NOT_MET}


def _plan_m2(ring: Floats) -> float:
    x, y = (ring - ring[0])[:, :2].T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)
