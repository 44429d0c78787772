"""Rutford's stations stand on firn, which bends every ray toward the vertical."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seisvitals.health._orientation.network import Sensor, judge
from seisvitals.health._orientation.sensor import STRAIGHT_RAYS
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay

pytestmark = pytest.mark.slow

BED_M = -1900  # the icequakes are at the bed, under 2.2 km of ice


def test_steep_rays_are_recognised_and_no_planted_fault_is_misnamed(field_data, rank):
    folder = field_data / "rutford"
    (paths,) = rank(folder / "waveforms", folder / "rutford_stations.txt")
    day = load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))[0]
    ours = day.locations
    at_bed_m = np.column_stack([ours.position_m[:, :2], np.full(len(ours.origin_s), BED_M)])
    vars(day)["catalogued"] = replace(day.catalogued, position_m=at_bed_m, origin_s=ours.origin_s)
    judged = Evidence(day).orientations.judged
    assert [verdict.needs for verdict in judged.verdicts.values()] == [STRAIGHT_RAYS] * 10
    planted = [
        *(("reversed_polarity", np.diag(1 - 2 * axis)) for axis in np.eye(3)),
        *(("swapped_axes", np.eye(3)[order]) for order in ([1, 0, 2], [2, 1, 0], [0, 2, 1])),
        *(("misoriented", Rotation.from_rotvec(axis).as_matrix()) for axis in np.eye(3)),
    ]
    for axes, motions in judged.sensors.values():
        for cause, mixing in planted:
            mixed = motions._replace(direction=motions.direction @ mixing.T)
            assert judge(Sensor(axes, mixed)).outcome in ("", cause)
