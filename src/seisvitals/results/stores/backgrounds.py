"""Each axis's background spectrum as the report draws it, kept for later days to compare with."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from seisvitals._core.arrays import Floats
from seisvitals.results.stores.parquet import DamagedParquet, read_stamped, write_stamped
from seisvitals.results.stores.paths import BACKGROUNDS, DayPaths

POINTS = 260

_LOWEST_HZ = 4.0


@dataclass(frozen=True)
class BackgroundCurve:
    rate_hz: float
    level_db: Floats
    """At `frequencies_hz(rate_hz)`; NaN where it is not known."""


BackgroundCurves = dict[str, dict[str, BackgroundCurve]]
"""By sensor, then by axis."""


def frequencies_hz(rate_hz: float) -> Floats:
    return np.geomspace(min(rate_hz / 500, _LOWEST_HZ), rate_hz / 2, POINTS)


def write_backgrounds(paths: DayPaths, backgrounds: BackgroundCurves) -> None:
    rows = [(sensor, *item) for sensor, axes in backgrounds.items() for item in axes.items()]
    levels_db = np.array([curve.level_db for *_, curve in rows], np.float32).ravel()
    columns = {
        "sensor": pa.array([sensor for sensor, *_ in rows], pa.string()),
        "axis": pa.array([axis for _, axis, _ in rows], pa.string()),
        "rate_hz": pa.array([curve.rate_hz for *_, curve in rows], pa.float64()),
        "level_db": pa.FixedSizeListArray.from_arrays(levels_db.round(1), POINTS),
    }
    write_stamped(paths / BACKGROUNDS, columns)


def read_backgrounds(paths: DayPaths) -> BackgroundCurves:
    """Empty for a day that has none, or whose file is damaged: the audit names that."""
    try:
        table = read_stamped(paths / BACKGROUNDS)
        levels_db = table["level_db"].combine_chunks().flatten().to_numpy().reshape(-1, POINTS)
        names = [table[name].to_pylist() for name in ("sensor", "axis", "rate_hz")]
    except (DamagedParquet, ValueError, KeyError):
        return {}
    backgrounds: BackgroundCurves = {}
    for sensor, axis, rate_hz, level_db in zip(*names, levels_db, strict=True):
        backgrounds.setdefault(sensor, {})[axis] = BackgroundCurve(rate_hz, level_db)
    return backgrounds
