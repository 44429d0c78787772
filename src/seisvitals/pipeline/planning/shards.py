"""Dividing a day's scan into jobs of about equal size. Results do not depend on the division."""

from math import ceil

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers

# Below this, starting a second job costs more than it saves.
_SPLIT_SHARE = 0.05
# Each job reads all of a file that holds many sensors, so more jobs only add reading.
_MOST_SHARDS_OF_SHARED_FILES = 8
# What a triggered record and each of its samples cost, in continuous samples.
_RECORD_COST, _RECORD_SAMPLE_COST = 10_000, 3


def shard_count(samples: int, shard_samples: int) -> int:
    """One, two, or a multiple of four, so that the usual numbers of cores finish together."""
    if samples <= _SPLIT_SHARE * shard_samples:
        return 1
    return 2 if samples <= 2 * shard_samples else 4 * ceil(samples / shard_samples / 4)


def shards_by_sensor(pieces: pd.DataFrame, shard_samples: int) -> Integers:
    """For a continuous day: a sensor's axes stay together, the largest placed first."""
    sizes = pieces.groupby("sensor")["samples"].sum().sort_values(ascending=False, kind="stable")
    count = min(shard_count(int(sizes.sum()), shard_samples), len(sizes))
    if pieces.groupby("file")["sensor"].nunique().max() > _MOST_SHARDS_OF_SHARED_FILES:
        count = min(count, _MOST_SHARDS_OF_SHARED_FILES)
    loads, shard = np.zeros(count), {}
    for sensor, size in sizes.items():
        shard[sensor] = int(np.argmin(loads))
        loads[shard[sensor]] += size
    return np.asarray(pieces["sensor"].map(shard))


def shards_by_window(pieces: pd.DataFrame, windows: Integers, shard_samples: int) -> Integers:
    """For a triggered day: whole windows stay together, so that an event's file is opened once."""
    sizes = np.bincount(windows, _RECORD_COST + _RECORD_SAMPLE_COST * pieces["samples"])
    count = shard_count(int(sizes.sum()), shard_samples)
    shard = ((np.cumsum(sizes) - sizes / 2) / sizes.sum() * count).astype(np.int64)
    return np.unique(shard[windows], return_inverse=True)[1]
