"""Named areas, and the ground."""

import ezdxf
import numpy as np
import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.coverage._areas import judge_areas
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import ConstantModel, DistanceModel
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.branches import named_files
from seisvitals.pipeline.stages._areas import read_areas

# One sensor, and m_min = log10(distance / 100 m): what reaches a target is a ball.
TABLE = pd.DataFrame({"distance_m": [10, 1000], "m_min": [-1.0, 1.0]})
TABLE = TABLE.assign(m_min_low=TABLE["m_min"] - 0.2, m_min_high=TABLE["m_min"] + 0.2)
MODEL = DistanceModel(Domains(Relation(TABLE, 1, -9, 1, (1, 1))))
SENSOR = pd.DataFrame({"sensor": ["A"], "x": 0.0, "y": 0.0, "z": 0.0})
CUBE = {"x": [0, 100], "y": [0, 100], "z": [-100, 0]}
SQUARE = [[0, 0], [100, 0], [100, 100], [0, 100]]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sensors.csv").write_text("sensor,x,y,z\nA,0,0,0\nB,500,500,-300\n")
    rows = [f"Stope,{x},{y},-50" for x, y in SQUARE] + ["line,0,0,0", "line,1,1,1"]
    (tmp_path / "corners.csv").write_text("\n".join(["zone,x,y,z", *rows]))
    (tmp_path / "slope.csv").write_text("x,y,z\n0,0,0\n0,100,0\n100,0,-100\n100,100,-100\n")
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "Stope"})
    drawing.modelspace().add_lwpolyline(SQUARE, dxfattribs={"layer": "drive"})
    drawing.saveas(tmp_path / "mine.dxf")


def settings_of(shape, *assignments, target=0):
    given = {"stope": {"target_magnitude": target} | shape}
    return load_settings(None, [f"sensitivity.areas={given}", *assignments], sensors="sensors.csv")


def verdict(shape, *assignments, target=0, model=MODEL, sensors=SENSOR, outage=""):
    areas = read_areas(settings_of(shape, *assignments, target=target))
    return judge_areas(areas, model, sensors, outage).iloc[0]


@pytest.mark.parametrize(
    "shape",
    [
        CUBE,
        {"polygon": SQUARE, "z": CUBE["z"]},
        {"file": "mine.dxf", "layer": "STOPE", "z": CUBE["z"]},
        {"file": "corners.csv", "layer": "stope", "z": CUBE["z"]},
    ],
)
def test_every_form_of_a_cube_holds_an_eighth_of_a_ball(shape):
    row = verdict(shape)
    assert (row["status"], row["volume_m3"]) == ("not_met", 1e6)
    assert row["share_met"] == pytest.approx(np.pi / 6, abs=0.03)
    distances_m = np.linalg.norm(np.random.default_rng(0).uniform(0, 100, (9999, 3)), axis=1)
    assert row["m_min"] == pytest.approx(np.log10(np.quantile(distances_m, 0.95) / 100), abs=0.02)
    assert verdict(shape, target=0.2)["status"] == "met"


def test_a_polygon_without_heights_is_a_sheet_on_its_own_plane():
    row = verdict({"file": "corners.csv", "layer": "stope"})
    assert row["share_met"] == pytest.approx(np.pi * (1 - 0.5**2) / 4, abs=0.04)
    assert np.isnan(row["volume_m3"])


@pytest.mark.parametrize(("ground", "share"), [(-25, 0.75), ("slope.csv", 0.5), ("mine.dxf", 1)])
def test_the_air_is_left_out(ground, share):
    row = verdict(CUBE, f"sensitivity.ground={ground}")
    assert row["volume_m3"] == pytest.approx(1e6 * share, rel=0.02)


def test_the_assumed_ground_ignores_stray_events_but_not_a_mine_above_its_sensors():
    rng, sensors_m = np.random.default_rng(0), np.array([[0, 0, -50.0], [900, 900, -400]])
    deep, shallow = (rng.normal((0, 0, z), 20, (1000, 3)) for z in (-300, 200))
    deep[:70, 2] = 1500
    assert Ground.assumed(sensors_m, deep).points_m[0, 2] == -50
    assert Ground.assumed(sensors_m, shallow).is_rock(shallow).mean() > 0.98


def test_nothing_is_met_that_the_model_cannot_vouch_for():
    constant = {"model": ConstantModel(0, -0.3, 0.3, 1, 10, 1000)}
    statuses = [verdict(CUBE, target=each, **constant)["status"] for each in (-0.4, 0.1, 0.3)]
    assert statuses == ["not_met", "unknown", "met"]
    assert verdict(CUBE, target=9, model=ConstantModel(0, 0, 0, 1, 10, 20))["status"] == "unknown"
    assert verdict(CUBE, target=9, model=None)["status"] == "unknown"
    for trouble in ({"sensors": SENSOR[:0]}, {"outage": "All day."}):
        row = verdict(CUBE, target=9, **trouble)
        assert row["status"] == "not_met" and np.isnan(row["m_min"]) and row["note"]


def test_an_areas_file_is_an_input_of_the_map(tmp_path):
    settings = settings_of({"file": "mine.dxf"}, "sensitivity.ground=slope.csv")
    assert {tmp_path / "mine.dxf", tmp_path / "slope.csv"} < set(named_files(settings))


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ({"x": [0, 1]}, "give a box x, y and z"),
        (CUBE | {"polygon": SQUARE}, "one shape"),
        (CUBE | {"target": 1}, "some of the keys target_magnitude"),
        (CUBE | {"z": [5, 1]}, "lower end"),
        ({"polygon": SQUARE[:2], "z": [0, 1]}, "three corners"),
        (CUBE | {"x": [5e5, 6e5]}, "'stope' lies far from the sensors"),
        (CUBE | {"z": [50, 60]}, "wholly in the air"),
        ({"file": "mine.dxf", "layer": "gob"}, "layers are Stope, drive"),
        ({"file": "mine.dxf", "layer": "drive"}, "no closed outline"),
        ({"file": "corners.csv"}, "fewer than three corners"),
        ({"file": "lost.csv"}, "lost.csv"),
    ],
)
def test_a_bad_area_gets_a_message(shape, words):
    with pytest.raises(InputError, match=words):
        verdict(shape, "sensitivity.ground=0")
