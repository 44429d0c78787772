import json
import re
import shutil
import subprocess
import sys

import ezdxf
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.spatial.distance import cdist

from seisvitals._core.errors import InputError, TooLittleData
from seisvitals.coverage.sensitivity.distance import active_at, positions_m
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.results.stores.sensitivity import read_active_volume, read_relation
from seisvitals.results.stores.tables import read_table, write_table
from seisvitals.results.stores.verdicts import faulty_sensors, finished_day
from seisvitals.simulation.catalogues import logarithmic_law

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def the_map(folder):
    return xr.open_zarr(folder / "map.zarr", chunks=None).load()


@pytest.mark.parametrize(("day", "rank"), [("2022-02-01", 5), ("2023-08-01", 4)])
def test_the_map_is_of_that_days_network_in_all_three_formats(run, simulated, day, rank):
    folder, _ = run(f"on_day={day}", f"rank={rank}")
    stored = the_map(folder)
    assert stored["m_min"].dims == ("x", "y", "z") and stored["distance_m"].units == "m"
    table = stored.to_dataframe().reset_index()
    sensors = positions_m(active_at(simulated.epochs, pd.Timestamp(day)))
    distance = np.sort(cdist(positions_m(table), sensors))[:, rank - 1]
    np.testing.assert_allclose(table["distance_m"], distance, rtol=1e-6)
    relation = read_relation(folder.parent)
    np.testing.assert_allclose(table["m_min"], relation.m_min(distance), atol=1e-5)
    assert (table["extrapolated"] == relation.extrapolates(distance)).all()
    if rank == 5:
        assert np.sqrt(np.mean((table["m_min"] - logarithmic_law(distance)) ** 2)) < 0.15

    exported = pd.read_csv(folder / "map.csv")
    np.testing.assert_allclose(exported, table[exported.columns].astype(float), atol=0.051)
    head, body = (folder / "map.vtk").read_bytes().split(b"LOOKUP_TABLE default\n")
    assert "DIMENSIONS {} {} {}".format(*stored["m_min"].shape) in head.decode()
    assert "ORIGIN {:g} {:g} {:g}".format(*positions_m(table)[0]) in head.decode()
    x_fastest = table.sort_values(["z", "y", "x"])["m_min"]
    np.testing.assert_array_equal(np.frombuffer(body, ">f4", len(table)), x_fastest)


def test_a_what_if_is_the_difference_of_two_maps_and_importance_predicts_it(run):
    plain, _ = run()
    sensor = read_table(plain / "importance.csv").iloc[0]
    lost, said = run(f"without=[{sensor['sensor'].lower()}]")
    before, after, change = the_map(plain)["m_min"], the_map(lost), summary(lost)["what_if"]
    assert (plain / "relation.csv").read_text() == (lost / "relation.csv").read_text()
    np.testing.assert_allclose(after["m_min_change"], after["m_min"] - before, atol=1e-6)
    assert after["m_min_change"].min() == 0 < after["m_min_change"].max()
    target = summary(plain)["target_magnitude"]
    counted_m3 = 100**3 * int(
        ((before <= target) & (after["m_min"] > target) & after["rock"]).sum()
    )
    assert change["lost_m3"] == counted_m3 == sensor["volume_lost_m3"] > change["gained_m3"] == 0
    rise = summary(lost)["at_target"]["active_m_min"] - change["before"]["active_m_min"]
    assert rise == pytest.approx(sensor["active_m_min_rise"], abs=1e-5)
    assert f"without {sensor['sensor']}" in said

    position = [sensor[name] for name in "xyz"]
    replaced, _ = run(f"without=[{sensor['sensor']}]", f"add=[[{','.join(map(str, position))}]]")
    assert abs(the_map(replaced)["m_min_change"]).max() < 1e-6
    points, weights = read_active_volume(plain.parent)
    assert len(points) <= 3000 and weights.sum() == pytest.approx(1)


def test_without_the_sensors_that_a_day_found_faulty(run, finished_mine, tmp_path):
    out = shutil.copytree(finished_mine / "results", tmp_path / "daily")
    day = finished_day(out, "latest")
    ranking = read_table(day / "ranking.csv").iloc[:3]
    statuses = {"sensor": ["S20", "S21", "elsewhere"], "status": ["fault", "ok", "no_data"]}
    write_table(day / "ranking.csv", ranking.assign(**statuses))
    assert len(faulty_sensors(out, "latest")) == 2
    shutil.rmtree(out / "sensitivity", ignore_errors=True)
    facts = summary(run("without_faulty=latest", out=out)[0])
    assert (facts["day"], facts["without"]) == (day.day, ["S20"])
    assert facts["what_if"]["lost_m3"] > 0


@pytest.mark.parametrize(
    ("assignments", "change", "message"),
    [
        ([], lambda e, s: (e[:40], s), "events.csv: too few events: 40"),
        (["start=2023-12-30"], None, r"too few events.*time: 11,\d\d\d"),
        ([], lambda e, s: (e, s[20:24]), "sensors.csv: lists 4 sensors, and D5 needs 5"),
        ([], lambda e, s: (e, s.assign(start="2030-01-01", end="")), "when 5 sensors.*were active"),
        (
            ["on_day=2010-01-01"],
            lambda e, s: (e, s.assign(start="2020-01-01")),
            "0 of its.*--on 202",
        ),
        (["without=[S20,S21]"], lambda e, s: (e, s[19:25]), "without S20, S21, 4 sensors"),
        (["without=[S2O]"], None, "no sensor 'S2O'"),
        (["without=[S01]", "on_day=2022-01-05"], None, "'S01' is not active on 2022-01-05"),
        ([], lambda e, s: (e.assign(x=e["x"] + 5e5), s), "another coordinate system"),
        (
            [],
            lambda e, s: (e[["time", "z", "magnitude"]].assign(latitude=38.9, longitude=-107.4), s),
            "latitude and longitude, but",
        ),
        ([], lambda e, s: (e.assign(magnitude=0.0), s), "magnitudes that fill several bins"),
        (["spacing_m=0.5"], None, "the limit is 10,000,000.*spacing_m=10 or more"),
        (["grid={z: [5000, null]}"], None, "sensitivity.grid lies outside"),
        (["keep={Tag: Manual}"], None, "no column holds 'Tag'"),
        (["keep={tag: b}"], lambda e, s: (e.assign(Tag="a"), s), "no event has b.*holds a"),
        (["max_location_error=20"], None, "no column holds a location error"),
    ],
)
def test_bad_input_gets_a_clear_message(run, simulated, assignments, change, message):
    events, epochs = (change or (lambda *both: both))(simulated.events, simulated.epochs)
    with pytest.raises(InputError, match=message) as raised:
        run(*assignments, events=events, epochs=epochs)
    assert (raised.type is TooLittleData) == ("too few events" in message)


@pytest.mark.parametrize(
    ("assignments", "change"),
    [
        ([], lambda e, s: (e[:210], s)),
        ([], lambda e, s: (e[:2000], s[20:25])),
        ([], lambda e, s: (e[:2000].assign(z=-800.0), s.assign(z=-800.0))),
        ([], lambda e, s: (e[:2000].assign(x=5800.0, y=2600.0, z=-800.0), s[16:])),
        ([], lambda e, s: (e[:2000].assign(time="2023-01-01 10:00:01"), s)),
        ([], lambda e, s: (e[:2000].assign(magnitude=e["magnitude"].round() * 2), s)),
        (["rank=1", "add=[[5800,2600,-800]]", "floor=3"], lambda e, s: (e[:2000], s)),
        (["method=b_stability", "grid={z: [-800, -800]}"], lambda e, s: (e[:600], s)),
        (["method=goodness_of_fit", "slice_at=[0,0,0]"], lambda e, s: (e[:3000], s)),
    ],
    ids=[
        *("few events", "just enough sensors", "flat", "one place", "one instant", "whole numbers"),
        *("high floor", "one level", "slices far away"),
    ],
)
def test_odd_mines_still_get_a_map(run, simulated, assignments, change):
    events, epochs = change(simulated.events, simulated.epochs)
    folder, said = run(*assignments, events=events, epochs=epochs)
    assert np.isfinite(the_map(folder)["m_min"]).all()
    assert "nan" not in said and "nan%" not in (folder / "report.html").read_text()


def test_the_report_in_a_browser(run, simulated, browse, tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_polyline3d([(5200, 2200, -900), (6000, 2900, -700)])
    drawing.saveas(tmp_path / "workings.dxf")
    hostile = "<img src=x onerror=alert(1)>"
    folder, _ = run(
        f"outlines={tmp_path / 'workings.dxf'}",
        "without=[S20]",
        "add=[[5200,3000,-900]]",
        f"domains={{'{hostile}': {{x: [5800, null]}}}}",
        epochs=simulated.epochs.replace({"S25": hostile}),
    )
    page = browse(folder / "report.html", width=360)
    assert re.search(r"would record events from about magnitude −?\d", page.inner_text("h1"))
    assert not re.search("held-out|RMS|D5", page.inner_text("#verdict"))
    page.click("#verdict a:text-is('The evidence')")
    assert "clearly beats one constant" in page.inner_text("#relation")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    titles = " ".join(page.locator("figcaption").all_text_contents())
    for title in ("Plan at z", "Section along y", "against time", "against D5", "All events"):
        assert title in titles
    assert page.locator("#what-if figure:visible:has(path.series-1)").count() >= 2
    assert hostile in page.locator("#importance").text_content()
    assert read_table(folder / "domain_relations.csv")["domain"].unique().tolist() == [hostile]


def test_a_damaged_relation_is_refused_and_a_missing_one_is_none(run, simulated, tmp_path):
    assert read_relation(tmp_path) is None and read_active_volume(tmp_path) is None
    folder, _ = run(events=simulated.events[:400])
    (folder / "relation.csv").write_text("distance_m\n")
    with pytest.raises(InputError, match="damaged"):
        read_relation(folder.parent)


def test_an_added_sensor_in_other_coordinates_gets_a_warning(run, simulated):
    good = positions_m(simulated.epochs).mean(axis=0).round().tolist()
    events = simulated.events[:400]
    assert "same coordinates" not in run(f"add=[{good}]", events=events)[1]
    folder, said = run(f"add=[{good}, [500000, 4300000, 1800]]", events=events)
    assert said.count("Check that both are in the same coordinates") == 1
    for text in (said, (folder / "report.html").read_text()):
        assert "--add 500000,4300000,1800: the given coordinates lie around" in text


def test_no_what_if_or_day_changes_what_the_daily_reports_take(run):
    plain, _ = run()
    other, _ = run("on_day=2022-02-01", "without=[S20]", "add=[[0, 2500, -800]]")
    for name in ("relation.csv", "active_volume.csv"):
        assert (other / name).read_bytes() == (plain / name).read_bytes()
    for key in ("basis", "relation"):
        assert summary(other)[key] == summary(plain)[key]


@pytest.mark.slow
def test_the_command(simulated, tmp_path):
    simulated.events[:3000].to_csv(tmp_path / "events.csv", index=False)
    simulated.epochs.to_csv(tmp_path / "sensors.csv", index=False)
    command = [sys.executable, "-m", "seisvitals", "sensitivity", "--catalogue", "events.csv"]
    command += ["--sensors", "sensors.csv", "--on", "2022-03-01", "--without", "S20"]
    command += ["--target", "-0.75", "--set", "sensitivity.spacing_m=100", "--add"]

    def finished(position):
        return subprocess.run([*command, position], cwd=tmp_path, capture_output=True, text=True)

    assert (refused := finished("1,2")).returncode == 2 and "x, y and z" in refused.stderr
    assert (done := finished("-5,2500,-800")).returncode == 0, done.stderr
    facts = summary(tmp_path / "results" / "sensitivity")
    assert [facts[name] for name in ("day", "without", "added", "target_magnitude")] == [
        *("2022-03-01", ["S20"], [[-5, 2500, -800]], -0.75)
    ]


def test_elk_creek_is_mapped_and_said_to_be_weak(field_data, tmp_path):
    mine = field_data / "elkcreek"
    settings = load_settings(
        catalogue=mine / "catalogue",
        sensors=mine / "station_list.csv",
        sensitivity={"outlines": mine / "placeholder_workings.dxf", "spacing_m": 200},
    )
    said = "\n".join(map_sensitivity(settings, tmp_path))
    for words in ("magnitude = 'Mag Local'", "explains little", "automatically", "no dates: FNE"):
        assert words in said
    # The commonest magnitude is -0.9, and the counts fall in a straight line from about -0.4.
    assert -0.8 < summary(tmp_path)["constant_m_min"] < -0.3
    # The ground is at most 2,600 m high, and events were located up to 4,234 m.
    assert the_map(tmp_path)["z"].max() <= 2800
