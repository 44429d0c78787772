import sys
import time
from pathlib import Path

import pytest

from seisvitals.results.stores.paths import ADDITIONS


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def seisvitals_run():
    """The command for a mine, from within its folder."""
    return [sys.executable, "-m", "seisvitals", "run", "waveforms", "--sensors", "sensors.csv"]


@pytest.fixture(scope="session")
def wait_for():
    """wait_for(condition, process) gives the condition's value, and fails if the process ends."""

    def wait(condition, process):
        while not (value := condition()):
            assert process.poll() is None, "the run ended too soon"
            time.sleep(0.05)
        return value

    return wait


@pytest.fixture(scope="session")
def results_of(contents):
    """A day's own files, which must be the same from run to run."""
    left_out = ("provenance.json", "report.html", "replaced", *ADDITIONS)
    return lambda out, day: contents(out / "days" / day, *left_out)
