"""`trigger_levels.zarr`: each sensor's tuned level through the day."""

import numpy as np
import pandas as pd

from seisvitals.stores.arrays import TIME_UNITS, StoreReader, writing_store
from seisvitals.stores.paths import DayPaths


def write_levels(paths: DayPaths, levels: pd.DataFrame) -> None:
    """`levels` is as `read_levels` gives it, or has no rows."""
    times_ns, sensors = levels.index.to_numpy(np.int64), levels.columns.to_numpy(object)
    ratios = levels.to_numpy(np.float32).T.ravel()
    with writing_store(paths / "trigger_levels.zarr", {"day": paths.day}) as store:
        store.columns(
            "point",
            {
                "sensor": (np.repeat(sensors, len(times_ns)), "", "the sensor"),
                "time": (np.tile(times_ns, len(sensors)), TIME_UNITS, "UTC"),
                "level": (ratios, "1", "the tuned STA/LTA ratio of energies; NaN without data"),
            },
        )


def read_levels(paths: DayPaths) -> pd.DataFrame | None:
    """A row for each time, in nanoseconds since 1970, and a column for each sensor.

    A level is NaN where the sensor had no data. A triggered archive has no levels, and gives None.
    """
    if not (paths / "trigger_levels.zarr").exists():
        return None
    points = StoreReader(paths / "trigger_levels.zarr").columns(["sensor", "time", "level"])
    if points.empty:
        return None
    wide = points.pivot(index="time", columns="sensor", values="level")
    return wide[points["sensor"].unique()].rename_axis(index="time_ns")
