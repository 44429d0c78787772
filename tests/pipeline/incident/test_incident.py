"""`seisvitals coverage`, on simulated mines."""

import datetime as dt
import json
import re
import shutil
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.app import app
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables._conventions import Conventions
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.pipeline._incident.assess import assess
from seisvitals.pipeline._incident.folder import write_incident
from seisvitals.pipeline.planning._map_days import days_for_map
from seisvitals.pipeline.planning.branches import plan_branches
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

NAMES = [f"S0{k}" for k in range(1, 10)]
MINE = Mine(
    sensors=9,
    duration_s=180,
    rates_hz=(250,),
    corner_hz=50,
    events_per_h=400,
    smallest_event_snr_db=26,
    faults=(Fault("mains_hum", "S02", strength=25.0), Fault("no_data", "S05")),
)
OUTAGE = pd.Timestamp("2024-02-10"), pd.Timestamp("2024-02-14")
EARLY, LATE, UNRECORDED = "2024-03-01T00:00:30", "2024-03-01T00:02:30", "2024-02-25T12:00"


def true_m_min(places_m, sensors_m):
    fifth_m = np.sort(np.linalg.norm(places_m[:, None] - sensors_m, axis=2))[:, 4]
    return -2 + 3 * np.log10(fifth_m / 100)


def sensors_m(folder, names=NAMES):
    return pd.read_csv(folder / "sensors.csv", index_col="sensor").loc[names, [*"xyz"]].to_numpy()


def make_map(folder, *assignments):
    quick = ["sensitivity.spacing_m=200", "sensitivity.resamples=20", *assignments]
    paths = {"sensors": folder / "sensors.csv", "catalogue": folder / "events.csv"}
    settings = load_settings(None, quick, out=folder / "results", **paths)
    plan_branches(settings, ["sensitivity"])
    do_branch(BranchPaths(settings.out, "sensitivity"), map_sensitivity)


def finish(folder, **days):
    paths = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    finish_days(load_settings(**{key: folder / name for key, name in paths.items()}, **days))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """S07 stops after two minutes. The catalogue is sharply complete, but for one outage."""
    folder = tmp_path_factory.mktemp("incident") / "mine"
    simulate(replace(MINE, days=2), folder)
    for file in (folder / "waveforms").rglob("*S07*.061"):
        obspy.read(file).slice(None, obspy.UTCDateTime("2024-03-01T00:02")).write(file, "MSEED")
    rng, network_m = np.random.default_rng(0), sensors_m(folder)
    places_m = rng.uniform(network_m.min(axis=0), network_m.max(axis=0), (5000, 3))
    seconds = np.sort(rng.uniform(0, 61 * 86_400, len(places_m))).round()
    events = pd.DataFrame(places_m, columns=[*"xyz"]).assign(
        time=pd.Timestamp("2024-01-01") + pd.to_timedelta(seconds, "s"),
        magnitude=(true_m_min(places_m, network_m) + rng.exponential(0.43, len(seconds))).round(2),
    )
    events[~events["time"].between(*OUTAGE)].to_csv(folder / "events.csv", index=False)
    make_map(folder)
    finish(folder, last_day="2024-03-01")
    return folder


@pytest.fixture
def mine(made, tmp_path):
    return shutil.copytree(made, tmp_path / "mine")


def report(folder, at, offset_m=(0, 0, 0), centre_m=None):
    """The summary, with the incident's `folder`."""
    centre_m = sensors_m(folder).mean(axis=0) if centre_m is None else centre_m
    where = ",".join(map(str, centre_m + offset_m))
    done = CliRunner().invoke(
        app,
        ["coverage", "--at", at, "--where", where, "--out", str(folder / "results")],
        catch_exceptions=False,
    )
    assert done.exit_code == 0, done.output
    incident = (
        folder
        / "results/coverage"
        / re.search(r"coverage/(\S+)/report", "".join(done.output.split()))[1]
    )
    return json.loads((incident / "summary.json").read_text()) | {"folder": incident}


def test_it_names_the_sensors_of_that_moment_and_needs_only_the_results(mine):
    whole_m = sensors_m(mine)
    centre_m = (whole_m.mean(axis=0) + sensors_m(mine, ["S02"])[0]) / 2
    working_m = sensors_m(mine, [name for name in NAMES if name not in ("S02", "S05")])
    checksum = file_checksum(mine / "events.csv")
    for name in ("events.csv", "sensors.csv"):
        (mine / name).unlink()
    shutil.rmtree(mine / "waveforms")
    early, late, dated = (report(mine, at, centre_m=centre_m) for at in (EARLY, LATE, UNRECORDED))
    assert (early["not_recording"], late["not_recording"]) == (["S05"], ["S05", "S07"])
    assert set(early["recording"]) - set(early["counted"]) == {"S02"}
    assert (early["reason"], early["basis"]) == (None, "continuous")
    assert late["m_min"] >= early["m_min"] > dated["m_min"]
    for summary, network_m in ((early, working_m), (dated, whole_m)):
        truth = true_m_min(centre_m[None], network_m)[0]
        assert summary["m_min_low"] < summary["m_min"] < summary["m_min_high"]
        assert summary["m_min"] == pytest.approx(truth, abs=0.25)
    assert (dated["recording"], dated["basis"]) == (NAMES, "sensor_dates")
    assert "noise and clipping are not known" in dated["limits"][0]
    page = (early["folder"] / "report.html").read_text()
    assert checksum in page and "mains hum" in page


def test_later_days_events_and_sensors_change_no_figure(mine):
    def figures():
        summaries = [report(mine, at) for at in (LATE, UNRECORDED, "2024-02-12T12:00")]
        return [(each, (each["folder"] / "sensors.csv").read_text()) for each in summaries]

    before, events = figures(), pd.read_csv(mine / "events.csv", parse_dates=["time"])
    later = events.assign(time=events["time"] + pd.Timedelta(days=61), z=events["z"] + 900)
    later["magnitude"] -= 1
    pd.concat([events, later]).to_csv(mine / "events.csv", index=False)
    finish(mine)
    table = pd.read_csv(mine / "sensors.csv")
    new = table[:1].assign(sensor="NEW", station="NEW", z=500, start="2024-03-05")
    pd.concat([table, new[[*table.columns.union(["start"])]]]).to_csv(
        mine / "sensors.csv", index=False
    )
    make_map(mine)
    assert (mine / "results/days/2024-03-02/provenance.json").exists()
    assert figures() == before


@pytest.mark.parametrize(
    ("at", "offset_m", "words"),
    [
        ("2024-02-12T12:00", (0, 0, 0), "outage of the whole system"),
        ("2024-03-01T12:00", (0, 0, 0), "nothing from any sensor"),
        ("2023-06-01T12:00", (0, 0, 0), "no event in the week before"),
        ("2024-01-01T20:00", (0, 0, 0), "too few events"),
        ("2025-01-01T12:00", (0, 0, 0), "the catalogue ends there"),
        (EARLY, (0, 0, 2000), "in the air"),
        (EARLY, (9000, 0, 0), "far outside"),
    ],
)
def test_it_refuses_where_it_cannot_vouch(mine, at, offset_m, words):
    summary = report(mine, at, offset_m)
    assert summary["m_min"] is None and words in summary["reason"]
    assert "cannot vouch" in (summary["folder"] / "report.html").read_text()


def test_it_refuses_for_few_sensors_changed_results_or_no_catalogue(mine):
    make_map(mine, "sensitivity.rank=7", "sensitivity.ground=9000")
    assert "Too few sensors: an event needs 7, and 6 of the 9" in report(mine, LATE)["reason"]
    shutil.rmtree(mine / "results/sensitivity")
    summary = report(mine, LATE)
    assert "no catalogue" in summary["reason"] and summary["not_recording"] == ["S05", "S07"]
    assert "no finished day" in report(mine, UNRECORDED)["reason"]
    (mine / "results/days/2024-03-01/findings.csv").write_text("sensor\n")
    assert "changed since they were written" in report(mine, LATE)["reason"]
    with pytest.raises(InputError, match="no finished day and no sensitivity map"):
        assess(mine, EARLY, "0,0,0")


def test_the_map_judges_areas_and_leaves_out_the_air(mine, browse):
    def mapped(*assignments):
        make_map(mine, "sensitivity.spacing_m=40", "sensitivity.target_magnitude=9", *assignments)
        summary = json.loads((folder / "summary.json").read_text())
        return summary["at_target"]["volume_m3"] / 40**3, pd.read_csv(folder / "map.csv")

    folder, (x, y, z) = mine / "results/sensitivity", sensors_m(mine).mean(axis=0).tolist()
    cubes, table = mapped()
    assert cubes == (table["z"] <= np.ceil(sensors_m(mine)[:, 2].max())).sum() < len(table)
    box = {"x": [x - 50, x + 50], "y": [y - 50, y + 50], "z": [z - 50, z + 50]}
    given = {"Stope": box | {"target_magnitude": 1}, "Pillar": box | {"target_magnitude": -2}}
    cubes, table = mapped(f"sensitivity.ground={z}", f"sensitivity.areas={given}")
    assert cubes == (table["z"] <= z).sum() == table["rock"].sum()
    assert pd.read_csv(folder / "areas.csv")["volume_m3"][0] == pytest.approx(5e5, rel=0.02)
    text = browse(folder / "report.html").inner_text(".verdict")
    assert "Target not met in Pillar. Target met in Stope." in text
    assert "in the air: the ground" in report(mine, EARLY, (0, 0, 1))["reason"]


def test_the_sensors_own_chances_serve_from_kept_picks_of_no_later_event(mine):
    events, rng = pd.read_csv(mine / "events.csv")[::2], np.random.default_rng(0)
    events = events.assign(
        event=range(len(events)), magnitude=rng.exponential(0.6, len(events)) - 2
    )
    ranges_m = np.linalg.norm(events[[*"xyz"]].to_numpy()[:, None] - sensors_m(mine), axis=2)
    margins = events[["magnitude"]].to_numpy() + 2 - 1.5 * np.log10(ranges_m / 200)
    is_picked = margins > rng.logistic(0, 0.1, margins.shape)

    def figures():
        is_kept = is_picked.sum(axis=1) >= 5
        rows, columns = np.nonzero(is_picked & is_kept[:, None])
        picks = events.iloc[rows][["event", "time"]].assign(
            sensor=np.take(NAMES, columns), phase="P"
        )
        picks.to_csv(mine / "picks.csv", index=False)
        events[is_kept].to_csv(mine / "events.csv", index=False)
        make_map(mine, f"picks={mine / 'picks.csv'}", "sensitivity.model=sensors")
        (mine / "picks.csv").unlink()
        return report(mine, UNRECORDED)

    before = figures()
    fifth_m = np.sort(np.linalg.norm(sensors_m(mine) - before["where_m"], axis=1))[4]
    assert before["model"] == "sensors"
    assert before["m_min"] == pytest.approx(-2 + 1.5 * np.log10(fifth_m / 200) + 0.15, abs=0.2)
    is_picked[events["time"] > "2024-02-26", :2] = False
    assert figures() == before


def test_later_days_do_not_push_earlier_ones_out_of_a_past_fit(tmp_path):
    for day in pd.date_range("2024-01-01", periods=90).date:
        (folder := tmp_path / "days" / str(day)).mkdir(parents=True)
        (folder / "provenance.json").touch()
    days = days_for_map(load_settings(out=tmp_path), dt.date(2024, 1, 31))
    assert (days[0].day, days[-1].day) == ("2024-01-02", "2024-01-31")


def test_stray_events_do_not_end_an_outage(mine):
    events = pd.read_csv(mine / "events.csv")
    strays = events[:3].assign(time=[f"2024-02-12 {hour}:00:00" for hour in (10, 11, 20)])
    pd.concat([events, strays]).to_csv(mine / "events.csv", index=False)
    make_map(mine)
    assert "outage" in report(mine, "2024-02-12T12:00")["reason"]


def test_a_triggered_archive_vouches_between_its_records(mine):
    shutil.rmtree(mine / "waveforms")
    shutil.rmtree(mine / "results/days")
    shutil.rmtree(mine / "results/work")
    simulate(replace(MINE, layout="triggered", duration_s=600, events_per_h=200), mine / "cut")
    (mine / "cut/waveforms").rename(mine / "waveforms")
    finish(mine)
    summary = report(mine, "2024-03-01T00:05:00")
    assert (summary["basis"], summary["not_recording"]) == ("triggered", ["S05"])
    assert summary["m_min"] is not None and "S02" not in summary["counted"]
    assert report(mine, "2024-03-01T12:00")["basis"] == "sensor_dates"


def test_a_noisy_hour_and_clipping_are_shown_and_the_noisy_sensor_is_not_counted(mine):
    scan = mine / "results/days/2024-03-01/scan"
    axes = pd.DataFrame(json.loads((scan / "facts.json").read_text())["axes"])
    windows, records = (pd.read_parquet(scan / f"{n}.parquet") for n in ("windows", "seismograms"))
    rise_db = 14 * windows["axis"].isin(axes.index[axes["sensor"] == "S03"])
    hours = [
        windows.assign(
            start_ns=windows["start_ns"] + k * 7200 * 10**9,
            end_ns=windows["end_ns"] + k * 7200 * 10**9,
        )
        for k in range(1, 9)
    ]
    loud = windows.assign(noise_db=windows["noise_db"] + rise_db)
    pd.concat([loud, *hours]).to_parquet(scan / "windows.parquet", index=False)
    records["clipped"] = 5 * records["axis"].isin(axes.index[axes["sensor"] == "S04"])
    records.to_parquet(scan / "seismograms.parquet")
    record = json.loads((path := scan.parent / "provenance.json").read_text())
    record["outputs"] |= {f"scan/{f.name}": file_checksum(f) for f in scan.glob("*.parquet")}
    path.write_text(json.dumps(record))
    table = pd.read_csv(report(mine, EARLY)["folder"] / "sensors.csv", index_col="sensor")
    assert table["noise_change_db"]["S03"] == pytest.approx(14, abs=1)
    assert table["counted"][["S03", "S04"]].tolist() == [False, True]
    assert table["clipped_records"]["S04"] == table["records"]["S04"] > 0
    assert table["clipped_records"].drop("S04").sum() == 0


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("time,x,y,z", "2024-03-01T14:05:00,-10.5,20,-300", {}),
        ("time,x (ft),y (ft),z (ft)", "2024-03-01 14:05,10,20,-300", {"time_zone": "Etc/GMT+7"}),
        ("time,x,y,depth", "25/03/2024 14:05,10,20,300", {"depth_datum_m": 1250.5}),
        (
            "time (UTC),x,y,z",
            "2024-03-01 14:05,1,2,3",
            {"time_zone": "Asia/Tokyo", "length_unit": "km"},
        ),
        ("time,longitude,latitude,depth (km)", "2024-03-01T14:05+02:00,120.513,-30.254,1.2", {}),
        ("time,latitude,longitude,elevation", "2024-03-01T14:05Z,46.513,7.254,900", {}),
    ],
)
def test_a_time_and_a_place_are_read_as_the_catalogue_reads_them(tmp_path, header, row, options):
    (tmp_path / "events.csv").write_text(f"{header},magnitude\n{row},1.0\n")
    catalogue = read_catalogue(tmp_path / "events.csv", TableOptions(**options))
    conventions, (time, place) = Conventions.from_notes(catalogue.notes), row.split(",", 1)
    assert conventions.time(time) == catalogue.events["time"][0]
    assert conventions.place(place)[0] == pytest.approx(catalogue.events.loc[0, [*"xyz"]].tolist())


@pytest.mark.parametrize("text", ["", "noon", "2024-13-45T00:00", "2024-03-31T02:30", "9999-01-01"])
def test_a_bad_time_or_place_gets_a_message(text):
    with pytest.raises(InputError, match="--at"):
        Conventions("Europe/Berlin").time(text)
    for place in (text, "1,2", "1,2,nan", "1,2,3,4"):
        with pytest.raises(InputError, match="--where"):
            Conventions().place(place)


@pytest.mark.parametrize("count", [68, 300])
def test_it_prints_on_one_page(mine, browse, count):
    incident, checksums = assess(mine / "results", LATE, ",".join(map(str, sensors_m(mine)[0])))
    sensors = incident.sensors.sample(count, replace=True, random_state=0)
    sensors["sensor"] = [f"<b>Level 12 north {k}" for k in range(count)]
    files = [(f"/events/{month}.csv", "0" * 16, "as read") for month in range(40)]
    checksums = pd.concat(
        [checksums, pd.DataFrame(files, columns=checksums.columns)], ignore_index=True
    )
    crowded = replace(incident, sensors=sensors, limits=["A long limit. " * 16] * 7)
    path = write_incident(mine / "results", crowded, checksums) / "report.html"
    assert len(re.findall(rb"/Type /Page\b", browse(path).pdf(format="A4"))) == 1
    page = browse(path, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#states tbody tr").count() == min(count, 72)
    cut_off = "all => all.filter(th => th.scrollWidth > th.clientWidth).map(th => th.textContent)"
    for width, media in ((360, "screen"), (1280, "screen"), (1010, "print")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=media)
        assert page.eval_on_selector_all("#states th", cut_off) == []
