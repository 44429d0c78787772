"""The causes' records, and how symptoms give way."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from seisvitals.health.diagnosis._resolve import Alibi, give_way, resolve
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.finding import Finding

TIMES_NS = np.arange(100)


def finding(cause, axis="Z", severity="fault", span=(0, 100), rows=None, sensor="A"):
    return Finding(sensor, axis, cause, severity, np.array([span]), "", rows)


def kept(*findings, continuous=True):
    return [(row.cause, row.axis) for row in resolve(findings, TIMES_NS, continuous)]


@pytest.mark.parametrize("name", CAUSES)
def test_each_cause_is_in_the_manual_and_explains_only_later_ones(name):
    order, manual = list(CAUSES), Path(__file__).parents[3] / "docs" / "findings.md"
    assert f"`{name}`" in manual.read_text()
    assert all(order.index(symptom) > order.index(name) for symptom in CAUSES[name].explains)


def test_an_open_circuit_explains_its_own_hum_but_not_that_of_another_axis():
    symptoms = [finding("mains_hum"), finding("low_gain"), finding("missed_events", "")]
    assert kept(*symptoms, finding("dead_axis")) == [("dead_axis", "Z")]
    assert len(kept(finding("mains_hum", "X"), finding("dead_axis"))) == 2


def test_two_troubles_at_different_times_are_both_named():
    assert len(kept(finding("mains_hum", span=(50, 100)), finding("dead_axis", span=(0, 50)))) == 2


def test_a_warning_does_not_explain_a_fault():
    assert len(kept(finding("mains_hum", severity="warning"), finding("high_noise_floor"))) == 2


def test_bursts_are_judged_by_their_own_times():
    hum = finding("mains_hum", span=(0, 30))
    assert len(kept(hum, finding("false_triggers", rows=np.r_[0:20, 99]))) == 1
    assert len(kept(hum, finding("false_triggers", rows=np.r_[0, 80:100]))) == 2


def test_a_deafened_triggered_sensor_leaves_no_record_of_its_fault():
    pump, missed = finding("machine_noise", span=(0, 10)), finding("missed_events", "")
    assert kept(pump, missed, continuous=False) == [("machine_noise", "Z")]
    assert len(kept(pump, missed)) == 2


def test_silent_spells_are_no_gaps_where_hum_stops_the_triggers():
    spells = replace(finding("gaps", ""), inferred_from="missed_events")
    assert kept(spells, continuous=False) == [("gaps", "")]
    assert kept(spells, finding("mains_hum", span=(0, 9)), continuous=False) == [("mains_hum", "Z")]


def test_an_alibi_stands_in_for_the_findings_that_it_covers():
    unread = finding("unreadable_file")
    alibi = Alibi("A", lambda row: row.cause == "no_data", lambda covered: unread)
    findings = [finding("no_data"), finding("no_data", sensor="B")]
    assert [(row.sensor, row.cause) for row in give_way(findings, [alibi])] == [
        ("B", "no_data"),
        ("A", "unreadable_file"),
    ]


def test_of_one_cause_the_gravest_is_kept():
    both = [finding("low_gain", severity="warning"), finding("low_gain")]
    assert [row.severity for row in resolve(both, TIMES_NS, True)] == ["fault"]
