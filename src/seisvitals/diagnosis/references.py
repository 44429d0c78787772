"""What an axis's gain and noise floor are measured against.

Counts mean nothing alone. An axis is compared with like instruments, with its sibling axes and
with the rest of its own day, and any of the three can convict it.
"""

from dataclasses import dataclass

import numpy as np

from seisvitals.arrays import Floats, Integers
from seisvitals.diagnosis.day import Day
from seisvitals.diagnosis.floors import ratio_db
from seisvitals.diagnosis.peers import FEWEST_PEERS, like_instruments, scatter_db
from seisvitals.events.sources import nan_median

PEERS, SIBLINGS, ITSELF = "like sensors", "its other axes", "the rest of its day"
WARNING_SHARE = 0.85
"""Of a limit: from here on a level is worth a warning."""
DEAF_SHARE = 0.7
"""Of a limit: from here on a level is the fault, on a sensor that misses events."""
_SIGMAS = 3.0


@dataclass(frozen=True)
class Reference:
    name: str
    gain_db: float
    floor: Floats
    """Noise power by octave band."""
    limit_db: float
    """How far the gain or the floor may differ: more where like sensors' counts scatter."""
    ratio_limit_db: float
    """How far their ratio may differ, which is free of units and scatters less."""


def references_for(day: Day, gain_db: Floats, floor: Floats) -> list[list[Reference]]:
    """For each axis, from every axis's usual gain and floor; NaN in these is left out."""
    level_db = day.criteria.level_db
    noise_db = ratio_db(floor, nan_median(floor, 0))
    sensor_gain, sensor_noise = (
        np.array([nan_median(values[day.axes_of(sensor)], 0) for sensor in day.sensors.index])
        for values in (gain_db, noise_db)
    )
    groups = like_instruments(day, sensor_gain, sensor_noise)
    limit_db = _limit_db(groups, level_db, sensor_gain, sensor_noise)
    ratio_limit_db = min(_limit_db(groups, level_db, sensor_gain - sensor_noise), limit_db)
    names = day.records.axes["axis"].to_numpy()
    references: list[list[Reference]] = [[] for _ in gain_db]
    for group in groups:
        members = np.flatnonzero(np.isin(day.sensor_of_axis, group))
        for axis in members:
            sensor = day.sensor_of_axis[axis]
            peers = members[
                (day.sensor_of_axis[members] != sensor) & np.isfinite(noise_db[members])
            ]
            # Vertical axes are often the weaker everywhere.
            if np.sum(names[peers] == names[axis]) >= 2 * FEWEST_PEERS:
                peers = peers[names[peers] == names[axis]]
            if len(np.unique(day.sensor_of_axis[peers])) >= FEWEST_PEERS - 1:
                levels = float(nan_median(gain_db[peers], 0)), nan_median(floor[peers], 0)
                references[axis].append(Reference(PEERS, *levels, limit_db, ratio_limit_db))
            if len(siblings := np.setdiff1d(day.axes_of(sensor), [axis])):
                # The sibling that is nearer in level is the fair one: the other may be the odd one.
                levels = float(np.fmin.reduce(gain_db[siblings])), np.fmax.reduce(floor[siblings])
                references[axis].append(Reference(SIBLINGS, *levels, level_db, level_db))
    return references


def _limit_db(groups: list[Integers], least_db: float, *levels: Floats) -> float:
    """The scatter is pooled over the groups, since a few sensors cannot show their own."""
    deviations = [
        (values[group] - nan_median(values[group], 0)) * np.sqrt(len(group) / (len(group) - 2))
        for values in levels
        for group in groups
        if len(group) >= FEWEST_PEERS
    ]
    return max(least_db, _SIGMAS * scatter_db(np.concatenate([np.empty(0), *deviations])))
