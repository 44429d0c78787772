"""`seisvitals summary`, on made-up days whose figures can be counted by hand."""

import json
import re
from html import unescape

import pytest
from typer.testing import CliRunner

from seisvitals.cli.app import app
from seisvitals.results.history.record import build_history, store_history
from seisvitals.results.stores.atomic import write_json

WEEK = ("--from", "2024-03-08", "--to", "2024-03-14")
AREAS = "area,target_magnitude,status,m_min\n"


def hum(sensor):
    return (sensor, "Z", "mains_hum", "fault")


def summarise(out, days, *options):
    store_history(build_history(days).dataset, out)
    done = CliRunner().invoke(app, ["summary", *options, "--out", str(out)])
    assert done.exit_code == 0, done.exception
    (page,) = (out / "summaries").iterdir()
    return page, done.stdout


def rows(page, name):
    table = page.read_text().partition(f'id="{name}"')[2].partition("</table>")[0]
    cells = (re.findall(r"<td.*?>(.*?)</td>", row) for row in table.split("<tr"))
    return [[unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells if row]


@pytest.fixture
def weeks(write_day, tmp_path):
    """In the second week, 12 March is empty and 14 March was never run."""
    findings = {2: [hum("A")], 6: [hum("B")], 7: [hum("B"), hum("A")], 8: [hum("B")]}
    findings |= {9: [hum("A")], 12: [("B", "", "no_data", "fault")]}
    days = [write_day(n, *findings.get(n, ())) for n in (*range(10), 12)]
    days.append(write_day(10, ("", "", "network_outage", "fault", 12, 24), hours=(0, 12)))
    (days[10] / "quality.csv").write_text("sensor,availability_pct\nA,100\n")
    for number, row in ((5, "met,-1.2"), (7, "met,-1.2"), (8, "not_met,-0.7"), (9, "unknown,")):
        (days[number] / "areas.csv").write_text(f"{AREAS}<b>Stope</b>,-1,{row}\n")
    (days[-1] / "areas.csv").write_text(f"{AREAS}<b>Stope</b>,-1,not_met,\n")
    write_json(
        tmp_path / "summary.json", {"format_version": 3, "days_without_data": ["2024-03-12"]}
    )
    return days


def test_the_figures_stand_beside_the_period_before(weeks, tmp_path):
    page, _ = summarise(tmp_path, weeks, *WEEK)
    assert page.name == "2024-03-08_to_2024-03-14.html"
    assert [row[1:] for row in rows(page, "figures")] == [
        ["5 of 7", "7 of 7"],
        ["88.8%", "100.0%"],  # one sensor-day lost, of the nine that were recorded
        ["1, for 36.0 h", "0"],
        ["1", "0"],
        ["3", "2"],
        ["3", "1"],
        ["1", "1"],
        ["0", "0"],
        ["1 day", "1 day"],
        ["3 days", "1 day"],
    ]
    assert rows(page, "offenders") == [["A", "Mains hum", "2", "1"], ["B", "No data", "1", "1"]]
    assert rows(page, "areas") == [
        ["<b>Stope</b>", "−1.00", "−0.70", "blind", "1 of 3", "4", "1 of 1"]
    ]


def test_days_without_results_are_named(weeks, tmp_path):
    page, said = summarise(tmp_path, weeks, "--month", "2024-03")
    for text in (page.read_text(), said):
        assert "no data for 2024-03-12." in text
        assert "no results for 2024-03-14 to 2024-03-31 (18 days)." in text
    assert [row[2] for row in rows(page, "figures")] == ["0 of 29"] + ["–"] * 9


def test_an_uptime_that_is_not_measurable_is_not_good(write_day, tmp_path):
    file = (day := write_day(0)) / "assessment.json"
    write_json(file, json.loads(file.read_text()) | {"layout": "triggered"})
    _, said = summarise(tmp_path, [day], "--month", "2024-03")
    assert said.startswith("Sensor uptime was not measurable on the 1 day with results.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "Give either --month"),
        (("--month", "2024-03", "--to", "2024-03-02"), "Give either --month"),
        (("--month", "2024-13"), "this is not a month"),
        (("--from", "2024-03-02", "--to", "2024-03-01"), "is after --to"),
        (("--month", "2024-03"), "there is no history here"),
    ],
)
def test_a_wrong_period_is_refused(tmp_path, options, message):
    done = CliRunner().invoke(app, ["summary", *options, "--out", str(tmp_path)])
    assert message in str(done.exception)


@pytest.mark.parametrize("count", [68, 120])
def test_a_large_network_in_a_bad_month_prints_on_two_pages(write_day, tmp_path, browse, count):
    names = [f"<i>Level {k} north crosscut</i>" for k in range(count)]
    outage, days = ("", "", "network_outage", "fault", 20, 24), []
    for number in range(-2, 18, 2):
        faults = map(hum, names[number % 4 :: 4])
        days.append(write_day(number, outage, *faults, sensors=names, hours=(0, 20)))
        areas = "".join(f"Stope {k},-1,not_met,-0.5\n" for k in range(15))
        (days[-1] / "areas.csv").write_text(AREAS + areas)
    page = browse(summarise(tmp_path, days, "--month", "2024-03")[0])
    assert page.locator(".uptimes div").count() == min(count, 100)
    assert page.locator(".name i").count() == 0
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 2


def test_a_history_that_the_release_stored_has_a_summary_too(weeks, tmp_path):
    added = ["fault_retired", "fault_repair_day", "fault_came_back", "fault_accepted_day"]
    store_history(build_history(weeks).dataset.drop_vars(added), tmp_path)
    done = CliRunner().invoke(app, ["summary", *WEEK, "--out", str(tmp_path)])
    assert "Faults: 3 opened, 3 closed, 1 open at the end." in done.stdout
