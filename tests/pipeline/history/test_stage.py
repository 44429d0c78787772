import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisvitals._core.errors import InputError
from seisvitals.pipeline.stages.history import is_history_current, write_history
from seisvitals.pipeline.summary import change_lines, has_new_faults, read_summary
from seisvitals.results.history import digest
from seisvitals.results.history.record import build_history, open_history
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

HUM = ("A", "Z", "mains_hum", "fault")


def test_a_backfill_makes_a_new_fault_an_older_one(write_day, tmp_path):
    write_day(0)
    write_day(2, HUM)
    write_history(tmp_path)
    assert has_new_faults(tmp_path)
    assert change_lines(read_summary(tmp_path)) == ["New: A mains hum."]
    backfilled = write_day(1, HUM)
    assert not is_history_current(tmp_path)
    write_history(tmp_path)
    assert not has_new_faults(tmp_path)
    assert has_new_faults(tmp_path, also_days=[backfilled.day])
    assert change_lines(read_summary(tmp_path)) == ["Continuing: A mains hum (2 days)."]


def test_only_a_changed_day_is_read_again(write_day, tmp_path, monkeypatch):
    days = [write_day(k) for k in range(3)]
    write_history(tmp_path)
    write_day(1, HUM)
    read, original = set(), digest.read_table
    monkeypatch.setattr(digest, "read_table", lambda path: read.add(path.parent) or original(path))
    write_history(tmp_path)
    assert read == {days[1].folder}
    assert read_summary(tmp_path)["recovered_faults"][0]["sensor"] == "A"
    pages = [(tmp_path / name).read_bytes() for name in ("index.html", "summary.json")]
    shutil.rmtree(tmp_path / "work")
    write_history(tmp_path)
    assert pages == [(tmp_path / name).read_bytes() for name in ("index.html", "summary.json")]


def test_damaged_and_unfinished_days_are_named_and_left_out(write_day, tmp_path):
    days = [write_day(k) for k in range(4)]
    (days[0] / "ranking.csv").write_text("sensor\nA\n")
    (days[1] / "assessment.json").write_text("[")
    days[3].provenance.unlink()
    write_history(tmp_path)
    summary = read_summary(tmp_path)
    assert (summary["day"], summary["days"]) == (days[2].day, 1)
    assert list(summary["days_left_out"]) == [days[k].day for k in (0, 1, 3)]
    days[2].provenance.unlink()
    write_history(tmp_path)
    assert not (tmp_path / "index.html").exists()


def test_the_page_links_to_a_study_once_it_exists(write_day, tmp_path):
    write_day(0)
    write_history(tmp_path)
    assert "placement/" not in (tmp_path / "index.html").read_text()
    (tmp_path / "placement").mkdir()
    (tmp_path / "placement" / "report.html").touch()
    write_history(tmp_path)
    assert 'href="placement/report.html"' in (tmp_path / "index.html").read_text()


def test_the_store_is_the_dataset_and_a_newer_one_is_refused(write_day, tmp_path):
    days = [write_day(0, HUM), write_day(3, HUM, sensors="AC", hours=(0, 6))]
    write_history(tmp_path)
    stored = open_history(tmp_path)
    xr.testing.assert_equal(stored, build_history(days).dataset)
    latest = stored.sel(day="2024-03-04")
    assert latest["status"].to_numpy().tolist() == ["fault", "", "ok"]
    assert latest.sel(sensor="C")[["availability_pct", "uptime_pct"]].to_pandas().tolist() == [
        25,
        100,
    ]
    assert np.isnat(stored["fault_closed_day"]).all()
    root = tmp_path / "history.zarr" / "zarr.json"
    metadata = json.loads(root.read_text())
    metadata["attributes"]["format_version"] += 1
    root.write_text(json.dumps(metadata))
    with pytest.raises(InputError, match="Upgrade"):
        open_history(tmp_path)


def test_s_at_the_common_horizon_is_what_the_day_would_have_given(rank, tmp_path):
    faults = (
        Fault("mains_hum", "S02", strength=25, variant="bursts", period_s=25),
        Fault("machine_noise", "S03", strength=20, start_s=86_400 + 200),
        Fault("no_data", "S04"),
    )
    shape = {"sensors": 8, "rates_hz": (500,), "corner_hz": 100, "duration_s": 600, "days": 2}
    mine = Mine(events_per_h=240, smallest_event_snr_db=24, faults=faults, **shape)
    simulate(mine, tmp_path / "mine")
    inputs = (
        tmp_path / "mine/waveforms",
        tmp_path / "mine/sensors.csv",
        "ranking.min_intervals=10",
    )
    short = rank(*inputs, "ranking.horizon_h=0.002")
    (long,) = rank(*inputs, "ranking.horizon_h=0.008", f"first_day={short[1].day}")
    found = build_history([short[0], long]).dataset.isel(day=1)
    expected = pd.read_csv(short[1] / "ranking.csv").sort_values("sensor")["s"].to_numpy()
    assert found["s"].to_numpy() == pytest.approx(expected, abs=0.005)
    assert found["s"].sel(sensor="S02") > found["s_daily"].sel(sensor="S02") + 0.05


def test_a_day_stores_the_share_of_its_time_that_a_steady_noise_hides(rank, tmp_path):
    faults = (
        Fault("mains_hum", "S02", strength=25, variant="bursts", period_s=20, end_s=300),
        Fault("mains_hum", "S02", strength=45, start_s=400),
    )
    shape = {"sensors": 8, "rates_hz": (500,), "corner_hz": 100, "duration_s": 600}
    simulate(Mine(events_per_h=240, faults=faults, **shape), tmp_path / "mine")
    (day,) = rank(tmp_path / "mine/waveforms", tmp_path / "mine/sensors.csv")
    failures = json.loads((day / "assessment.json").read_text())["failures"]
    shares = {each["sensor"]: each["steady_share"] for each in failures if each["steady_share"]}
    assert shares == {"S02": pytest.approx(1 / 3, abs=0.06)}


def test_the_page_in_a_browser(write_day, tmp_path, browse):
    names, spikes = ["<script>", "A", "B"], ("<script>", "Z", "spikes", "fault")
    for k in (0, 1, 3, 130, 131):
        found = {1: [("B", "Z", "clipping", "fault")], 130: [HUM], 131: [HUM, spikes]}.get(k, [])
        (write_day(k, *found, sensors=names) / "report.html").write_text(f"<p>Day {k}</p>")
    write_history(tmp_path)
    page = browse(tmp_path / "index.html", width=360)
    assert page.inner_text("h1") == "1 new fault on 2024-07-10"
    assert page.locator("#changes li b").all_inner_texts() == ["<script>: spikes", "A: mains hum"]
    page.click("#closed > summary")
    page.click("#trends > summary")
    assert "Recovered" in page.inner_text("#closed tr:has-text('Clipping')")
    page.click("#trends th:has-text('Days with a fault')")
    assert page.locator("#trends .sortable tbody a").all_inner_texts()[-1] == "A"
    page.click("#changes a:text-is('A')")
    assert "Availability" in page.inner_text("#sensor-A")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    links = page.eval_on_selector_all(
        "a[href^=days]", "all => all.map(a => a.getAttribute('href'))"
    )
    assert len(reports := {link.partition("#")[0] for link in links}) == 5
    assert all((tmp_path / link).is_file() for link in reports)
    page.click("#grid a[href*='2024-07-09'] path")
    assert page.inner_text("p") == "Day 130"


def with_failures(paths, times_s, observed_s, also=(), **row):
    """Give sensor A's only series these failures, and this row of weibull.csv."""
    names = {"sensor": "A", "axis": "Z", "noise": "mains"}
    pd.DataFrame([names | row]).to_csv(paths / "weibull.csv", index=False)
    assessment = json.loads((paths / "assessment.json").read_text())
    series = {"times_s": times_s, "observed_s": [[0, observed_s]], **dict(also)}
    assessment["failures"] = [names | series]
    (paths / "assessment.json").write_text(json.dumps(assessment))
    return paths


# An exponential law with a mean of 0.1 h, so that a clean t has the chance exp(-t / 0.1 h).
FIT = {"shape": 1.0, "scale_h": 0.1, "ks": 0.5, "failures": 101}
FIT |= {"shape_low": 0.9, "shape_high": 1.1, "scale_h_low": 0.09, "scale_h_high": 0.11}
TIMES_S = [360.0 * k for k in range(101)]


@pytest.mark.parametrize(("horizon_h", "expected"), [(0.2, np.exp(-2)), (0.001, 0.5)])
def test_a_fit_still_counts_beside_a_steady_noise(write_day, horizon_h, expected):
    paths = with_failures(
        write_day(0), TIMES_S, 36_001, basis="steady_noise", reliability=0.5, **FIT
    )
    assert digest.recomputed_reliability(paths, horizon_h)["A"] == pytest.approx(expected)


@pytest.mark.parametrize("basis", ["weibull", "steady_noise"])
def test_no_reliability_is_given_for_longer_than_a_sensor_was_observed(write_day, basis):
    paths = with_failures(write_day(0), TIMES_S, 36_001, basis=basis, reliability=0.5, **FIT)
    assert np.isnan(digest.recomputed_reliability(paths, 11.0)["A"])


def test_a_steady_noise_caps_a_horizon_at_which_it_did_not_decide_the_day(write_day):
    row = {"basis": "weibull", "reliability": np.exp(-5), **FIT}
    older = with_failures(write_day(0), TIMES_S, 36_001, **row)
    assert digest.recomputed_reliability(older, 0.001)["A"] > 0.98
    paths = with_failures(write_day(1), TIMES_S, 36_001, {"steady_share": 0.4}, **row)
    assert digest.recomputed_reliability(paths, 0.001)["A"] == pytest.approx(0.6)
