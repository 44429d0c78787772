import sys

import numpy as np
import pandas as pd
import pytest

from seisvitals.cli import branches
from seisvitals.cli.app import main
from seisvitals.pipeline.planning.branches import check_branch, plan_branches
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.stages.placement.study import plan_placement
from seisvitals.results.stores.branches import BranchPaths


def _in_this_process(settings, name, cores, profile_name=None):
    check_branch(settings, name)
    if plan_branches(settings, [name]):
        do_branch(BranchPaths(settings.out, name), plan_placement)
    return branches.describe_branches(settings.out, [name], [], "", settings.out)


@pytest.fixture
def place(tmp_path, monkeypatch, capsys):
    """place(*arguments) is `seisvitals place` in tmp_path, but for Snakemake: (code, output)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(branches, "run_branch", _in_this_process)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["seisvitals", "place", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, " ".join(" ".join(capsys.readouterr()).split())

    return call


@pytest.fixture
def files(tmp_path):
    """files(sensors=points, ...) writes each as a table, and gives the flags that name them."""

    def write(**tables):
        flags = []
        for name, points in tables.items():
            table = pd.DataFrame(np.reshape(points, (-1, 3)), columns=list("xyz"))
            if name == "sensors":
                table.insert(0, "sensor", [f"S{k}" for k in range(len(table))])
            table.to_csv(tmp_path / f"{name}.csv", index=False)
            flags += [f"--{name}", f"{name}.csv"]
        return flags

    return write


@pytest.fixture
def result(tmp_path):
    """result(name) reads one of the study's tables."""
    return lambda name="placement": pd.read_csv(tmp_path / "results" / "placement" / f"{name}.csv")
