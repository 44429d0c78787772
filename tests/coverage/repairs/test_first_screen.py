import re

import ezdxf
import pandas as pd
import pytest

from seisvitals.report import page as rendering
from seisvitals.results.stores.backgrounds import read_backgrounds
from seisvitals.results.stores.paths import DayPaths

LATEST = "2024-03-03"


def report(mine, day=LATEST):
    return mine / "results" / "days" / day / "report.html"


@pytest.mark.parametrize("width", [1280, 360])
def test_the_four_answers_are_on_the_first_screen(browse, three_days, width):
    page = browse(report(three_days), width=width)
    order = pd.read_csv(report(three_days).with_name("repairs.csv"))["sensor"].tolist()
    assert page.locator("#verdict .question").all_inner_texts() == [
        "Is the network fit today?",
        "What changed since yesterday?",
        "What to fix first?",
        "Where are we blind?",
    ]
    changes = page.inner_text("#answer-changes")
    assert "1 new fault: <script> (mains hum). Recovered: S02 (mains hum). 1 older" in changes
    assert page.locator("#answer-repair a").all_inner_texts() == order
    assert page.locator("#tasks ol > li b a").all_inner_texts() == order
    assert "open 2 days" in page.inner_text("#tasks li:has-text('S05')")
    blind = page.inner_text("#answer-blind")
    assert re.search(r"Least sensitive at x\s[\d,]+, y", blind)
    assert not re.search(r"S\d\d|<script>", blind), "only the jobs may name a sensor as the worst"
    assert page.evaluate("document.documentElement.scrollHeight") < 4 * 800
    box = page.locator("#verdict").bounding_box()
    assert box["y"] + box["height"] < 700
    assert page.locator("script").count() == 1
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_every_link_and_curve_leads_somewhere_and_every_plot_has_units(browse, three_days):
    page = browse(report(three_days))
    ids = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    links = page.eval_on_selector_all("a[href], use", "all => all.map(a => a.getAttribute('href'))")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in links if link[0] == "#"} <= set(ids)
    files = [link.partition("#")[0] for link in links if link[0] != "#"]
    assert all((report(three_days).parent / file).is_file() for file in files)
    for label in page.locator(".x-label, .y-label").all_text_contents():
        assert re.search(r"\(.+\)|Seconds|units|^Sensor$", label)
    page.click("nav a:has-text('Previous')")
    page.wait_for_url(report(three_days, "2024-03-02").as_uri())
    assert "1 new fault: S05 (no data)" in page.inner_text("#answer-changes")


def test_each_day_leads_to_the_next_and_the_previous(browse, three_days):
    page = browse(report(three_days, "2024-03-01"))
    for link, day in (("Next", "2024-03-02"), ("Next", LATEST), ("Previous", "2024-03-02")):
        page.click(f"nav a:has-text('{link}')")
        page.wait_for_url(report(three_days, day).as_uri())
    page.go_back()
    page.wait_for_url(report(three_days).as_uri())
    page.click("nav a:has-text('Next')")
    assert page.inner_text(".dead-end:visible") == f"No day after {LATEST} has a report yet."


def test_every_page_leads_to_the_others_or_says_how_to_make_them(browse, mine, run):
    (study := mine / "results" / "placement" / "report.html").parent.mkdir()
    study.write_text("<p>A study</p>")
    (summary := mine / "results" / "summaries" / "2024-03.html").parent.mkdir()
    summary.write_text("<p>A summary</p>")
    run(mine)
    page = browse(report(mine).with_name("work-orders.html"))
    page.click("nav a:text-is('Placement')")
    page.wait_for_url(study.as_uri())
    page.go_back()
    page.click("nav a:text-is('Sensitivity')")
    assert "seisvitals sensitivity" in page.inner_text(".dead-end:visible")
    page.click("#reports > summary")
    page.click("#reports a:text-is('2024-03')")
    page.wait_for_url(summary.as_uri())
    page.goto((mine / "results" / "index.html").as_uri() + "#to-latest")
    page.wait_for_url(report(mine).as_uri())


@pytest.mark.slow
def test_the_map_shows_one_levels_workings_and_a_new_drawing_leaves_past_days(browse, mine, run):
    def draw(*heights_m):
        drawing = ezdxf.new()
        for z in heights_m:
            line = [(4900, 3000, z), (5100, 3000, z)]
            drawing.modelspace().add_polyline3d(line, dxfattribs={"layer": f"L{-z}"})
        drawing.saveas(mine / "workings.dxf")
        run(mine, f"sensitivity.outlines={mine / 'workings.dxf'}")

    draw(-950)
    past = report(mine, "2024-03-02").read_bytes()
    draw(-950, -1050)
    assert report(mine, "2024-03-02").read_bytes() == past
    page = browse(report(mine))
    page.select_option("#coverage select", label="z = −1,050 m, L1050")
    plan = page.locator("#coverage figure:visible")
    assert plan.locator("figcaption").inner_text() == "Plan at z = −1,050 m"
    assert plan.locator("path.series-1").get_attribute("d").count("M") == 1
    (mine / "workings.dxf").write_text("Not a drawing")
    run(mine, f"sensitivity.outlines={mine / 'workings.dxf'}")
    assert "L1050" not in report(mine).read_text() and "Plan at z" in report(mine).read_text()


def test_a_spectrum_is_drawn_against_its_own_past_on_the_plots_scale(browse, three_days):
    page = browse(report(three_days), fragment="#sensor-S07")
    plot = page.locator("#sensor-S07 figure", has_text="Spectrum, axis Z")
    today, past = (
        plot.locator(each).evaluate("each => each.getBoundingClientRect().toJSON()")
        for each in ("path[class^='line series']", "use.past")
    )
    assert [past[side] for side in ("left", "right", "top")] == pytest.approx(
        [today[side] for side in ("left", "right", "top")], abs=15
    )
    assert "2 days from 2024-03-01 to 2024-03-02" in page.inner_text("#sensor-S07")
    page.click("#answer-changes a:text-is('<script>')")
    said = page.locator("[open] .has-past", has_text="risen").inner_text()
    rise_db, line_hz = map(
        float, re.search(r"Z has risen by (\d+) dB near ([\d.]+)", said).groups()
    )
    now, then = (
        read_backgrounds(DayPaths(three_days / "results", day))["<script>"]["Z"].level_db
        for day in (LATEST, "2024-03-01")
    )
    assert rise_db == pytest.approx(max(now - then), abs=3)
    assert line_hz == pytest.approx(50, abs=1)


@pytest.mark.parametrize("is_informative", [True, False])
def test_the_coverage_is_in_magnitudes_where_d5_predicts_them(
    browse, mine, run, catalogue, is_informative
):
    point = pd.read_csv(mine / "sensors.csv", index_col="sensor").loc["S05", ["x", "y", "z"]]
    catalogue(point.tolist(), is_informative=is_informative)
    run(mine)
    page, table = browse(report(mine)), pd.read_csv(report(mine).with_name("repairs.csv"))
    today = page.inner_text("#means tr:has-text('m_min') .figure >> nth=0").replace("−", "-")
    assert float(today) == pytest.approx(table["m_min_before"][0], abs=0.006)
    assert ("m_min (magnitude)" in page.inner_text("#coverage figure:visible")) == is_informative
    assert ("below magnitude" in page.inner_text("#answer-blind")) == is_informative
    assert ("explains little" in page.inner_text("#coverage")) != is_informative


def test_the_blind_spot_is_the_least_sensitive_place_and_then_the_greatest_loss(browse, three_days):
    page = browse(report(three_days))
    d5_m = re.search(r"it takes (\d+) m", page.inner_text("#answer-blind"))[1]
    assert float(d5_m) > float(page.inner_text("#means tr:has-text('D5') .figure >> nth=0")[:-2])
    page.click("#weakest summary")
    said = page.inner_text("#weakest")
    assert re.search(r"Coverage is worst affected around \S+, because .+ faulty", said)
    assert not re.search(r"around (\S+), because \1 is", said)


def test_a_large_networks_packed_evidence_opens_as_it_would_have(
    browse, three_days, mine, run, monkeypatch
):
    monkeypatch.setattr(rendering, "_MOST_UNPACKED", 1)
    report(mine).unlink()
    run(mine)
    before, after = (report(m).read_text().partition('id="sensors"')[2] for m in (three_days, mine))
    assert len(after) < 0.7 * len(before)
    plain, packed = (browse(report(each), fragment="#sensor-S07") for each in (three_days, mine))
    packed.wait_for_selector("#sensor-S07 figure")
    assert packed.inner_text("#sensor-S07") == plain.inner_text("#sensor-S07")
    assert packed.locator("#sensor-S08 figure").count() == 0
    packed.click("#sensor-S08 summary")
    packed.wait_for_selector("#sensor-S08 figure")
