import re
import shutil

import numpy as np
import pandas as pd
import pytest

from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.pipeline.stages.history import write_history
from seisvitals.report.page import anchor
from seisvitals.report.wording import number
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.trigger_levels import read_levels


@pytest.fixture
def page(browse, sick_day):
    return unfolded(browse(sick_day / "report.html"))


def unfolded(page):
    page.eval_on_selector_all(".panel", "all => all.forEach(panel => panel.open = true)")
    return page


def finished(paths):
    run_stages(paths, ["report"])
    write_history(paths.out)
    return paths / "report.html"


def column(page, number):
    return page.locator(f"#ranking tbody td:nth-child({number})").all_inner_texts()


def test_first_screen_names_each_planted_fault_once_with_its_action(page):
    assert "3 of 9 sensors have a fault" in page.inner_text("#verdict")
    tasks = page.locator("#tasks ol > li")
    assert sorted(tasks.locator("b").all_inner_texts()) == [
        "<script>: machine noise",
        "S02: mains hum",
        "S05: no data",
    ]
    hum = tasks.filter(has_text="S02").inner_text()
    assert "axes E, N, Z" in hum
    assert "earthing" in hum
    box = tasks.last.bounding_box()
    assert box["y"] + box["height"] < 800


def test_the_details_are_each_one_click_away(browse, sick_day):
    page = browse(sick_day / "report.html", width=360)
    assert page.locator("figure:visible, table:visible").count() == 0
    for name, shown in (
        ("ranking", "th:has-text('Published s')"),
        ("weibull", "figure"),
        ("levels", "table"),
        ("files", "a[href='provenance.json']"),
    ):
        page.click(f"#{name} > summary")
        assert page.locator(f"#{name} {shown}").first.is_visible()
    page.click("#trust a:text-is('S07')")
    assert page.locator("#sensor-S07 figure").first.is_visible()


def test_ranking_is_the_tables_and_sorts_both_ways(page, sick_day):
    table = pd.read_csv(sick_day / "ranking.csv")
    assert column(page, 2) == table["sensor"].tolist()
    assert column(page, 4) == [f"{s:.2f}" for s in table["s"]]
    marked = page.locator("#ranking tr:has(.tag) a").all_inner_texts()
    assert marked == table["sensor"].tolist()[-2:]
    for descending in (False, True):
        page.click("#ranking th:nth-child(4)")
        assert column(page, 4) == sorted(column(page, 4), key=float, reverse=descending)
    page.click("#ranking th:nth-child(2)")
    assert column(page, 2)[1:] == [f"S0{k}" for k in (1, 2, 4, 5, 6, 7, 8, 9)]
    for _ in range(2):
        page.click("#ranking th:nth-child(6)")
        assert column(page, 6)[0] != "–"
        assert column(page, 6)[-1] == "–"


def test_a_sensor_opens_from_the_ranking_the_map_and_an_address(page, browse, sick_day):
    evidence = page.locator("#sensor-S02")
    assert not evidence.locator("figure").first.is_visible()
    page.click("#ranking a:text-is('S02')")
    shown = evidence.inner_text()
    for part in ("Spectrum, axis Z", "Spectrogram, axis E", "Clearest record of an event"):
        assert part in shown
    for part in ("Record with a finding: mains hum", "S02: mains noise", "XX.S02"):
        assert part in shown
    page.click("#map a[href='#sensor-S05'] >> nth=0")
    assert "No data" in page.inner_text("#sensor-S05 .tasks")
    linked = browse(sick_day / "report.html", fragment="#sensor-S07")
    assert linked.locator("#sensor-S07 figure").first.is_visible()


def test_every_link_leads_somewhere(page, sick_day):
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert len(ids) == len(set(ids))
    links = page.eval_on_selector_all("a[href]", "all => all.map(a => a.getAttribute('href'))")
    assert {link[1:] for link in links if link[0] == "#"} <= set(ids)
    files = {link.partition("#")[0] for link in links} - {"", "provenance.json", "../../index.html"}
    assert files
    assert all((sick_day / name).is_file() for name in files)


def test_users_text_stays_text(page):
    assert page.locator("script").count() == 1
    assert page.locator("img").count() == 0
    page.click("#ranking a:text-is('<script>')")
    assert "<img src=x>" in page.inner_text("#" + anchor("<script>"))
    assert "<b>notes.txt" in page.inner_text("#files")


def test_weibull_plots_have_the_tables_figures(page, sick_day):
    fit = (
        pd.read_csv(sick_day / "weibull.csv").query("sensor == 'S02' and noise == 'mains'").iloc[0]
    )
    shown = page.locator("#weibull figure", has_text="S02: mains noise").inner_text()
    assert f"β {fit['shape']:.2f} ({fit['shape_low']:.2f}–{fit['shape_high']:.2f})" in shown
    assert f"KS {fit['ks']:.2f}" in shown


def test_every_plot_has_units_and_the_second_harmonic_is_marked_at_100_hz(page):
    for label in page.locator(".x-label, .y-label").all_text_contents():
        assert re.search(r"\(.+\)|Seconds|units|^Sensor$", label)
    plot = page.locator("#sensor-S02 figure", has_text="Spectrum, axis Z")
    marks = re.findall(r"M(\d+)", plot.locator("path.harmonic").get_attribute("d"))
    ticks = plot.locator(".x-ticks text")
    assert float(ticks.get_by_text("100", exact=True).get_attribute("x")[:-1]) == pytest.approx(
        int(marks[1]) / 10, abs=0.1
    )


def test_the_trigger_levels_are_the_tables_and_the_plot_ends_on_the_last_level(page, sick_day):
    table = pd.read_csv(sick_day / "trigger_levels.csv", index_col="sensor")
    rows = [row.split("\t") for row in page.locator("#levels tbody tr").all_inner_texts()]
    faults = pd.read_csv(sick_day / "findings.csv").query("severity == 'fault'")
    spoilt = table.index.isin(faults["sensor"][~faults["cause"].isin(["gaps", "clipping"])])
    assert table["level"][spoilt].notna().any()
    levels = table["level"].mask(spoilt).map(lambda x: number(x, ".1f"))
    assert {row[0]: row[1] for row in rows} == levels.to_dict()
    assert {row[0] for row in rows if "Repair first" in row[-1]} >= set(table.index[spoilt])
    plot = page.locator("#sensor-S07 figure", has_text="Trigger level")
    ticks = plot.locator(".y-ticks text").evaluate_all(
        "all => all.map(each => [parseFloat(each.getAttribute('y')), +each.textContent])"
    )
    outline = plot.locator("path.series-0").get_attribute("d").rpartition("M")[2]
    end_pct = sum(map(int, re.findall(r"-?\d+", outline)[1::2])) / 10
    last = read_levels(sick_day)["S07"].dropna().iloc[-1]
    assert np.polyval(np.polyfit(*zip(*ticks, strict=True), 1), end_pct) == pytest.approx(
        last, rel=0.01
    )


def test_it_fits_a_phone_and_prints_the_faulty_sensors(browse, sick_day):
    page = browse(sick_day / "report.html", width=360)
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page = browse(sick_day / "report.html", width=360)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#sensor-S02 figure").first.is_visible()
    assert not page.locator("#sensor-S07").is_visible()


def test_the_page_is_the_same_in_another_folder(sick_day, write_report, tmp_path):
    moved = DayPaths(shutil.copytree(sick_day.out, tmp_path / "moved"), sick_day.day)
    page = write_report(moved).read_bytes()
    assert page == (sick_day / "report.html").read_bytes()
    assert str(tmp_path.parent).encode() not in page
    assert len(page) / 8 * 68 < 10e6


def drawn(figure, style):
    """A line's points, as shares of the plot's width and in the units of its y ticks."""
    ticks = figure.locator(".y-ticks text").evaluate_all(
        "all => all.map(t => [parseFloat(t.getAttribute('y')), +t.textContent.replace('−', '-')])"
    )
    numbers = re.findall(r"-?\d+", figure.locator(f"path.{style}").get_attribute("d"))
    x, y = np.array(numbers, float).reshape(-1, 2).cumsum(axis=0).T
    return x / 1000, np.polyval(np.polyfit(*zip(*ticks, strict=True), 1), y / 10)


def test_bursts_of_hum_are_drawn_as_high_as_the_finding_says(page, sick_day):
    findings = pd.read_csv(sick_day / "findings.csv").query("sensor == 'S02' and axis == 'Z'")
    claimed_db = int(re.search(r"\(\+(\d+) dB", findings["evidence"].iloc[0])[1])
    figure = page.locator("#sensor-S02 figure", has_text="Spectrum, axis Z")
    (x, bursts_db), background = drawn(figure, "bursts"), drawn(figure, "series-0")
    rise_db = bursts_db - np.interp(x, *background)
    assert rise_db.max() >= claimed_db - 3 > 15
    assert abs(np.median(rise_db)) < 6
    harmonic = 250 ** x[rise_db.argmax()] / 50
    assert harmonic == pytest.approx(round(harmonic), abs=0.04)
    # S03's tone is steady, so its background shows it.
    assert page.locator("details:has(path.bursts) > summary b").all_text_contents() == ["S02"]


def test_one_event_gives_no_ranking(browse, rank, field_data):
    folder = field_data / "elkcreek"
    (paths,) = rank(folder / "event_1.mseed", folder / "station_list.csv")
    page = unfolded(browse(finished(paths)))
    assert "the box around the sensors" in page.inner_text("#coverage")
    assert "Too little data for a ranking" in page.inner_text("#verdict")
    assert "Rank" not in page.locator("#ranking th").all_inner_texts()
    assert page.locator("#ranking .tag").count() == 0


def test_a_lone_slow_channel_shows_its_outage(browse, rank, field_data):
    folder = field_data / "kapi"
    (paths,) = rank(folder, folder / "II.KAPI_station.xml", "last_day=2013-01-05")
    page = unfolded(browse(finished(paths)))
    assert "Not measurable" in page.inner_text("#answer-blind")
    assert "02:10:5" in page.inner_text("#tasks")
    assert "ENM is not measurable" in page.inner_text("#enm")


@pytest.mark.parametrize(("cause", "is_shown"), [("spikes", False), ("unknown_sensor", True)])
def test_a_warning_is_folded_unless_it_may_explain_a_job(
    browse, sick_day, write_report, tmp_path, cause, is_shown
):
    paths = DayPaths(shutil.copytree(sick_day.out, tmp_path / "copy"), sick_day.day)
    table = pd.read_csv(paths / "findings.csv")
    warning = table[:1].assign(sensor="X5", cause=cause, severity="warning")
    pd.concat([table, warning]).to_csv(paths / "findings.csv", index=False)
    assert ("X5" in browse(write_report(paths)).inner_text("#tasks")) == is_shown


def test_a_faultless_sensor_is_not_marked_as_lowest(browse, sick_day, write_report, tmp_path):
    paths = DayPaths(shutil.copytree(sick_day.out, tmp_path / "copy"), sick_day.day)
    table = pd.read_csv(paths / "ranking.csv")
    table.loc[table["inspect"], "s"] = [0.996, 0.994]
    table.to_csv(paths / "ranking.csv", index=False)
    marked = browse(write_report(paths)).locator("#ranking tr:has(.tag) a").all_text_contents()
    assert marked == table["sensor"].tolist()[-1:]
