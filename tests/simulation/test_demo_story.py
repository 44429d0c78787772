"""The demo's mine, one morning after another."""

import datetime as dt

import pytest

from seisvitals.cli.demo_mine import with_demo_mine
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline._alerts import outbox
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.summary import read_summary
from seisvitals.pipeline.webhook import notify
from seisvitals.results.stores.tables import read_table

pytestmark = pytest.mark.slow

D2 = "digitiser D2"
PLANTED = {"S03", "S06", "S08", "S11", "S13", "S07", "S09", "S10", D2}
# Each morning's alerts, its jobs, and the sensors that are listed without a priority.
STORY = (
    ({"new S03", "new S06", "new S08"}, {"S03", "S06", "S08"}, []),
    ({f"new {D2}", "new S11", "mended S06"}, {D2, "S03", "S11"}, ["S08"]),
    (set(), {D2, "S03", "S11"}, ["S08"]),
    ({f"mended {D2}", "came_back S06", "new S13"}, {"S03", "S06", "S11", "S13"}, ["S08"]),
)


def test_each_change_alerts_once(tmp_path, monkeypatch):
    sent = []
    monkeypatch.setattr(outbox, "send", lambda address, message, timeout_s: sent.append(message))
    target = Notify(webhook="http://127.0.0.1/never-reached", when="faults_change")
    demo = with_demo_mine(load_settings(out=tmp_path))
    rows, told, pages = demo.log.read_text().splitlines(), set(), {}
    for number, (alerts, jobs, accepted) in enumerate(STORY):
        day = dt.date(2024, 3, 1 + number)
        demo.log.write_text("\n".join(rows[: number + 2]))  # one row was written each day
        settings = demo.model_copy(update={"first_day": day, "last_day": day})
        finish_days(settings)
        write_history(tmp_path, settings)

        summary = read_summary(tmp_path)
        news = [alert for alert in summary["alerts"] if alert["id"] not in told]
        told |= {alert["id"] for alert in news}
        named = [f"{alert['kind']} {alert['job']}" for alert in news if alert["job"] in PLANTED]
        assert sorted(named) == sorted(alerts)
        sent.clear()
        assert [notify(tmp_path, target) for _ in range(2)] == ["", ""]
        assert len(sent) == bool(news)
        assert number != 1 or f"(suspect: {D2})" in sent[0].lines[0]

        table = read_table(tmp_path / "days" / str(day) / "repairs.csv")
        assert set(table["job"]) & PLANTED == jobs
        assert table["sensor"][table["priority"].isna()].tolist() == accepted
        if D2 in jobs:  # first, until its repair is logged
            trip = table[table["priority"] == (1 if number == 1 else table["priority"].max())]
            assert trip["sensor"].tolist() == ["S07", "S09", "S10"]
        page = tmp_path / summary["report"]
        pages[page] = page.read_bytes()

    assert "Came back on 2024-03-04: S06 dead axis" in " ".join(sent[0].lines)
    assert f"Mended on 2024-03-04: S07, S09, S10 no data ({D2})" in " ".join(sent[0].lines)
    assert "The repair of 2024-03-01 did not hold" in pages[page].decode()
    assert all(page.read_bytes() == first for page, first in pages.items())
    assert (summary["log"]["causes_agreed"], summary["log"]["problems"]) == (3, [])
