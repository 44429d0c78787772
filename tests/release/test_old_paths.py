"""The release's import paths lead to today's objects, and not to copies."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from seisvitals._moved import MOVED, present_path

LINES = (Path(__file__).with_name("released") / "python.txt").read_text().splitlines()
MODULES = [line for line in LINES if not line.startswith(" ")]


def test_each_old_module_is_the_present_one():
    for old in (f"seisvitals.{name}" for name in MODULES):
        module, present = map(importlib.import_module, (old, present_path(old) or old))
        assert module is present or hasattr(present, "__path__")
        assert present.__name__ == present.__spec__.name


def test_the_table_holds_only_released_paths():
    assert set(MOVED) <= set(MODULES)


@pytest.mark.parametrize(
    "code",
    [
        "from seisvitals.scan import design; design.design_trigger",
        "import seisvitals.history.page as page; page.history_page",
        "import seisvitals.scan.trigger; seisvitals.scan.trigger.__file__",
        "from seisvitals import spans; spans.NS",
        "import seisvitals.cli.session; seisvitals.stores.paths.DayPaths; seisvitals.errors.FAILED",
    ],
)
def test_every_way_to_import_works_in_a_new_process(code):
    run = subprocess.run([sys.executable, "-W", "error", "-c", code], capture_output=True)
    assert run.returncode == 0, run.stderr


def test_an_old_pickle_loads():
    from seisvitals.results.stores.paths import DayPaths

    assert pickle.loads(b"cseisvitals.stores.paths\nDayPaths\n.") is DayPaths


def test_an_old_path_runs_as_a_module(tmp_path):
    files = [tmp_path / "config.yaml", tmp_path / "settings.md"]
    subprocess.run([sys.executable, "-m", "seisvitals.settings.reference", *files], check=True)
    assert "trigger:" in files[0].read_text()


def test_a_path_that_never_was_is_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"seisvitals\.scan\.nothing"):
        importlib.import_module("seisvitals.scan.nothing")
    assert not hasattr(importlib.import_module("seisvitals.scan"), "nothing")
