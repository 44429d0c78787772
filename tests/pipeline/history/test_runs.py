"""The history at the end of a real run."""

import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from seisvitals.cli.app import app
from seisvitals.pipeline.summary import read_summary

pytestmark = pytest.mark.slow

LATEST = "2024-03-02"


def test_a_new_fault_exits_3_if_asked_and_a_failed_webhook_fails_nothing(moved_mine, monkeypatch):
    monkeypatch.chdir(moved_mine)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    command = ["run", "waveforms", "--sensors", "sensors.csv", "--cores", "1"]
    assert CliRunner().invoke(app, [*command, "--fail-on-new-faults"]).exit_code == 0
    with (moved_mine / "results" / "days" / LATEST / "findings.csv").open("a") as table:
        table.write(f"S01,Z,spikes,fault,{LATEST}T00:00:00Z,{LATEST}T00:01:00Z,Seen.,Mend.\n")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        webhook = f"notify.webhook=http://127.0.0.1:{deaf.getsockname()[1]}/a-token"
        result = CliRunner().invoke(app, [*command, "--set", webhook])
    assert result.exit_code == 0
    assert "New: S01 spikes." in result.output
    assert "was not delivered" in result.output
    files = (path for path in moved_mine.rglob("*") if path.is_file())
    assert not any(b"a-token" in path.read_bytes() for path in files)
    assert CliRunner().invoke(app, [*command, "--fail-on-new-faults"]).exit_code == 3


def test_plain_snakemake_writes_the_history_of_days_whose_raw_data_are_gone(moved_mine):
    shutil.rmtree(moved_mine / "waveforms" / "2024-03-01")
    names = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    config = [f"{key}={moved_mine / name}" for key, name in names.items()]
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--config", *config]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "checkpoint history:" in done.stderr
    assert f"History: {moved_mine / 'results' / 'index.html'}" in done.stdout
    assert read_summary(moved_mine / "results")["days"] == 2
