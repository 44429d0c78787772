"""The named areas and the ground, from wherever the settings say."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage._areas import (
    MET,
    NOT_MET,
    UNKNOWN,
    Area,
    box_area,
    judge_areas,
    polygon_area,
)
from seisvitals.coverage.repairs.volume import near_the_network
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import Record, model_from_record
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.inputs.settings._areas import NamedArea
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.inputs.tables.dxf import _is_drawing, read_outlines
from seisvitals.inputs.tables.headers import METRES_PER_UNIT
from seisvitals.inputs.tables.points import read_points
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.report.wording import period

_MOST_GROUND_POINTS = 20_000
_CLOSED_M = 1e-3


def read_areas(settings: Settings) -> list[Area]:
    """Each area below the ground. A run calls this first, to refuse a bad area at once."""
    chosen = settings.sensitivity
    if not chosen.areas:
        return []
    table = settings.sensors and read_sensor_table(settings.sensors, settings.sensor_table)
    origin = table.origin if table else None
    ground, areas = read_ground(chosen, origin), []
    for name, given in chosen.areas.items():
        area, where = _area(name, given, chosen, origin), f"sensitivity.areas: '{name}'"
        if table and not near_the_network(area.points_m, positions_m(table.epochs)).any():
            centre = ", ".join(f"{value:.0f}" for value in positions_m(table.epochs).mean(axis=0))
            raise InputError(
                f"{where} lies far from the sensors, which are around x, y, z = {centre} m. Give"
                " it in metres, with z up. A flat drawing needs its z, and may need drawing_unit."
            )
        areas.append(area.under(ground) if ground else area)
        if not len(areas[-1].points_m):
            raise InputError(
                f"{where} lies wholly in the air. Check its z, and sensitivity.ground."
            )
    return areas


def day_areas(
    settings: Settings, catalogued: Record | None, working: pd.DataFrame, findings: pd.DataFrame
) -> pd.DataFrame:
    """A day's areas.csv. `working` are its sensors without a fault."""
    record = (catalogued or {}).get("model")
    outages = findings[(findings["cause"] == "network_outage") & (findings["severity"] == "fault")]
    outage = "".join(
        f"The network had an outage, from {period(row.start, row.end)}."
        for row in outages[:1].itertuples()
    )
    model = model_from_record(record) if record else None
    return judge_areas(read_areas(settings), model, working, outage)


def mapped_areas(areas: list[Area], study: SensitivityStudy) -> pd.DataFrame:
    """The map's areas.csv, with its what-if unless that is withheld."""
    sensors = study.scenario.sensors if study.has_volumes else study.scenario.before
    outage = "" if study.outage is None else "The whole system had an outage."
    return judge_areas(areas, study.model, sensors, outage)


def area_lines(verdicts: pd.DataFrame) -> list[str]:
    words = {NOT_MET: "Target not met", UNKNOWN: "Target not known to be met", MET: "Target met"}
    names = {status: verdicts["area"][verdicts["status"] == status] for status in words}
    return [f"{words[key]} in {some_of(names[key], 12)}." for key in words if len(names[key])]


def read_ground(chosen: Sensitivity, origin: Origin | None) -> Ground | None:
    """None if the ground is `auto`."""
    if not isinstance(path := chosen.ground, Path):
        return None if isinstance(path, str) else Ground.level(path)
    if _is_drawing(path):
        outlines = read_outlines(path, METRES_PER_UNIT[chosen.drawing_unit])
        points_m = np.vstack([outline.points_m for outline in outlines])
    else:
        points_m = read_points(path, "points on the ground", origin=origin).metres
    return Ground(points_m[:: -(-len(points_m) // _MOST_GROUND_POINTS)])


def _area(name: str, given: NamedArea, chosen: Sensitivity, origin: Origin | None) -> Area:
    assert given.target_magnitude is not None
    if given.file and _is_drawing(given.file):
        polygons = _drawn_polygons(given.file, given.layer, METRES_PER_UNIT[chosen.drawing_unit])
    elif given.file:
        polygons = _listed_polygons(given.file, given.layer, origin)
    elif given.polygon:
        polygons = [np.array(given.polygon)]
    else:
        return box_area(name, given.target_magnitude, Box(*np.array([given.x, given.y, given.z]).T))
    return polygon_area(name, given.target_magnitude, polygons, given.z)


def _drawn_polygons(path: Path, layer: str | None, unit_m: float) -> list[Floats]:
    outlines = read_outlines(path, unit_m)
    lines = [outline.points_m for outline in outlines if _is_on(outline.layer, layer)]
    if not lines:
        layers = some_of(sorted({outline.layer for outline in outlines}), 30)
        raise InputError(f"{path}: has no lines on the layer {layer}. Its layers are {layers}.")
    closed = [line for line in lines if np.linalg.norm(line[0] - line[-1]) < _CLOSED_M]
    if polygons := [line[:-1] for line in closed if len(line) > 3]:
        return polygons
    raise InputError(f"{path}: holds no closed outline for the area. Close its polylines.")


def _listed_polygons(path: Path, zone: str | None, origin: Origin | None) -> list[Floats]:
    table = read_points(path, "corners", origin=origin)
    zones = list(dict.fromkeys(table.zones))
    polygons = [table.metres[np.equal(table.zones, name)] for name in zones if _is_on(name, zone)]
    if not polygons:
        raise InputError(
            f"{path}: has no zone {zone}. Its zones are {some_of(zones, 30) or 'none'}."
        )
    if min(map(len, polygons)) < 3:
        raise InputError(f"{path}: a polygon has fewer than three corners. List them in order.")
    return polygons


def _is_on(layer: str, wanted: str | None) -> bool:
    return wanted is None or layer.casefold() == wanted.casefold()
