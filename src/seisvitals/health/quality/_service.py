"""When a sensor was being exchanged or calibrated. It is not judged over that time."""

from itertools import pairwise

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS, Spans
from seisvitals.health.quality.recording import AxisCoverage
from seisvitals.inputs.network._succession import Change

_LONGEST_EXCHANGE_NS = 3 * 3600 * NS
_AROUND_CALIBRATION_NS = 2 * NS  # an event's travel time
# Axes start and stop a little apart, so this share of one may lie across a change.
_STRAY_SHARE = 0.05


def service_time(axes: list[AxisCoverage], changes: list[Change]) -> Spans:
    calibrations = sp.union(*(axis.calibrating for axis in axes))
    around_ns = np.array([-_AROUND_CALIBRATION_NS, _AROUND_CALIBRATION_NS])
    pauses = sp.union([(change.end_ns, change.start_ns) for change in changes])
    is_brief = pauses[:, 1] - pauses[:, 0] <= _LONGEST_EXCHANGE_NS
    return sp.union(calibrations + around_ns, pauses[is_brief], _uniaxial_stays(axes, changes))


def _uniaxial_stays(axes: list[AxisCoverage], changes: list[Change]) -> Spans:
    """Where a triaxial and a uniaxial instrument change places, the two other axes lose nothing."""
    if len(axes) < 2 or not changes:
        return sp.NOTHING
    edges_ns = [-(2**62), *(change.start_ns for change in changes), 2**62]

    def is_in(axis: AxisCoverage, stay: tuple[int, int]) -> bool:
        inside_s = sp.total_s(sp.intersection(axis.recorded, sp.union(stay)))
        return inside_s > _STRAY_SHARE * sp.total_s(axis.recorded)

    stays = pairwise(edges_ns)
    return sp.union([stay for stay in stays if sum(is_in(axis, stay) for axis in axes) == 1])
