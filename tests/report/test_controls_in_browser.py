"""What every page can do in a browser, on a small page whose figures the tests know."""

import pytest

from seisvitals.report.page import _environment

STATUSES = ["ok", "warning", "ok", "fault", None, "too_little_data", "no_data", "declining"]
PAGE = """
{% extends "base.html" %}{% import "parts.html" as parts %}
{% block content %}
<div style="height:1500px"></div>
<section id="table">
{% call(rows, before) parts.folded(statuses, 3, "sensor") %}
<div class="scroll"><table class="sortable">
<thead><tr>{% for text in "abc" %}{{ parts.heading(text) }}{% endfor %}</tr></thead>
<tbody>{% for status in rows %}{% set k = before + loop.index %}
<tr><td>{{ parts.link("S" ~ k) }}</td><td>{{ parts.badge(status) if status else "Absent" }}</td>
{{ parts.figure(values[k - 1]) }}</tr>
{% endfor %}</tbody></table></div>
{% endcall %}
<a id="away" href="other.html">Another page</a>
</section>
<div style="height:3000px"></div>
{% for k in range(1, 9) %}<details id="sensor-S{{ k }}"><summary>S{{ k }}</summary>
{% filter packed(k > 1) %}<p style="height:2000px">Evidence</p>{% endfilter %}</details>{% endfor %}
{% endblock %}
"""


@pytest.fixture
def page(browse, tmp_path):
    values = [3, 10, float("nan"), 2, float("inf"), -1, 7, 5]
    html = _environment().from_string(PAGE).render(statuses=STATUSES, values=values)
    (tmp_path / "page.html").write_text(html)
    (tmp_path / "other.html").write_text("<p>Other</p>")
    return browse(tmp_path / "page.html", width=360)


def order(page):
    return "".join(name[1] for name in page.locator("tbody a").all_text_contents())


def wait_for_scroll(page, y):
    page.wait_for_function("y => Math.abs(scrollY - y) < 2", arg=y, timeout=5000)


def wait_for_top(page, name):
    top = "id => Math.abs(document.getElementById(id).getBoundingClientRect().top) < 2"
    page.wait_for_function(top, arg=name, timeout=5000)


def test_a_folded_table_sorts_as_a_whole_and_status_by_gravity(page):
    page.click("th:nth-child(2) >> nth=0")
    assert order(page) == "74826135"
    assert page.locator("tbody tr:visible").count() == 3
    page.click("#table summary")
    page.click("details th:nth-child(3)")
    assert order(page) == "64187253"
    page.click("th:nth-child(3) >> nth=0")
    assert order(page) == "52781463"


@pytest.mark.parametrize("sensor", ["S1", "S2"], ids=["plain", "packed"])
def test_back_returns_to_the_readers_place_each_time(page, sensor):
    for y in (1200, 1400):
        page.evaluate("y => scrollTo(0, y)", y)
        page.click(f"a:text-is('{sensor}')")
        wait_for_top(page, f"sensor-{sensor}")
        page.go_back()
        wait_for_scroll(page, y)
        assert page.locator("details[open]").count() == 0
    page.go_forward()
    wait_for_top(page, f"sensor-{sensor}")


def test_a_second_click_on_the_same_name_can_be_undone_too(page):
    page.click("a:text-is('S2')")
    wait_for_top(page, "sensor-S2")
    page.evaluate("scrollTo(0, 1300)")
    page.click("a:text-is('S2')")
    wait_for_top(page, "sensor-S2")
    page.go_back()
    wait_for_scroll(page, 1300)


def test_folds_sort_and_place_survive_a_reload_and_a_visit_to_another_page(page):
    page.click("th:nth-child(2) >> nth=0")
    page.click("a:text-is('S4')")
    wait_for_top(page, "sensor-S4")
    page.click("#sensor-S8 summary")
    page.locator("#sensor-S8 p").wait_for()
    page.evaluate("scrollTo(0, 7500)")
    page.wait_for_function("() => history.state?.y == 7500")
    page.reload()
    wait_for_scroll(page, 7500)
    page.evaluate("scrollTo(0, 1300)")
    page.click("#away")
    page.go_back()
    wait_for_scroll(page, 1300)
    assert order(page) == "74826135"
    assert page.locator("details[open] > summary").all_inner_texts() == ["S4", "S8"]
