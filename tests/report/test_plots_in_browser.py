"""Reading, zooming and comparing plots whose values the tests know."""

import re

import numpy as np
import pytest

from seisvitals._core.box import Box
from seisvitals.report import scales
from seisvitals.report._mine_levels import mine_levels
from seisvitals.report.contours import FieldMap, _plans_by_level
from seisvitals.report.page import _environment
from seisvitals.report.plot import Plot, shared_curve
from seisvitals.report.raster import picture

expect = pytest.importorskip("playwright.sync_api").expect

PAGE = """
{% extends "base.html" %}{% import "parts.html" as parts %}
{% block content %}<svg class="symbols"><defs>{{ curves }}</defs></svg>
{% for name, plot in plots.items() %}<div id="{{ name }}">{{ plot }}</div>{% endfor %}
<p data-reading="Monday: 90%">A bar</p>
{% for name, plot in spectra.items() %}<details id="sensor-{{ name }}">
<summary><b>{{ name }}</b></summary>
{% filter packed(not loop.first) %}{{ parts.plots([plot]) }}{% endfilter %}</details>{% endfor %}
{% endblock %}
"""


def spectrum(highest_hz, floor_db, kind):
    """Flat, but for a line of 30 dB at 100 Hz."""
    plot = Plot(
        scales.logarithmic(1, highest_hz, "Frequency (Hz)"),
        scales.linear([floor_db - 10, floor_db + 40], "PSD (dB)"),
        "Spectrum",
        key=[("series-0", "today")],
        zooms=True,
        facts={"axis": "Z", "kind": kind},
    )
    plot.line([1, 10, 90, 100, 110, highest_hz], np.add([0, 0, 0, 30, 0, 0], floor_db), "series-0")
    return plot


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    metres = np.linspace(0, 100, 21)
    field = np.add.outer(metres, -2 * metres)
    field[-3:, -3:] = np.inf
    plots = {
        "map": FieldMap(metres, metres, field, "xy", "Map", "Sum (m): dark is high"),
        "day": Plot(scales.clock(0, 86_400 * 10**9), scales.rows(["A", "B"], "Sensor"), ""),
        "days": Plot(scales.calendar(19_783, 19_792), scales.linear([0, 1], "s"), ""),
        "trace": Plot(scales.linear([0, 1], "t"), scales._traces("EN", 4e-6, "v"), ""),
        "picture": Plot(scales.linear([0, 1], "x"), scales.linear([0, 1], "y"), ""),
    }
    levels = mine_levels(Box(np.zeros(3), np.full(3, 100.0)), [], np.linspace(0, 90, 10), 20)
    for name in ("before", "after"):
        fields = (np.add.outer(metres, 0 * metres) + level.z_m for level in levels)
        plans = [FieldMap(metres, metres, sums, "xy", "Plan", "x + z (m)") for sums in fields]
        plots[name] = _plans_by_level(levels, plans)
    plots["day"].bars([0, 50_000e9], 0.6, 1.4, "span-fault", "Gaps")
    plots["trace"].line([0, 0.5, 1], 1 - np.array([0, -3e-6, 0]) / plots["trace"].y.row_span, "")
    plots["picture"].image(picture(np.array([[0, 0.5, np.nan]])), scales.Scale(10, 80, "dB", ()))
    spectra = {"A": spectrum(1000, 0, "a"), "B": spectrum(10_000, 60, "b")}
    spectra["A"].curve("usual", 4, "line median")
    curves = shared_curve("usual", np.array([-8.0, -5, -2, 1]))
    path = tmp_path_factory.mktemp("plots") / "page.html"
    template = _environment().from_string(PAGE)
    path.write_text(template.render(plots=plots, spectra=spectra, curves=curves))
    return path


@pytest.fixture
def page(browse, file):
    return browse(file, width=600, fragment="#sensor-A")


def settle(page):
    """A scroll hides the readout, so let it end."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def place(page, name, across, up):
    frame = page.locator(f"#{name} .frame:visible")
    frame.scroll_into_view_if_needed()
    settle(page)
    box = frame.bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def reads(page, name, across, up, pattern):
    page.mouse.move(*place(page, name, across, up))
    expect(page.locator(".readout:visible")).to_have_text(re.compile(pattern, re.DOTALL))


def test_every_kind_of_scale_gives_its_values(page):
    reads(page, "sensor-A", 0.67, 0.78, r"\(Hz\): 100\n.*today: 30\nmedian: −2$")
    reads(page, "map", 0.8, 0.2, r"x \(m\): (79\.|80).*Sum \(m\): (39|40|41)")
    reads(page, "map", 0.98, 0.98, "no value")
    reads(page, "day", 0.26, 0.25, r"^Gaps\nTime \(UTC\): 06:1\d\nSensor: B$")
    reads(page, "days", 0.25, 0.5, r"Day: 2024-03-03\ns: 0\.(5|49)")
    reads(page, "trace", 0.49, 0.1, r"t: 0\.5\nv: −3\.0[01]e-6 \(axis N\)")
    reads(page, "picture", 0.5, 0.5, "dB: about 45$")
    reads(page, "picture", 0.1, 0.5, "dB: 10 or less$")
    page.locator("[data-reading]").scroll_into_view_if_needed()
    settle(page)
    page.hover("[data-reading]")
    expect(page.locator(".readout")).to_have_text("Monday: 90%")
    page.mouse.move(1, 1)
    expect(page.locator(".readout")).to_be_hidden()


def test_a_level_is_chosen_for_all_plans_gives_its_own_values_and_survives_a_reload(page):
    reads(page, "after", 0.5, 0.5, r"x \+ z \(m\): (69|70|71)")
    page.select_option("#before select", label="z = 80 m")
    reads(page, "after", 0.5, 0.5, r"x \+ z \(m\): (129|130|131)")
    page.reload()
    expect(page.locator("#after select")).to_have_value("z = 80 m")
    reads(page, "before", 0.2, 0.5, r"x \+ z \(m\): (99|100|101)")


def test_a_spectrum_zooms_and_its_ticks_follow(page):
    ticks = page.locator("#sensor-A .x-ticks text")
    whole = ticks.all_text_contents()
    page.mouse.move(*place(page, "sensor-A", np.log10(75) / 3, 0.5))
    page.mouse.down()
    page.mouse.move(*place(page, "sensor-A", np.log10(150) / 3, 0.5))
    page.mouse.up()
    assert ticks.all_text_contents() == ["80", "100", "120", "140"]
    across = float(ticks.nth(1).get_attribute("x")[:-1]) / 100
    assert across == pytest.approx(np.log2(100 / 75), abs=0.02)
    reads(page, "sensor-A", across, 0.92, r"\(Hz\): 100\n.*today: 30\n")
    page.click("text=Show all")
    assert ticks.all_text_contents() == whole


def test_a_packed_sensor_with_other_scales_is_laid_over(page):
    page.select_option("#sensor-A select", label="B")
    expect(page.locator("#sensor-A .compare")).to_contain_text("another kind of sensor")
    assert "10,000" in page.locator("#sensor-A .x-ticks text").all_text_contents()
    reads(page, "sensor-A", 0.5, 0.92, r"\(Hz\): 100\n.*B Z: 90$")
    page.select_option("#sensor-A select", index=0)
    expect(page.locator(".laid-over")).to_have_count(0)


def test_a_touch_gives_values_within_the_screen(chromium, file):
    with chromium.new_context(has_touch=True, viewport={"width": 360, "height": 700}) as context:
        (page := context.new_page()).goto(file.as_uri())
        page.touchscreen.tap(*place(page, "days", 0.97, 0.5))
        expect(page.locator(".readout:visible")).to_contain_text("2024-03-10")
        box = page.locator(".readout").bounding_box()
        assert 0 <= box["x"] <= 360 - box["width"]


def test_without_javascript_plots_show_and_no_control_does(chromium, file):
    with chromium.new_context(java_script_enabled=False) as context:
        (page := context.new_page()).goto(file.as_uri())
        page.click("#sensor-A summary")
        assert page.locator("#sensor-A path.series-0").is_visible()
        assert page.locator("select:visible, .readout").count() == 0
