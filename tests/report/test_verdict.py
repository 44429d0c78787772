import pandas as pd
import pytest

from seisvitals.report.verdict import judge, troubles_by_sensor, worst_first


def sensor(name="A", status="ok", s=1.0, note="", causes=""):
    return {"sensor": name, "status": status, "s": s, "note": note, "causes": causes}


def finding(name, axis, cause, severity, start, end):
    times = {"start": pd.Timestamp(2024, 3, 1, start), "end": pd.Timestamp(2024, 3, 1, end)}
    words = {"evidence": f"on {axis}", "action": f"mend {cause}"}
    return {"sensor": name, "axis": axis, "cause": cause, "severity": severity} | times | words


@pytest.mark.parametrize(
    ("statuses", "health"),
    [
        ("ok ok warning", "ok"),
        ("ok ok fault", "warning"),
        ("ok no_data", "fault"),
        ("ok ok too_little_data", "ok"),
        ("ok too_little_data too_little_data fault", "unknown"),
    ],
)
def test_verdict(statuses, health):
    ranking = [sensor(status=s, note="Few." * (s == "too_little_data")) for s in statuses.split()]
    verdict = judge(ranking, [])
    assert verdict.health == health
    assert verdict.doubts == ["Few."] * (health == "unknown")


def test_a_network_fault_is_not_hidden_by_healthy_sensors():
    outages = [finding("", "", "network_outage", "fault", hour, hour + 1) for hour in (1, 5)]
    verdict = judge([sensor()], troubles_by_sensor(outages)[""])
    assert verdict.health == "fault"
    assert verdict.detail.count("network outage") == 1


def test_axes_are_joined_under_the_gravest_finding():
    hum, spikes = troubles_by_sensor(
        [
            finding("A", "Z", "mains_hum", "fault", 3, 4),
            finding("A", "E", "mains_hum", "warning", 1, 9),
            finding("A", "N", "spikes", "warning", 1, 2),
        ]
    )["A"]
    assert (hum.axes, hum.severity, hum.evidence) == (["E", "Z"], "fault", "on Z")
    assert (hum.start.hour, hum.end.hour, spikes.cause) == (1, 9, "spikes")


def test_a_fault_comes_before_a_low_index():
    ranking = [
        sensor("far", s=0.5),
        sensor("hums", "fault", 0.8, causes="mains_hum"),
        sensor("dead", "no_data", 0.0, causes="no_data"),
    ]
    assert [row["sensor"] for row in worst_first(ranking)] == ["dead", "hums", "far"]
