"""The region that the user names for the repair priority."""

from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals.coverage.repairs.volume import Volume, near_the_network
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.extent import frame_doubt
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.points import read_points
from seisvitals.inputs.tables.sensors import read_sensor_table


def read_region(settings: Settings) -> Volume | None:
    """A run calls this before it plans, so that a bad region is refused at once."""
    region = settings.repairs.region
    if region is None:
        return None
    table = settings.sensors and read_sensor_table(settings.sensors, settings.sensor_table)
    if isinstance(region, Path):
        points = read_points(region, "points of the region", origin=table.origin if table else None)
        if not points.weights.any():
            raise InputError(f"{region}: every weight is 0. Give some point a weight above 0.")
        volume, name = Volume.of_points(points.metres, points.weights), str(region)
    else:
        box = region.box()
        volume, name = Volume.of_box(box.low, box.high), "repairs.region"
    if table:
        sensors_m = table.epochs[["x", "y", "z"]].to_numpy(float)
        if not near_the_network(volume.points_m, sensors_m).any():
            centre = ", ".join(f"{value:.0f}" for value in sensors_m.mean(axis=0))
            raise InputError(
                f"{name}: the region lies far from the sensors, which are around x, y, z ="
                f" {centre} m. Give it in their coordinates, with z up."
            )
    return volume


def region_doubt(volume: Volume, settings: Settings) -> str | None:
    """A warning if the region seems upside down or in feet, though it is near the sensors."""
    if not settings.sensors:
        return None
    sensors_m = positions_m(read_sensor_table(settings.sensors, settings.sensor_table).epochs)
    return frame_doubt(volume.points_m, sensors_m, "region's points", "repairs.region")
