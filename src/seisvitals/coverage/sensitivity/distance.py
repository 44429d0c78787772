"""D5: the distance to the fifth nearest active sensor, or to that of another rank."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from seisvitals._core.arrays import Floats

_BATCH = 1 << 17


def nth_distance_m(points_m: ArrayLike, sensors_m: ArrayLike, rank: int) -> Floats:
    """For points of shape (..., 3). Infinite where there are fewer sensors than `rank`."""
    points, sensors = np.asarray(points_m, float), np.asarray(sensors_m, float).reshape(-1, 3)
    flat = points.reshape(-1, 3)
    distance = np.full(len(flat), np.inf)
    if len(sensors) >= rank:
        tree = cKDTree(sensors)
        for first in range(0, len(flat), _BATCH):
            batch = slice(first, first + _BATCH)
            distance[batch] = tree.query(flat[batch], k=[rank])[0][:, 0]
    return distance.reshape(points.shape[:-1])


def positions_m(table: pd.DataFrame) -> Floats:
    return table[["x", "y", "z"]].to_numpy(float)


def active_at(epochs: pd.DataFrame, time: pd.Timestamp) -> pd.DataFrame:
    """The epochs that hold `time`. Each covers [start, end), and NaT leaves an end open."""
    return epochs[~(epochs["start"] > time) & ~(epochs["end"] <= time)]


def network_changes(epochs: pd.DataFrame) -> pd.DatetimeIndex:
    """The times at which a sensor began, ended or moved, in order."""
    times = pd.concat([epochs["start"], epochs["end"]]).dropna()
    return pd.DatetimeIndex(times).unique().sort_values()


def event_distance_m(events: pd.DataFrame, epochs: pd.DataFrame, rank: int) -> Floats:
    """Each event's D5 among the sensors that were active at its time. Events are in time order."""
    times, points = events["time"], positions_m(events)
    edges = np.unique([0, *times.searchsorted(network_changes(epochs)), len(events)])
    distance = np.empty(len(events))
    for first, last in pairwise(edges):
        sensors = positions_m(active_at(epochs, times.iloc[first]))
        distance[first:last] = nth_distance_m(points[first:last], sensors, rank)
    return distance
