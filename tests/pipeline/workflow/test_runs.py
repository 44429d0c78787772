"""Real runs, through `seisvitals run` and through plain Snakemake."""

import os
import pty
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from seisvitals.pipeline.stages.history import HISTORY_RECEIPT, write_history

FIRST, SECOND = "2024-03-01", "2024-03-02"
TEXT = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def snakemake(checkout, moved_mine):
    """The command in the checkout, and its settings for the mine."""
    names = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    config = [f"{key}={moved_mine / name}" for key, name in names.items()]

    def start(*options):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *options, "--config", *config]
        return subprocess.Popen(command, cwd=checkout, **TEXT)

    return start


def finish(process):
    out, err = process.communicate()
    return process.returncode, out + err


def test_a_failed_day_does_not_stop_the_next_and_the_end_says_why(
    moved_mine, finished_mine, seisvitals_run, results_of, snakemake, wait_for
):
    out = moved_mine / "results"
    shutil.rmtree(out / "days" / SECOND)
    (out / "days" / FIRST / "psd.zarr" / "psd" / "c.0").unlink()
    shutil.rmtree(out / "days" / FIRST / "activations.zarr")
    (moved_mine / "own").mkdir()
    (moved_mine / "own" / "config.yaml").write_text("printshellcmds: true")
    options = ["--cores", "2", "--set", "scan.shard_samples=200000", "--profile", "own"]
    run = subprocess.Popen([*seisvitals_run, *options], cwd=moved_mine, **TEXT)

    wait_for((out / "logs" / "snakemake.log").exists, run)
    run.send_signal(signal.SIGSTOP)  # so that it is sure to outlast the second run
    code, said = finish(snakemake())
    run.send_signal(signal.SIGCONT)
    assert code == 2
    assert f"another run is using this folder (process {run.pid} " in said

    code, said = finish(run)
    assert code == 1
    assert re.search(f"{FIRST} failed: .*psd/c.0: this chunk is lost.*activations.log", said)
    assert re.search(rf"{SECOND} rank \(\d+ of \d+ done\)", said)
    assert f"Report: {out / 'days' / SECOND / 'report.html'}" in said
    assert "\x1b" not in said
    assert "run_rule.py scan" in (out / "logs" / "snakemake.log").read_text()
    assert results_of(out, SECOND) == results_of(finished_mine / "results", SECOND)
    assert not (out / "days" / FIRST / "provenance.json").exists()
    assert (out / "days" / FIRST / "replaced" / "001" / "report.html").exists()


@pytest.mark.slow
def test_plain_snakemake_survives_a_kill_and_keeps_days_without_raw_data(
    moved_mine, seisvitals_run, snakemake, contents, wait_for
):
    out = moved_mine / "results"
    shutil.rmtree(moved_mine / "waveforms" / FIRST)
    shutil.rmtree(out / "work")
    write_history(out)
    (out / HISTORY_RECEIPT).unlink()
    before, everything = contents(out / "days"), contents(out)
    (config := moved_mine / "mine.yaml").write_text("ranking: {horizon_h: 0.25}")
    code, said = finish(snakemake("-n", "--configfile", config))
    assert code == 0
    rules = re.findall(r"^ *(?:rule|checkpoint) (\w+):", said, re.MULTILINE)
    assert sorted(rules) == ["all", "history", "provenance", "rank", "repairs", "report", "weibull"]
    assert contents(out) == everything

    run = snakemake("--configfile", config)
    wait_for((out / "logs" / SECOND / "weibull.log").exists, run)
    run.send_signal(signal.SIGSTOP)
    second = subprocess.run(seisvitals_run, cwd=moved_mine, **TEXT)
    run.kill()
    finish(run)
    assert second.returncode == 2
    assert "another run is using this folder" in second.stderr

    code, said = finish(snakemake("--configfile", config))
    assert code == 0
    assert f"Report: {out / 'days' / SECOND / 'report.html'}" in said
    after = contents(out / "days")
    assert b"ranking.horizon_h went from auto" in after[f"{SECOND}/replaced/001/changes.txt"]
    assert all(after[name] == data for name, data in before.items() if name.startswith(FIRST))


@pytest.mark.slow
def test_a_terminal_shows_progress_and_ctrl_c_loses_nothing(
    moved_mine, finished_mine, seisvitals_run, results_of
):
    out = moved_mine / "results"
    (out / "days" / FIRST / "ranking.csv").unlink()
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    environment = os.environ | {"TERM": "xterm"}
    run = subprocess.Popen(
        seisvitals_run,
        cwd=moved_mine,
        env=environment,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    )
    os.close(theirs)
    screen = b""
    while f"{FIRST} rank".encode() not in screen:
        screen += os.read(ours, 4096)
    os.killpg(run.pid, signal.SIGINT)
    with suppress(OSError):  # the terminal closes
        while text := os.read(ours, 4096):
            screen += text
    os.close(ours)
    assert run.wait() == 130
    assert b"%" in screen
    assert b"The same command carries on" in screen
    assert b"Traceback" not in screen
    assert not list(out.rglob("*.partial"))

    assert subprocess.run(seisvitals_run, cwd=moved_mine, **TEXT).returncode == 0
    assert results_of(out, FIRST) == results_of(finished_mine / "results", FIRST)


@pytest.mark.slow
def test_the_map_waits_for_the_days_but_not_for_one_that_fails(moved_mine, seisvitals_run):
    day = moved_mine / "results" / "days" / "2024-03-02"
    (day / "psd.zarr" / "psd" / "c.0").unlink()
    shutil.rmtree(day / "activations.zarr")
    command = [*seisvitals_run, "--catalogue", "catalogue.csv", "--set", "sensitivity.rank=3"]
    run = subprocess.run(command, cwd=moved_mine, capture_output=True, text=True)
    assert run.returncode == 1 and f"{day.name} failed" in run.stderr
    assert "sensitivity failed" not in run.stderr
    assert (moved_mine / "results" / "logs" / "sensitivity.log").exists()
