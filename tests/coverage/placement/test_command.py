import json
import re
import shutil
from itertools import combinations

import ezdxf
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist, pdist

from seisvitals.coverage.placement.traveltime import location_sd_m
from seisvitals.coverage.placement.variance import white_coefficients, wtse_variance
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.coverage.sensitivity._models import ConstantModel
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.tables.projection import Origin, project
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.sensitivity import write_relation

_RNG = np.random.default_rng(0)
SENSORS, SOURCES, SITES = (_RNG.uniform(0, 600, (n, 3)).round() for n in (6, 20, 15))
FLAT, LINE = np.array([1, 1, 0]), np.array([1, 0, 0])


def xyz(table):
    return table[["x", "y", "z"]].to_numpy()


@pytest.fixture
def mine(files):
    return files(sensors=SENSORS, sources=SOURCES, candidates=SITES)


def worst_sd_m(layout):
    """At the defaults."""
    law = (white_coefficients(2581, 0.8, -11.5, 138.26, 85.26), cdist(SOURCES, SENSORS).mean())
    return np.max([wtse_variance(SOURCES, layout, e, *law) for e in np.eye(3)[:2]]) ** 0.5


def drawing(path, **layers):
    document = ezdxf.new()
    for layer, corners in layers.items():
        document.modelspace().add_polyline3d(corners, dxfattribs={"layer": layer})
    document.saveas(path)
    return path


def store_relation(folder, sensors_m, filters=()):
    table = pd.DataFrame({"distance_m": [100, 1000], "m_min": [-2.0, 0.0], "events": 500})
    table = table.assign(m_min_low=table["m_min"], m_min_high=table["m_min"])
    sensors = [(f"S{k}", *place) for k, place in enumerate(sensors_m.tolist())]
    facts = {"basis": {"sensors": sensors, "filters": filters}}
    write_relation(folder / "results/sensitivity", Relation(table, 5, -3, 2, (2, 2)), facts)


def test_every_table_can_be_recomputed_from_its_positions(place, mine, result):
    code, said = place(*mine, "--count", 3)
    assert code == 0
    assert "exact search: of 455 possible choices" in said
    new, gains = xyz(result()), result("gains")
    assert list(result())[:4] == ["x", "y", "z", "worst_sd_m"]
    assert result("errors")["sd_after_m"].max() == pytest.approx(result()["worst_sd_m"][0])
    assert list(gains["sensors"]) == list(range(7))
    assert xyz(gains)[1:4] == pytest.approx(new)
    expected = [worst_sd_m(np.vstack([SENSORS, xyz(gains)[1 : k + 1]])) for k in range(7)]
    assert list(gains["worst_sd_m"]) == pytest.approx(expected)
    single = min(worst_sd_m(np.vstack([SENSORS, site])) for site in SITES)
    assert gains["best_worst_sd_m"][1] == pytest.approx(single)
    runners_up = result("runners_up")
    assert len(runners_up) == 9
    for row in runners_up.itertuples():
        others = np.delete(new, row.replaces - 1, axis=0)
        error_m = worst_sd_m(np.vstack([SENSORS, others, (row.x, row.y, row.z)]))
        assert expected[3] <= error_m == pytest.approx(row.worst_sd_m)


def test_more_than_three_are_said_to_be_by_a_heuristic(place, mine, result, tmp_path):
    assert "heuristic" in place(*mine, "--count", 4, "--set", "placement.restarts=5")[1]
    assert set(result()["method"]) == {"heuristic"}
    assert "heuristic" in (tmp_path / "results/placement/report.html").read_text()


def test_d_optimal_reports_the_error_from_arrival_times(place, mine, result):
    assert place(*mine, "--count", 2, "--algorithm", "doptimal")[0] == 0
    errors = location_sd_m(SOURCES, np.vstack([SENSORS, xyz(result())]), 5500, 0.001, 0.02)
    assert result()["worst_sd_m"][0] == pytest.approx(errors.max())
    assert result()["worst_location_error_m"][0] == pytest.approx(errors.max())


@pytest.mark.parametrize(
    ("assignments", "errors"),
    [
        ([], (5500, 0.001, 0.02)),
        (["repairs.velocity_error=0.05", "location.p_velocity_m_s=3000"], (3000, 0.001, 0.05)),
        (["placement.pick_sd_s=0.004", "placement.time_share=0"], (5500, 0.004, 0)),
    ],
)
def test_the_headline_is_the_daily_reports_location_error(place, mine, result, assignments, errors):
    said = place(*mine, "--count=2", *(f"--set={each}" for each in assignments))[1]
    layout = np.vstack([SENSORS, xyz(result())])
    before, after = (location_sd_m(SOURCES, each, *errors).max() for each in (SENSORS, layout))
    headline, rest = said.split(". ", 1)
    assert f"worst location error falls by {1 - after / before:.0%}" in headline
    shown = [float(word.replace(",", "")) for word in re.findall(r"([\d,.]+) m", headline)]
    assert shown == [float(f"{before:.2g}"), float(f"{after:.2g}")]
    assert "thesis's figure" in rest and f"{worst_sd_m(SENSORS):.3g}" * (not assignments) in rest
    daily = InstalledNetwork(layout, Volume.of_points(SOURCES), 5, None, *errors)
    typical = daily.coverage(np.ones(8, bool)).typical(daily.volume.weights)["location_error_m"]
    assert result()["typical_location_error_m"][0] == pytest.approx(typical)
    for row in result("runners_up").itertuples():
        others = np.vstack([np.delete(layout, 5 + row.replaces, axis=0), (row.x, row.y, row.z)])
        worst = location_sd_m(SOURCES, others, *errors).max()
        assert row.worst_location_error_m == pytest.approx(worst)


def test_the_location_error_is_the_scatter_of_least_squares_locations():
    rng, source = np.random.default_rng(1), np.array([300.0, 300, 300])
    sensors = np.vstack([SENSORS, SITES])
    ranges_m = np.linalg.norm(sensors - source, axis=1)
    sd_m = np.hypot(5500 * 0.001, 0.02 * ranges_m)

    def misfit(guess, observed_m):
        return (np.linalg.norm(sensors - guess[:3], axis=1) + guess[3] - observed_m) / sd_m

    located = [
        least_squares(misfit, [*source, 1], args=[rng.normal(ranges_m, sd_m)]).x[:3]
        for _ in range(200)
    ]
    scatter_m = np.sqrt(np.mean(np.sum((located - source) ** 2, axis=1)))
    assert location_sd_m(source, sensors, 5500, 0.001, 0.02)[0] == pytest.approx(scatter_m, rel=0.1)


def test_a_sensor_left_out_keeps_the_events_energy(place, mine, result):
    assert "Without S1 (left out as asked)" in place(*mine, "--count", 1, "--without", "S1")[1]
    assert result("gains")["worst_sd_m"][0] == pytest.approx(worst_sd_m(np.delete(SENSORS, 1, 0)))


def test_only_the_sensors_of_the_day_count(place, mine, tmp_path):
    table = pd.read_csv(tmp_path / "sensors.csv")
    table.assign(start="2010-01-01", end=["2012-01-01", *["2014-01-01"] * 5]).to_csv(
        tmp_path / "sensors.csv", index=False
    )
    for day, first in ((["--on", "2012-01-01"], 0), (["--on", "2012-01-02"], 1), ([], 1)):
        assert place(*mine, "--count", 1, *day)[0] == 0
        report = (tmp_path / "results/placement/report.html").read_text()
        assert f"{6 - first} present sensors" in report
    assert "no sensor is active on 2009-05-05" in place(*mine, "--count", 1, "--on=2009-05-05")[1]


def test_sites_along_a_layer_avoid_the_zones_and_each_other(place, files, result, tmp_path):
    zone = [(x, y, 0) for x, y in ((-50, 0), (1000, 0), (1000, 2000), (-50, 2000), (-50, 0))]
    path = drawing(tmp_path / "mine.dxf", drive=[(0, 900, 0), (2000, 900, 400)], gob=zone)
    chosen = ["candidate_layers=DRIVE", "exclude_layers=gob", "drawing_unit=ft"]
    chosen += ["exclude_boxes=[{x: [500, null]}]", "exclude_margin_m=10", "apart_m=40"]
    code, said = place(
        *files(sensors=SENSORS),
        *("--box", "0:600,0:600,0:300", "--candidates", path, "--exclude", path, "--count", 3),
        *(f"--set=placement.{each}" for each in chosen),
    )
    assert code == 0, said
    assert pdist(xyz(result())).min() >= 40
    x, y, z = np.vstack([xyz(result()), xyz(result("runners_up"))]).T
    assert ((x > 314.8) & (x < 490)).all()
    assert (y, z) == (pytest.approx(274.32), pytest.approx(x / 5))
    assert np.ptp(xyz(result("errors")), axis=0).tolist() == [600, 600, 300]


def test_polygons_come_from_a_table_with_zones(place, files, result, tmp_path):
    rows = ["a;0;0;5", "a;100;0;5", "a;0;100;5", "b;400;0;9", "b;500;0;9", "b;500;100;9"]
    (tmp_path / "stopes.csv").write_text("\n".join(["Zone;Easting;Northing;Elevation", *rows]))
    flags = files(sensors=SENSORS, candidates=SITES)
    assert place(*flags, "--polygon", "stopes.csv", "--count", 1)[0] == 0
    x, y, z = xyz(result("errors")).T
    assert np.where(z < 7, x + y <= 100.001, y <= x - 399.999).all()
    assert 100 < (z < 7).sum() < len(z) - 100


def test_the_catalogue_gives_its_recent_dense_reviewed_events(place, files, result, tmp_path):
    rng = np.random.default_rng(0)
    groups = [
        ("2020-01-01", (100, 100, 100), "manual", "event"),
        ("2021-01-01", (400, 400, 300), "manual", "event"),
        ("2021-01-01", (100, 500, 100), "automatic", "event"),
        ("2021-01-01", (500, 100, 100), "manual", "blast"),
    ]
    pd.concat(
        pd.DataFrame(rng.normal(at, 20, (300, 3)), columns=list("xyz")).assign(
            time=pd.date_range(day, periods=300, freq="h"), magnitude=0.5, mode=mode, type=kind
        )
        for day, at, mode, kind in groups
    ).to_csv(tmp_path / "events.csv", index=False)
    flags = [*files(sensors=SENSORS, candidates=SITES), "--catalogue=events.csv", "--count=1"]
    for more, centre in (([], groups[1][1]), (["--on=2020-06-01"], groups[0][1])):
        assert place(*flags, *more)[0] == 0
        assert np.linalg.norm(xyz(result("errors")) - centre, axis=1).max() < 70
    assert "begins on 2020-01-01" in place(*flags, "--on=2019-01-01")[1]
    assert (
        "every event is left out"
        in place(*flags, "--set=placement.catalogue_box={z: [9000, null]}")[1]
    )


def test_sites_in_degrees_come_back_in_degrees_with_their_names(place, result, tmp_path):
    for name, points in (("sensors", SENSORS), ("sites", SITES)):
        table = pd.DataFrame(points / (1e5, 1e5, 1) + (20, -30, 0), columns=["lon", "lat", "z"])
        table.insert(0, "name", [f"{name}{k}" for k in range(len(table))])
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    flags = ("--sensors=sensors.csv", "--sources=sites.csv", "--candidates=sites.csv")
    assert place(*flags, "--count=1")[0] == 0
    (row,) = result().itertuples()
    site = table.set_index("name").loc[row.name]
    assert (row.longitude, row.latitude) == pytest.approx((site.lon, site.lat), abs=1e-7)
    assert np.hypot(*np.subtract(project(site.lat, site.lon, Origin(-30, 20)), (row.x, row.y))) < 1


def test_a_finished_day_gives_the_signal_and_its_faults(
    place, files, result, finished_mine, tmp_path
):
    shutil.copytree(finished_mine / "results", tmp_path / "results")
    ranking = pd.read_csv(path := tmp_path / "results/days/2024-03-02/ranking.csv")
    ranking.assign(status=["fault", "ok", "warning", "ok"]).to_csv(path, index=False)
    flags = ["--sensors", finished_mine / "sensors.csv", "--count=2", "--from-day=latest"]
    flags += files(sources=SOURCES + xyz(ranking)[0], candidates=SITES + xyz(ranking)[0])
    code, said = place(*flags, "--without-faulty=2024-03-02")
    assert code == 0, said
    assert f"Without {ranking['sensor'][0]} (faulty on 2024-03-02)" in said
    assert "as working" not in said
    assert "measured on 2024-03-02" in (tmp_path / "results/placement/report.html").read_text()
    errors_m = []
    for snr_db in (40, 60):
        assert place(*flags, f"--set=placement.snr_db={snr_db}")[0] == 0
        errors_m.append(result()["worst_sd_m"][0])
    assert errors_m[0] / errors_m[1] == pytest.approx(10, rel=0.01)


def test_a_faulty_sensor_that_is_counted_gets_a_warning(place, files, finished_mine, tmp_path):
    shutil.copytree(finished_mine / "results", tmp_path / "results")
    ranking = pd.read_csv(path := tmp_path / "results/days/2024-03-02/ranking.csv")
    flags = ["--sensors", finished_mine / "sensors.csv", "--count=2"]
    flags += files(sources=SOURCES + xyz(ranking)[0], candidates=SITES + xyz(ranking)[0])
    assert "as working" not in place(*flags)[1]
    ranking.assign(status=["no_data", "ok", "warning", "ok"]).to_csv(path, index=False)
    warning = f"counts {ranking['sensor'][0]} as working, but 2024-03-02 found it faulty"
    assert warning in place(*flags)[1]
    assert warning in (tmp_path / "results/placement/report.html").read_text()
    for more in ("--on=2024-03-01", f"--without={ranking['sensor'][0]}"):
        assert "as working" not in place(*flags, more)[1]


def test_a_constant_m_min_is_given_with_its_spread_and_no_change(place, mine, tmp_path):
    store_relation(tmp_path, SENSORS)
    summary = json.loads((path := tmp_path / "results/sensitivity/summary.json").read_text())
    constant = ConstantModel(-0.6, -0.9, -0.2, 5, 100, 1000)
    path.write_text(json.dumps(summary | {"model": constant.as_record()}))
    said = place(*mine, "--count=1")[1]
    page = (tmp_path / "results/placement/report.html").read_text()
    for text in (said, page):
        assert "m_min is about −0.6 (−0.9 to −0.2)" in text and "m_min goes" not in text
    assert "m_min (magnitude)" not in page


def test_sources_in_the_sensors_plane_are_said_to_stay_unlocated(place, files, result):
    sources = np.vstack([SOURCES, SOURCES * FLAT])
    flags = files(sensors=SENSORS * FLAT, sources=sources, candidates=SITES * FLAT)
    code, said = place(*flags, "--count=1")
    assert code == 0 and "some sources still cannot be located in three dimensions" in said
    assert result()["worst_location_error_m"].isna().all()


def test_a_network_that_cannot_locate_yet_can_be_completed(place, files, result):
    flags = files(sensors=SENSORS[:1], sources=SOURCES, candidates=SITES)
    assert "every source can be located" in place(*flags, "--count", 3)[1]
    assert result("errors")["sd_before_m"].isna().all()


def test_the_best_set_is_the_best_that_is_not_on_one_line(place, files, result):
    """By the formula alone, the best two lie on the diagonal with the sensors."""
    grid = np.array([(x, y, 0.0) for x in range(0, 101, 25) for y in range(0, 101, 25)])
    flags = files(sensors=grid[[6, 18]], sources=grid, candidates=grid)
    assert place(*flags, "--count=2", "--set=placement.snr_reference=per_source")[0] == 0
    signal = white_coefficients(2581, 0.8, -11.5, 138.26, 85.26)
    worst = {1: [], 2: []}
    for pair in combinations(range(25), 2):
        layout = grid[[6, 18, *pair]]
        variances = [wtse_variance(grid, layout, unit, signal, None) for unit in np.eye(3)[:2]]
        worst[np.linalg.matrix_rank(layout - layout[0])].append(np.max(variances) ** 0.5)
    assert min(worst[1]) < min(worst[2]) == pytest.approx(result()["worst_sd_m"][0])
    assert set(result()["method"]) == {"exact"}


def test_a_useless_candidate_off_the_plane_does_not_spoil_a_flat_study(place, files, result):
    flat, found = {"sensors": SENSORS * FLAT, "sources": SOURCES * FLAT}, []
    for sites in (SITES * FLAT, np.vstack([SITES * FLAT, (300, 300, -9000)])):
        assert place(*files(**flat, candidates=sites), "--count=2")[0] == 0
        found.append(xyz(result()).tolist())
    assert found[0] == found[1]


def test_sensors_are_named_and_left_out_as_for_the_sensitivity_map(place, files, tmp_path):
    flags = [*files(sources=SOURCES, candidates=SITES), "--sensors=dated.csv", "--count=1"]
    table = pd.DataFrame(SITES[:12] + 7, columns=list("xyz"))
    table = table.assign(sensor=list("ABCDEFGHIJKL"), start="2020-01-01", end="2021-01-01")
    table.loc[11, ["start", "end"]] = ""
    table.to_csv(tmp_path / "dated.csv", index=False)
    said = place(*flags, "--without=b")[1]
    assert "Without B (left out as asked)" in said and "for having no dates: L" in said
    assert "no dates: L" not in place(*flags, "--set=sensor_table.undated=active")[1]


@pytest.mark.parametrize(
    ("tables", "more", "message"),
    [
        ({"candidates": []}, [], "candidates.csv: holds no candidates"),
        ({"sources": []}, [], "sources.csv: holds no sources"),
        ({"candidates": SITES[[0, 0]]}, [], "asked for (2) than there are candidates (1)"),
        ({"candidates": [(1, 2, np.nan)]}, [], "line 2, column 'z'"),
        ({}, ["--set=placement.exclude_boxes=[{z: [0, 600]}]"], "no candidates are left"),
        ({}, ["--set=placement.apart_m=5000"], "no candidates are left"),
        ({"candidates": [(900, 0, 0), (901, 0, 0)]}, ["--set=placement.apart_m=9"], "no room"),
        ({}, ["--count=0"], "placement.count"),
        ({}, ["--algorithm=best"], "placement.algorithm"),
        ({}, ["--directions=up"], "give x, y, z, both"),
        ({}, ["--box=0:1,0:1,0:1"], "give the sources in one way"),
        ({}, ["--box=0,0,0,1,1,1"], "such as 0:300,0:200,-500:-400"),
        ({}, ["--set=placement.catalogue_box=[0, 0, 0, 1, 1, 1]"], "a range for each axis"),
        ({}, ["--without=S9"], "there is no sensor 'S9'"),
        ({}, ["--from-day=latest"], "there is no finished day"),
        ({}, ["--exclude=none.csv"], "there is no such file"),
        ({"exclude": SITES[:2]}, [], "fewer than three corners"),
        ({"sensors": SENSORS[:1]}, [], "takes 4 sites, and it has 3"),
        ({"sensors": SENSORS * LINE, "candidates": SITES * LINE}, [], "one straight line"),
        *(
            (
                {"sensors": SENSORS * FLAT, "sources": SOURCES * FLAT, "candidates": SITES * FLAT},
                ["--directions=z", f"--algorithm={name}"],
                "cannot locate the sources: all its sensors lie in one plane",
            )
            for name in ("minmax", "maxsrc", "doptimal")
        ),
    ],
)
def test_bad_input_gets_one_message_and_no_results(place, files, tmp_path, tables, more, message):
    flags = files(**{"sensors": SENSORS, "sources": SOURCES, "candidates": SITES} | tables)
    code, said = place(*flags, "--count=2", *more)
    assert (code, said.count("Error:")) == (2, 1)
    assert message in said
    assert not (tmp_path / "results" / "placement").exists()


@pytest.mark.parametrize("missing", ["--count", "--candidates", "--sources", "--sensors"])
def test_a_missing_input_is_asked_for(place, mine, missing):
    flags = [*mine, "--count", 1]
    at = flags.index(missing)
    code, said = place(*flags[:at], *flags[at + 2 :])
    assert code == 2
    assert missing in said


def test_the_report_shows_the_study_on_a_phone_too(place, mine, result, browse, tmp_path):
    store_relation(tmp_path, SENSORS)
    sites = pd.read_csv(tmp_path / "candidates.csv").assign(name="<script>alert(1)</script>")
    sites.to_csv(tmp_path / "candidates.csv", index=False)
    assert place(*mine, "--count", 2)[0] == 0
    page = browse(tmp_path / "results/placement/report.html", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert "They are not absolute" in page.inner_text("#verdict")
    page.click("#maps summary")
    page.click("#m-min summary")
    shown = page.locator("#maps figure:visible")
    titles = [text.split(" at ")[0] for text in shown.locator("figcaption").all_inner_texts()]
    assert titles == ["Before: plan", "After: plan", "Before: section", "After: section"]
    assert shown.locator('use[href="#new-2"]').count() == 2
    fifth_m = np.sort(cdist(SOURCES, np.vstack([SENSORS, xyz(result())])))[:, 4]
    m_min = np.mean(2 * np.log10(fifth_m / 1000))
    assert f"{m_min:.2f}".replace("-", "−") in page.inner_text("#m-min table")
    assert "The relation is weak" in page.inner_text("#verdict")


def test_the_report_links_to_a_history_that_the_same_run_will_write(place, mine, tmp_path):
    page = tmp_path / "results/placement/report.html"
    place(*mine, "--count=1")
    assert "index.html" not in page.read_text()
    DayPaths(tmp_path / "results", "2024-03-01").work.mkdir()
    place(*mine, "--count=2")
    assert 'href="../index.html#to-latest"' in page.read_text()


def test_another_networks_relation_is_not_used(place, mine, tmp_path):
    store_relation(tmp_path, SITES)
    said = place(*mine, "--count=1")[1]
    assert "mean m_min" not in said
    for text in (said, (tmp_path / "results/placement/report.html").read_text()):
        assert "was not used. It was made for another network (S0, S1, S2 and 12 more)" in text
    store_relation(tmp_path, SENSORS + 5, ["outside x 0 to 300 m"])
    said = place(*mine, "--count=2")[1]
    assert "mean m_min" in said and "leaves out events: outside x 0 to 300 m" in said


@pytest.mark.parametrize("wrong", ["sources", "candidates"])
@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (lambda p: p * (1, 1, -1), "z seems to be a depth"),
        (lambda p: p / 0.3048, "seem to be in feet"),
    ],
)
def test_points_that_could_be_in_other_coordinates_get_a_warning(place, files, wrong, change, hint):
    tables = {"sensors": SENSORS, "sources": SOURCES, "candidates": SITES}
    tables = {name: points - (0, 0, 1000) for name, points in tables.items()}
    assert "same coordinates" not in place(*files(**tables), "--count=1")[1]
    code, said = place(*files(**tables | {wrong: change(tables[wrong])}), "--count=1")
    assert (code, said.count("same coordinates")) == (0, 1)
    assert f"{wrong}.csv: the {wrong} lie around" in said and hint in said


def test_sources_too_far_away_to_locate_are_blamed_themselves(place, files):
    flags = files(sensors=SENSORS, sources=np.add(SOURCES, (5e5, 7e6, 0)), candidates=SITES)
    code, said = place(*flags, "--count=1")
    assert code == 2
    assert "sources.csv: the sources lie around" in said and "candidates.csv" not in said


@pytest.mark.parametrize("algorithm", ["minmax", "maxsrc", "doptimal"])
def test_every_algorithm_leaves_a_line_if_a_site_allows(place, files, result, algorithm):
    flags = ["--count=1", f"--algorithm={algorithm}"]
    line = {"sensors": SENSORS * LINE, "sources": SOURCES * FLAT}
    said = place(*files(**line, candidates=SITES * LINE), *flags)[1]
    assert "one straight line" in said and "--algorithm" not in said
    assert place(*files(**line, candidates=[(301, 0, 0), (300, -1200, 0)]), *flags)[0] == 0
    assert xyz(result()).tolist() == [[300, -1200, 0]]


@pytest.mark.parametrize("present", [1, 2, 6])
def test_maxsrc_leaves_the_drive_that_the_sources_lie_along(place, files, result, present):
    drive = np.outer(np.arange(0, 600, 20), LINE)
    sites = np.vstack([drive, (300, 900, 0), (300, 0, 900)])
    flags = files(sensors=SENSORS[:present] * LINE, sources=drive + 10, candidates=sites)
    code, said = place(*flags, "--count=3", "--algorithm=maxsrc", "--directions=all")
    assert code == 0, said
    assert xyz(result())[0, 1:].tolist() == [0, 0] and xyz(result())[-1, 1:].any()


@pytest.mark.parametrize("algorithm", ["minmax", "maxsrc", "doptimal"])
def test_taking_every_candidate_leaves_no_better_set(place, files, algorithm):
    flags = files(sensors=SENSORS, sources=SOURCES, candidates=SITES[:4])
    said = place(*flags, "--count=4", f"--algorithm={algorithm}")[1]
    assert "no choice to make" in said and "better" not in said


def test_a_few_sets_of_many_sensors_are_all_tried(place, files, result):
    flags = files(sensors=SENSORS, sources=SOURCES, candidates=SITES[:7])
    assert "of 21 possible choices, none is better" in place(*flags, "--count=5")[1]
    best = min(worst_sd_m(np.vstack([SENSORS, *each])) for each in combinations(SITES[:7], 5))
    assert result()["worst_sd_m"][0] == pytest.approx(best)
