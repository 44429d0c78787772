"""One results folder, and more than one mine."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from seisvitals.cli import demo_folder
from seisvitals.cli import demo_mine as demo
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine

RUN = ("run", "waveforms", "--sensors", "sensors.csv", "--cores=1")
DAY = "2024-06-01"


def small_mine():
    """Its sensors have the names that the user's have, and its day is later."""
    shape = {"sensors": 6, "duration_s": 60, "rates_hz": (250,), "corner_hz": 50}
    faults = (Fault("no_data", "S06"),)
    return Mine(seed=5, start=pd.Timestamp(DAY).date(), faults=faults, **shape)


@pytest.fixture(scope="module")
def finished_demo(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(demo, "demo_mine", small_mine)
        settings = demo.with_demo_mine(load_settings(out=tmp_path_factory.mktemp("demo")))
    finish_days(settings)
    write_history(settings.out, settings)
    return settings.out


@pytest.fixture
def after_demo(command, finished_demo):
    out = shutil.copytree(finished_demo, Path("shared"))
    (out / "README.md").write_text("mine")
    return out


@pytest.mark.slow
def test_a_run_moves_the_demo_aside_and_loses_nothing(command, after_demo, contents):
    before = contents(after_demo, "README.md")
    code, out, _ = command(*RUN, "--out=shared", "--dry-run")
    assert (code, contents(after_demo, "README.md")) == (0, before)
    assert "would be moved" in out and "2 days to do." in out
    code, out, err = command(*RUN, "--out=shared", "--day=2024-03-02")
    assert (code, out.count("demo's results"), "Warning" in err) == (0, 1, False)
    assert contents(after_demo / "demo") == before
    assert [day.name for day in after_demo.glob("days/*")] == ["2024-03-02"]
    assert (after_demo / "README.md").exists() and "S06" not in out


@pytest.mark.slow
def test_a_study_moves_it_too_but_never_onto_a_folder_that_exists(command, after_demo):
    (after_demo / "demo").mkdir()
    points = pd.read_csv("sensors.csv")[["x", "y", "z"]]
    (points + 40).to_csv("points.csv", index=False)
    flags = ["--sensors=sensors.csv", "--sources=points.csv", "--candidates=points.csv"]
    code, out, _ = command("place", *flags, "--count=1", "--out=shared")
    assert code == 0 and "demo-2" in out
    assert (after_demo / "demo-2" / "days" / DAY).is_dir() and not (after_demo / "days").exists()
    assert demo_folder.folder_for_demo(after_demo) == after_demo / "demo-2"


@pytest.mark.slow
def test_the_demos_own_inputs_and_a_mistyped_path_leave_it_in_place(command, after_demo):
    mine = after_demo / "simulated-mine"
    assert (
        command("run", f"{mine}/waveforms", f"--sensors={mine}/sensors.csv", "--out=shared")[0] == 0
    )
    assert command("run", "nowhere", "--sensors=sensors.csv", "--out=shared")[0] == 2
    assert not (after_demo / "demo").exists()
    assert demo_folder.folder_for_demo(after_demo) == after_demo


def test_a_move_that_was_cut_short_is_finished(after_demo, contents, monkeypatch):
    before, rename = contents(after_demo, "README.md"), Path.rename

    def crash(path, target):
        if path.name == demo_folder.PLANS:
            raise KeyboardInterrupt
        return rename(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "rename", crash)
        demo_folder.move_demo_aside(after_demo)
    assert demo_folder.is_in_the_way(after_demo, [])
    assert contents(demo_folder.move_demo_aside(after_demo)) == before


def test_the_demo_keeps_out_of_a_users_results(command, contents, monkeypatch):
    monkeypatch.setattr(demo, "demo_mine", small_mine)
    before = contents(Path("results"))
    code, out, _ = command("demo", "--cores=1", "--set=sensitivity.spacing_m=200")
    assert code == 0 and f"results/demo/days/{DAY}/report.html" in out
    assert contents(Path("results"), "demo") == before
    assert demo_folder.folder_for_demo(Path("results")) == Path("results/demo")


@pytest.mark.slow
def test_another_networks_days_get_a_warning_and_not_the_last_word(command, finished_demo):
    shutil.copytree(finished_demo / "days", "results/days", dirs_exist_ok=True)
    code, out, err = command(*RUN, "--fail-on-new-faults")
    assert code == 0
    assert f"also holds 1 day of another network ({DAY})" in err
    assert out.endswith("results/days/2024-03-02/report.html\n")
    assert DAY not in out and "S06" not in out
