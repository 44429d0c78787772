"""`trigger_levels.parquet`: each sensor's tuned level through the day."""

import numpy as np
import pandas as pd
import pyarrow as pa

from seisvitals.results.stores.parquet import read_stamped, write_stamped
from seisvitals.results.stores.paths import DayPaths

_NAME = "trigger_levels.parquet"


def write_levels(paths: DayPaths, levels: pd.DataFrame) -> None:
    """`levels` is as `read_levels` gives it, or has no rows."""
    times_ns, sensors = levels.index.to_numpy(np.int64), levels.columns.to_numpy(object)
    columns = {
        "sensor": pa.array(np.repeat(sensors, len(times_ns)), pa.string()),
        "time": pa.array(np.tile(times_ns, len(sensors)), pa.timestamp("ns", "UTC")),
        "level": pa.array(levels.to_numpy(np.float32).T.ravel()),
    }
    write_stamped(paths / _NAME, columns)


def read_levels(paths: DayPaths) -> pd.DataFrame | None:
    """A row for each time, in nanoseconds since 1970, and a column for each sensor.

    A level is NaN where the sensor had no data. A triggered archive has no levels, and gives None.
    """
    if not (path := paths / _NAME).exists():
        return None
    table = read_stamped(path)
    if not len(table):
        return None
    points = pd.DataFrame({name: table[name].to_numpy() for name in ("sensor", "level")})
    points["time_ns"] = table["time"].cast(pa.int64()).to_numpy()
    return points.pivot(index="time_ns", columns="sensor", values="level")[
        points["sensor"].unique()
    ]
