"""Each sensor's first motions against its survey."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from seisvitals._core._bearings import unit_vector
from seisvitals.health._orientation.network import Judged, Sensor, judge_network
from seisvitals.health.diagnosis._measure.motions import SensorMotions
from seisvitals.health.diagnosis.day import Day
from seisvitals.inputs.tables._axes import with_directions_of_codes

_NO_SURVEY = "the azimuth and dip of each axis, from --axes or StationXML"
_SKEWED = "a survey whose three axes are at right angles"
_ODD_AXES = "records from one axis, or from three"
_MISPLACED = "a right position and clock"
_MOST_SKEW = np.sin(np.radians(10))


class Orientations(NamedTuple):
    directions: list[dict[str, Any]]
    """Of each axis that has one, surveyed or by its code."""
    axis_names: dict[str, list[str]]
    judged: Judged
    left_out: dict[str, str]
    """What each sensor that could not be judged at all needs."""


def measure_orientations(day: Day, measured: Iterable[SensorMotions]) -> Orientations:
    pairs = day.records.axes[["sensor", "axis"]].to_numpy()
    directions, vectors = with_directions_of_codes(day.directions, pairs), defaultdict(list)
    for row in directions:
        vectors[row["sensor"]].append(unit_vector(row["azimuth"], row["dip"]))
    sensors, axis_names, left_out = {}, {}, {}
    for record in measured:
        name = day.sensors["sensor"][record.sensor]
        axes, axis_names[name] = np.array(vectors[name]), pairs[record.axes, 1].tolist()
        if len(record.axes) not in (1, 3):
            left_out[name] = _ODD_AXES
        elif len(axes) < len(record.axes):
            left_out[name] = _NO_SURVEY
        elif np.abs(axes @ axes.T - np.eye(len(axes))).max() > _MOST_SKEW:
            left_out[name] = _SKEWED
        elif 2 * day.mistimed[:, record.sensor].sum() > len(day.mistimed):
            left_out[name] = _MISPLACED
        else:
            sensors[name] = Sensor(axes, record.motions)
    return Orientations(directions, axis_names, judge_network(sensors), left_out)
