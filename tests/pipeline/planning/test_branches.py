import os

import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.branches import asked_branches, check_branch, plan_branches
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.workflow.failures import why_failed
from seisvitals.results.stores.branches import BRANCHES, BranchPaths

BOTH = list(BRANCHES)


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "events").mkdir()
    for name in ("sensors.csv", "events/2024.csv"):
        (tmp_path / name).write_text("one")
    return tmp_path


def settings(*assignments):
    given = ["sensors=sensors.csv", "catalogue=events", "placement.count=1", *assignments]
    return load_settings(None, given)


def write_page(settings, folder):
    (folder / "report.html").write_text(str(settings.sensors))
    return ["done"]


def finish(*assignments, work=write_page):
    chosen = settings(*assignments)
    to_do = plan_branches(chosen, asked_branches(chosen))
    for name in to_do:
        do_branch(BranchPaths(chosen.out, name), work)
    return to_do


def test_contents_and_settings_decide_what_is_redone(desk):
    assert finish() == BOTH
    os.utime(desk / "sensors.csv")
    assert finish("ranking.horizon_h=0.1") == []
    assert finish("placement.count=2") == ["placement"]
    (desk / "events" / "2024.csv").write_text("two")
    os.utime(desk / "events" / "2024.csv", (1, 1))
    assert finish() == BOTH
    (desk / "results" / "sensitivity" / "report.html").unlink()
    assert finish() == ["sensitivity"]


def test_a_failed_study_leaves_the_last_one(desk, contents):
    finish()
    before = contents(desk / "results", "work")

    def fail(_, folder):
        (folder / "report.html").write_text("half")
        raise InputError("no")

    with pytest.raises(InputError):
        finish("placement.count=2", work=fail)
    assert contents(desk / "results", "work") == before
    assert finish("placement.count=2") == ["placement"]


def test_a_folder_of_the_users_is_never_replaced(desk):
    (desk / "placement").mkdir()
    (desk / "placement" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not written by seisvitals"):
        check_branch(settings("out=."), "placement")


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [("catalogue=lost.csv", "no such file"), ("out=events/results", "lie inside")],
)
def test_refusals(assignment, cause):
    with pytest.raises(InputError, match=cause):
        check_branch(settings(assignment), "sensitivity")


def test_a_job_that_cannot_start_is_explained_by_its_traceback(desk):
    paths = BranchPaths(desk, "placement")
    paths.log.parent.mkdir()
    paths.log.write_text("Traceback (most recent call last):\n  x\nImportError: no ezdxf\n")
    assert why_failed(paths, "", desk / "log").startswith("ImportError: no ezdxf (see ")
