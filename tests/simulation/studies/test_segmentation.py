import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from seisvitals.cli.app import app
from seisvitals.simulation.studies import segmentation_scores
from seisvitals.simulation.studies.segmentation_figures import as_in_the_paper
from seisvitals.simulation.studies.segmentation_records import KnownRecord, paper_five


def test_the_papers_two_methods_merge_its_last_two_events():
    samples, truth = paper_five(np.random.default_rng(0))
    gaussian, markov, stalta = as_in_the_paper(samples, (1.05, 0.8)).values()
    assert gaussian[:, 0] == pytest.approx(truth[:4, 0], abs=0.02)
    assert markov[:, 0] == pytest.approx(truth[:4, 0], abs=0.02)
    assert stalta[-5:, 0] == pytest.approx(truth[:, 0], abs=0.05)


def test_a_second_segment_for_one_event_is_a_false_one():
    truth = KnownRecord(np.empty(0), np.array([[1, 2], [3, 4], [5, 6]]))
    found = np.array([[1.01, 1.05], [1.05, 2], [3.03, 4.05], [5.2, 6]])
    assert segmentation_scores.score([found], [truth]) == pytest.approx(
        {
            "precision": 2 / 4,
            "recall": 2 / 3,
            "f1": 4 / 7,
            "onset_error_ms": 20,
            "end_error_ms": 500,
        }
    )


def test_the_command_writes_its_table_and_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(segmentation_scores, "CASES", (("separate", 30), ("close", 10)))
    arguments = ["study", "segmentation", "--trials", "3", "--out", str(tmp_path)]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    scores = pd.read_csv(tmp_path / "studies/segmentation.csv").set_index(["case", "method"])
    assert scores["f1"]["separate"].min() > 0.9
    assert scores["f1"]["close", "scan"] > 0.9 > scores["f1"]["close", "markov, paper's rules"]
    assert len(list(tmp_path.glob("studies/*.png"))) == 2


@pytest.mark.slow
def test_the_pipeline_splits_as_well_as_the_method_that_is_chosen():
    scores = segmentation_scores.measure_case(("close with S", 10), trials=25)
    f1 = scores.set_index("method")["f1"]
    assert f1["scan with gaussian"] >= 0.95 > f1["scan"]
