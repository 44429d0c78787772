"""What an axis's gain and noise floor are measured against.

Counts mean nothing alone. An axis is compared with like instruments, with its sibling axes and
with the rest of its own day, and any of the three can convict it.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers, nan_median
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import ratio_db
from seisvitals.health.diagnosis.peers import (
    FEWEST_PEERS,
    _listed_alike,
    like_instruments,
    scatter_db,
)

PEERS, SIBLINGS, ITSELF = "like sensors", "its other axes", "the rest of its day"
_UNLIKE = "sensors of other kinds"
_UNLIKE_RATIO_DB = 24.0
"""Their counts say nothing, but no sound geophone's events are this much nearer to its noise."""
WARNING_SHARE = 0.85
"""Of a limit: from here on a level is worth a warning."""
DEAF_SHARE = 0.7
"""Of a limit: from here on a level is the fault, on a sensor that misses events."""
_STEP_SHARE = 0.75
"""Of a limit: enough for a gain that steps, if the events and the noise step alike."""
RATIO_LEEWAY = 1.25
"""A ratio of two levels carries the errors of both."""
_SIGMAS = 3.0


@dataclass(frozen=True)
class Reference:
    name: str
    gain_db: float
    least_floor: Floats
    most_floor: Floats
    """Noise power by octave band: the standards for being too quiet, and too loud."""
    limit_db: float
    """How far the gain or the floor may differ: more where like sensors' counts scatter."""
    ratio_limit_db: float
    """How far their ratio may differ, which is free of units and scatters less."""
    gain_scatter_db: float = 0.0
    noise_scatter_db: float = 0.0
    """The σ of sound sensors about this reference; the noise's after allowing for the gain."""
    gain_range_db: float = 0.0
    """Of two standards, `gain_db` is the weaker. A high gain must pass the stronger too."""


def references_for(day: Day, gain_db: Floats, floor: Floats) -> list[list[Reference]]:
    """For each axis, from every axis's usual gain and floor; NaN in these is left out."""
    level_db, listed_db = day.criteria.level_db, _listed_gains_db(day)
    gain_db, floor = gain_db - listed_db, floor / 10 ** (listed_db[:, None] / 10)
    noise_db = ratio_db(floor, nan_median(floor, 0))
    sensor_gain, sensor_noise = (
        np.array([nan_median(values[day.axes_of(sensor)], 0) for sensor in day.sensors.index])
        for values in (gain_db, noise_db)
    )
    groups = like_instruments(day, sensor_gain, sensor_noise)
    limit_db = _limit_db(groups, level_db, sensor_gain, sensor_noise)
    ratio_limit_db = _limit_db(groups, RATIO_LEEWAY * level_db, sensor_gain - sensor_noise)
    gain_offsets, noise_offsets = (_offsets_db(groups, db) for db in (sensor_gain, sensor_noise))
    unexplained = noise_offsets - np.fmax(gain_offsets, 0)
    scatters_db = np.array(
        [scatter_db(gain_offsets), scatter_db(unexplained - nan_median(unexplained, 0))]
    )
    # Vertical axes are usually weaker, so remove each direction's network-wide offset first.
    gain_tilt, noise_tilt = (
        _by_axis_name(day, axis_db - sensor[day.sensor_of_axis])
        for axis_db, sensor in ((gain_db, sensor_gain), (noise_db, sensor_noise))
    )
    even_gain, even_floor = gain_db - gain_tilt, floor / 10 ** (noise_tilt[:, None] / 10)

    of_sensors = [
        np.array([nan_median(values[day.axes_of(sensor)], 0) for sensor in day.sensors.index])
        for values in (even_gain, even_floor)
    ]

    def reference(name: str, axis: int, others: Integers, *limits_db: float) -> Reference:
        gains, floors = of_sensors if name != SIBLINGS else (even_gain, even_floor)
        gains, floors = (
            gains[others] + gain_tilt[axis] + listed_db[axis],
            floors[others] * 10 ** ((noise_tilt[axis] + listed_db[axis]) / 10),
        )
        if np.isfinite(gains).sum() < FEWEST_PEERS - 1 and name == PEERS:
            gains = gains * np.nan  # of one pair, either may have the odd gain
        if len(others) >= FEWEST_PEERS:
            usual = nan_median(floors, 0)
            return Reference(name, float(nan_median(gains, 0)), usual, usual, *limits_db)
        # Of two, either may be the odd one, so the axis must differ from both.
        extremes = float(np.fmin.reduce(gains)), np.fmin.reduce(floors), np.fmax.reduce(floors)
        range_db = float(np.nan_to_num(np.fmax.reduce(gains) - extremes[0]))
        return replace(Reference(name, *extremes, *limits_db), gain_range_db=range_db)

    references: list[list[Reference]] = [[] for _ in gain_db]
    geophones = np.unique(day.sensor_of_axis[np.isfinite(day.listed.natural_hz)])
    for group in groups:
        for sensor in group:
            peers = group[(group != sensor) & np.isfinite(sensor_noise[group])]
            for axis in day.axes_of(sensor):
                if len(peers) >= FEWEST_PEERS - 1:
                    # The fewer the peers, the less sure their median is.
                    widened_db = scatters_db * np.sqrt(1 + 1 / len(peers))
                    limits_db = (limit_db, ratio_limit_db, *widened_db)
                    references[axis].append(reference(PEERS, axis, peers, *limits_db))
                elif sensor in geophones and len(geophones) > FEWEST_PEERS:
                    others = geophones[geophones != sensor]
                    limits_db = (np.inf, max(_UNLIKE_RATIO_DB, ratio_limit_db), np.inf, np.inf)
                    references[axis].append(reference(_UNLIKE, axis, others, *limits_db))
                if len(siblings := np.setdiff1d(day.axes_of(sensor), [axis])):
                    references[axis].append(
                        reference(SIBLINGS, axis, siblings, level_db, RATIO_LEEWAY * level_db)
                    )
    return references


def _listed_gains_db(day: Day) -> Floats:
    """What the table gives each axis over others of its kind. It holds only for whole counts."""
    if np.isnan(day.listed.gain_db).all():
        return np.zeros(len(day.sensor_of_axis))
    count_sizes = day.records.windows.groupby("axis")["count_size"].min()
    is_in_counts = count_sizes.reindex(day.records.axes.index).to_numpy() >= 1
    gains_db = np.where(is_in_counts, day.listed.gain_db, np.nan)
    for group in _listed_alike(day):
        axes = np.isin(day.sensor_of_axis, group)
        gains_db[axes] -= nan_median(gains_db[axes], 0)
    return np.nan_to_num(gains_db)


def _by_axis_name(day: Day, offsets_db: Floats) -> Floats:
    """For each axis, the median offset from their sensors' of the axes that share its name."""
    is_triaxial = np.bincount(day.sensor_of_axis)[day.sensor_of_axis] == 3
    names = pd.Series(np.where(is_triaxial, offsets_db, np.nan)).groupby(day.records.axes["axis"])
    return np.where(names.transform("count") >= FEWEST_PEERS + 2, names.transform("median"), 0.0)


def _offsets_db(groups: list[Integers], levels_db: Floats) -> Floats:
    """Each sensor's level over the median of the others in its group."""
    offsets_db = np.full(len(levels_db), np.nan)
    for group in groups:
        for sensor in group if len(group) >= FEWEST_PEERS else ():
            offsets_db[sensor] = levels_db[sensor] - nan_median(
                levels_db[group[group != sensor]], 0
            )
    return offsets_db


def _limit_db(groups: list[Integers], least_db: float, *levels: Floats) -> float:
    """The scatter is pooled over the groups, since a few sensors cannot show their own."""
    deviations = [
        (values[group] - nan_median(values[group], 0)) * np.sqrt(len(group) / (len(group) - 2))
        for values in levels
        for group in groups
        if len(group) >= FEWEST_PEERS
    ]
    return max(least_db, _SIGMAS * scatter_db(np.concatenate([np.empty(0), *deviations])))
