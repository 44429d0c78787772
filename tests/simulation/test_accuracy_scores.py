"""The accuracy benchmark counts each kind of verdict as docs/validation.md says."""

import runpy
from pathlib import Path

import pandas as pd

SCORES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "accuracy_scores.py"))
TABLES = {
    "truth": """sensor,axis,cause,variant,strength
        A,1,dead_axis,zeros,1
        A,2,dead_axis,zeros,1
        B,,mains_hum,steady,30
        C,,low_gain,scaled,30
        D,,low_gain,scaled,1""",
    "costs": """sensor,cost,grade
        A,1,clear
        B,0.9,clear
        C,0.9,clear
        D,0.01,harmless""",
    "findings": """sensor,axis,cause,severity,evidence
        A,3,dead_axis,fault,the only sound axis
        B,1,mains_hum,fault,right
        B,1,spikes,fault,a second fault
        C,,low_gain,warning,too mild
        E,,mining_noise,warning,allowed
        F,,high_noise_floor,warning,counted""",
    "ranking": """sensor,s,s_published
        D,0.0,
        A,0.1,
        B,0.2,
        C,0.9,
        E,0.9,
        F,1.0,""",
}


def test_each_verdict_is_counted_where_it_belongs(tmp_path, capsys):
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text.replace("        ", ""))
    judged = SCORES["judge"](tmp_path, SCORES["read_truth"](tmp_path))

    def flagged(column):
        return "".join(judged["sensor"][judged[column]])

    assert (flagged("right"), flagged("other"), flagged("finding")) == ("B", "AB", "ABCF")
    assert (flagged("lowest_s"), flagged("lowest_s_published")) == ("AB", "")
    SCORES["print_totals"](judged.assign(case="day"))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "clear faults: the right cause (target 95%) 1 of 3 (33.3%)" in lines
    assert "a finding other than mining_noise (at most 10%) 1 of 2 (50.0%)" in lines


def test_faults_of_installation_are_named_misnamed_or_abstained_on(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    from accuracy_installed_scores import judge_installation

    truth = pd.DataFrame(
        {"cause": "reversed_polarity", "grade": "clear", "axes": [{"1"}] * 4}, list("ABCD")
    )
    rows = [
        ("A", "1", "reversed_polarity", "warning"),
        ("B", "2", "reversed_polarity", "fault"),
        ("C", "", "misoriented", "warning"),
        ("D", "1", "mains_hum", "warning"),
        ("E", "", "wrong_position", "warning"),
        ("F", "", "gaps", "fault"),
    ]
    findings = pd.DataFrame(rows, columns=["sensor", "axis", "cause", "severity"])
    judged = judge_installation(findings.assign(evidence=""), truth, set("EFG")).set_index("sensor")
    flagged = {name: "".join(judged.index[judged[name]]) for name in judged.select_dtypes(bool)}
    assert flagged == {"named": "A", "as_fault": "", "wrong": "BCEF", "of_installation": "ABCE"}
