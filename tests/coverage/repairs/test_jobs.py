"""Jobs in the queue, the log's hold on it, and the work orders."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.plan import repairs_table
from seisvitals.coverage.repairs.volume import Volume
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.stages.history import is_history_current, write_history
from seisvitals.report._jobs import day_jobs
from seisvitals.report._work_orders import work_orders_page
from seisvitals.results.history import record
from seisvitals.results.stores.tables import read_table

SECOND, THIRD = "2024-03-02", "2024-03-03"
HEADER = "date,sensor,action,cause,until,note\n"


def network_of(count, seed=0):
    sensors_m = np.random.default_rng(seed).uniform(0, 600, (count, 3))
    ranking = pd.DataFrame(sensors_m, columns=[*"xyz"]).assign(s=0.0)
    ranking["sensor"] = [f"S{number}" for number in range(count)]
    return InstalledNetwork(sensors_m, Volume.of_box([0, 0, 0], [600, 600, 600])), ranking


def findings_of(sensors, *causes):
    times = {"start": pd.Timestamp(SECOND), "end": pd.Timestamp(THIRD)}
    rest = {"axis": "Z", "severity": "fault", "evidence": "Much was seen. " * 18} | times
    return pd.DataFrame(
        {"sensor": sensor, "cause": cause, "action": CAUSES[cause].action} | rest
        for sensor in sensors
        for cause in causes or ["no_data"]
    )


def test_one_trip_to_four_sensors_comes_before_a_sensor_that_beats_each_of_them():
    network, ranking = network_of(16)
    names, working = [f"S{k}" for k in range(5)], np.arange(16) >= 5
    apart = repairs_table(network, ranking, working, findings_of(names), [])
    best, *others = apart["sensor"]
    jobs = [{"job": best, "sensors": [best]}, {"job": "digitiser 1", "sensors": others}]
    table = repairs_table(network, ranking, working, findings_of(names), [], jobs)
    assert table["job"].tolist() == ["digitiser 1"] * 4 + [best]
    assert table["priority"].tolist() == [1, 1, 1, 1, 2]
    mended = network.sensors_m[(ranking["sensor"] != best).to_numpy()]
    d5_m = np.sort(np.linalg.norm(network.volume.points_m[:, None] - mended, axis=2))[:, 4]
    assert table["d5_after_m"][3] == pytest.approx(np.average(d5_m, weights=network.volume.weights))


def test_a_repair_that_is_logged_waits_behind_the_other_jobs():
    network, ranking = network_of(9)
    working, findings = np.arange(9) > 1, findings_of(["S0", "S1"])
    best, other = repairs_table(network, ranking, working, findings, [])["sensor"]
    jobs = [{"job": name, "sensors": [name], "is_done": name == best} for name in (best, other)]
    table = repairs_table(network, ranking, working, findings, [], jobs)
    assert table[["job", "logged"]].to_numpy().tolist() == [[other, ""], [best, "repaired"]]


def test_a_fault_that_costs_no_coverage_is_still_a_job():
    network, ranking = network_of(9)
    jobs = [{"job": name, "sensors": [name]} for name in ("S1", "S0")]
    table = repairs_table(network, ranking, np.arange(9) > 0, findings_of(["S0", "S1"]), [], jobs)
    assert table["job"].tolist() == ["S0", "S1"]
    assert table["d5_restored_m"][1] == 0


def day(mine, name=THIRD):
    return mine / "results" / "days" / name


def changed(mine, action):
    def marks():
        files = (mine / "results" / "days").rglob("*")
        return {(f.parent.name, f.name, f.stat().st_ctime_ns) for f in files if f.is_file()}

    before = marks()
    action()
    return {mark[:2] for mark in marks() - before}


def test_the_log_and_the_hardware_redo_only_the_last_steps_of_their_own_days(mine, run):
    last_steps = {"repairs.csv", "work-orders.html", "context.json", "report.html"}
    before = read_table(day(mine) / "repairs.csv")
    (log := mine / "log.csv").write_text(f"{HEADER}{THIRD},S05,accepted,,,<b>\n{THIRD},S77,lost\n")
    assert changed(mine, lambda: run(mine, f"log={log}")) == {(THIRD, n) for n in last_steps}
    table = read_table(day(mine) / "repairs.csv")
    assert table["priority"].isna().tolist() == [False, True] and table["sensor"][1] == "S05"
    assert table["d5_restored_m"].sum() == pytest.approx(before["d5_restored_m"].sum(), abs=0.01)
    page = (day(mine) / "report.html").read_text()
    assert f"accepted on {THIRD} · &lt;b&gt;" in page and "is named &#39;S77&#39;" in page

    sensors = pd.read_csv(mine / "sensors.csv")
    sensors.assign(digitiser="D1", place="Ore pass").to_csv(mine / "sensors.csv", index=False)
    assert {name for _, name in changed(mine, lambda: run(mine, f"log={log}"))} == last_steps
    assert "Ore pass" in (day(mine, SECOND) / "work-orders.html").read_text()
    assert audit_day(mine / "results", dt.date.fromisoformat(THIRD)).differences == []
    (day(mine) / "work-orders.html").write_text("")
    differences = audit_day(mine / "results", dt.date.fromisoformat(THIRD)).differences
    assert differences == ["changed output: work-orders.html"]


def test_a_lost_sensor_costs_the_same_once_it_has_left_the_table(mine, run):
    (log := mine / "log.csv").write_text(f"{HEADER}{SECOND},S05,lost\n")
    region = "repairs.region={x: [4900, 5100], y: [2900, 3100], z: [-1100, -900]}"
    run(mine, f"log={log}", region)
    listed = read_table(day(mine) / "repairs.csv").iloc[-1]
    sensors = pd.read_csv(mine / "sensors.csv")
    sensors.assign(end=np.where(sensors["sensor"] == "S05", SECOND, "")).to_csv(
        mine / "sensors.csv", index=False
    )
    run(mine, f"log={log}", region, "sensor_table.undated=active", first_day=THIRD)
    assert "S05" not in read_table(day(mine) / "ranking.csv")["sensor"].tolist()
    removed = read_table(day(mine) / "repairs.csv").iloc[-1]
    assert removed[["sensor", "logged"]].tolist() == ["S05", "lost"] and pd.isna(
        removed["priority"]
    )
    assert "placement study" in removed["action"]
    assert removed["d5_restored_m"] == listed["d5_restored_m"] > 0
    assert "seisvitals place" in (day(mine) / "report.html").read_text()


def test_a_fault_that_only_several_days_show_gets_a_job_with_its_evidence(mine, monkeypatch):
    def pool(digests, *_):
        start, end = digests[-1]["interval_ns"]
        pooled = {"sensor": "S07", "axis": "Z", "cause": "reversed_polarity", "severity": "fault"}
        pooled |= {"start": start, "end": end, "evidence": "Over 3 days.", "action": "Rewire."}
        return [*digests[:-1], digests[-1] | {"findings": [*digests[-1]["findings"], pooled]}]

    monkeypatch.setattr(record, "with_pooled_findings", pool)
    write_history(mine / "results")  # with no sensor table, the last one holds
    last = read_table(day(mine) / "repairs.csv").iloc[-1]
    assert last[["priority", "job", "cause"]].tolist() == [3, "S07", "reversed_polarity"]
    for name in ("report.html", "work-orders.html"):
        assert "Over 3 days." in (day(mine) / name).read_text()
    assert is_history_current(mine / "results", load_settings(sensors=mine / "sensors.csv"))


def pages(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_work_order_prints_on_one_page_however_much_there_is_to_say(browse, tmp_path, paper):
    network, ranking = network_of(40)
    names = ranking["sensor"].tolist()[:22]
    shared = {"job": "cable 1", "sensors": names[:20], "suspect": "cable", "others": ["S30"]}
    logged = {"action": "repaired", "cause": "c" * 300, "note": "Long words. " * 25}
    texts = {"level": "950", "place": "A long way in. " * 8, "digitiser": "D1", "cable": "1"}
    work = {
        "jobs": [shared, *({"job": name, "sensors": [name]} for name in names[20:])],
        "sites": dict.fromkeys(names, texts),
        "earlier": {
            name: [logged | {"date": f"2024-02-0{k}"} for k in (1, 2, 3)] for name in names
        },
    }
    findings = findings_of(names, "low_gain", "mains_hum", "spikes", "false_triggers")
    table = repairs_table(network, ranking, np.arange(40) >= 22, findings, [], work["jobs"])
    jobs = day_jobs(table.to_dict("records"), findings.to_dict("records"), [], work, 5, True)
    html = work_orders_page(THIRD, jobs, ranking.to_dict("records"), work)
    (file := tmp_path / "work-orders.html").write_text(html, encoding="utf-8")
    assert pages(browse(file), paper) == 3
    one = browse(file, fragment="#job-S21")
    assert pages(one, paper) == 1
    assert one.locator(".order:visible h1").all_inner_texts() == ["S21: low gain or poor coupling"]
    checks = one.locator(".order:visible ol li").all_inner_texts()
    assert checks[:4] == list(CAUSES["low_gain"].checks)
    assert checks[-1].endswith(CAUSES["false_triggers"].action)


def test_the_work_orders_row_is_one_that_the_log_takes(browse, mine, run):
    page = browse(day(mine, SECOND) / "report.html")
    page.click("#tasks li:has-text('S02') a:text-is('Work order')")
    page.wait_for_selector(".order:visible .log-row td")
    cells = page.locator(".order:visible .log-row td").all_inner_texts()
    (log := mine / "log.csv").write_text(HEADER + ",".join(cells))
    run(mine, f"log={log}")
    outcome = pd.read_csv(mine / "results" / "log_outcomes.csv").iloc[0]
    assert outcome[["sensor", "diagnosed", "outcome"]].tolist() == ["S02", "mains_hum", "mended"]
