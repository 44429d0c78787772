"""A simulated mine with badly installed sensors, from its waveforms to its corrections."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from seisvitals._core._bearings import unit_vector
from seisvitals.health._orientation.sensor import MORE_EVENTS
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables._axes import directions_in_force
from seisvitals.inputs.tables._orientations import Orientation
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.slow

MINE = Mine(seed=7, working=True, layout="triggered", sensors=12, uniaxial_share=0, record_s=1.2)
MINE = replace(MINE, duration_s=1800, events_per_h=240, smallest_event_snr_db=30)
AXES = {sensor.name: tuple(sensor.axes) for sensor in build_network(MINE).sensors}
FAULTS = (
    Fault("reversed_polarity", "S02", AXES["S02"][1:2]),
    Fault("swapped_axes", "S04", AXES["S04"][:2]),
    Fault("misoriented", "S06", strength=60),
    Fault("crosstalk", "S08", AXES["S08"][:2], strength=0.6),
    Fault("reversed_polarity", "S11"),
    Fault("low_gain", "S10", AXES["S10"][:1], strength=25),
)


def run(folder, axes, out):
    tables = {name: folder / f"{name}.csv" for name in ("sensors", "catalogue", "picks")}
    settings = load_settings(archive=folder / "waveforms", axes=axes, out=out, **tables)
    (planned,) = finish_days(settings)
    write_history(out, settings.model_copy(update={"catalogue": None}))
    paths = DayPaths(out, planned.day)
    faults = read_table(paths / "findings.csv").query("severity == 'fault'")
    faults = faults[faults["cause"].isin([fault.cause for fault in FAULTS])]
    return planned, paths, set(zip(faults["sensor"], faults["cause"], faults["axis"], strict=True))


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    simulate(replace(MINE, faults=FAULTS), folder := tmp_path_factory.mktemp("installed"))
    return folder, *run(folder, folder / "axes.csv", tmp_path_factory.mktemp("results"))[1:]


def test_each_is_named_drawn_and_ranked_down(mine):
    _, paths, faults = mine
    assert faults == {(f.sensor, f.cause, axis) for f in FAULTS for axis in f.axes or [""]}
    ranking = read_table(paths / "ranking.csv").set_index("sensor").loc[[f.sensor for f in FAULTS]]
    assert set(ranking["status"]) == {"fault"} and ranking["s"].max() < 0.8
    page = (paths / "report.html").read_text()
    assert page.count("<figcaption>The same, once corrected") == 4
    assert page.count("<figcaption>The first swing of blasts") == 1
    assert "How alike the axes are" in page and "could not be made" in page


def test_the_corrections_are_the_true_directions(mine):
    folder, paths, _ = mine
    tables = (paths.out / "corrections.csv", folder / "installation.csv")
    ours, true = (read_table(path).set_index(["sensor", "axis"]) for path in tables)
    assert len(ours) == 36 and (ours["cause"].fillna("") != "").sum() == 9
    for key, row in true.loc[["S02", "S04", "S06", "S11"]].iterrows():
        cosine = unit_vector(*row[["azimuth", "dip"]]) @ unit_vector(
            *ours.loc[key, ["azimuth", "dip"]]
        )
        assert cosine > np.cos(np.radians(10))


def test_read_back_they_clear_those_faults_and_redo_no_scan(mine, tmp_path):
    folder, paths, _ = mine
    shutil.copytree(paths.out, out := tmp_path / "results")
    planned, paths, faults = run(folder, out / "corrections.csv", out)
    assert {cause for _, cause, _ in faults} == {"crosstalk", "low_gain"}
    assert not {"gather", "activations", "events"} & set(planned.steps)
    assert "the directions of axes changed" in planned.reasons[0]
    assert "the table of axes" in paths.provenance.read_text()
    assert len(read_table(out / "corrections.csv")) == 36


def test_events_before_a_new_survey_are_not_held_against_it(mine):
    paths = mine[1]
    day = load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))[0]
    start_ns = int(day.responses.time_ns[-5])
    surveys = [Orientation(**row, start_ns=start_ns) for row in day.directions]
    directions = directions_in_force(surveys, day.records.facts["axes"], day.interval[0])
    judged = Evidence(replace(day, directions=directions)).orientations.judged
    assert judged.verdicts["S06"].needs == MORE_EVENTS
