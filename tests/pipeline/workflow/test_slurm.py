"""Several days on a real one-node Slurm. `.ci/slurm` starts it, and runs this file inside."""

import os
import re
import shutil
import subprocess
import time

import pytest

from seisvitals.pipeline.planning.shards import shard_count
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.results.stores.atomic import read_json
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.skipif(
    not os.environ.get("SEISVITALS_TEST_SLURM"), reason="needs root and Slurm: run .ci/slurm"
)


def queue(states, fields):
    command = ["squeue", "--noheader", "--states", states, "--sort", "i", "--format", fields]
    return [line.split() for line in subprocess.check_output(command, text=True).splitlines()]


def ranks(job, day):
    script = subprocess.check_output(["scontrol", "write", "batch_script", job, "-"], text=True)
    return f"rank:day={day}" in script


def test_a_cancelled_job_is_retried_with_more_and_the_results_equal_a_local_run(
    tmp_path, checkout, rank, seisvitals_run, results_of, wait_for
):
    mine = Mine(sensors=4, days=3, duration_s=120, rates_hz=(250,), events_per_h=600, corner_hz=50)
    simulate(mine, tmp_path)
    for file in tmp_path.glob("waveforms/*/*/S0[12]/*/*.06[23]"):
        file.unlink()
    local = rank(tmp_path / "waveforms", tmp_path / "sensors.csv")
    samples = [sum(shard["samples"] for shard in read_json(day.plan)["shards"]) for day in local]
    sizes = range(10_000, 10**8, 10_000)
    size = next(size for size in sizes if [shard_count(n, size) for n in samples] == [2, 1, 1])
    profile = shutil.copytree(checkout / "workflow" / "profiles" / "slurm", tmp_path / "quick")
    text, count = re.subn(r"(checks:) 10", r"\1 2", (profile / "config.yaml").read_text())
    assert count == 1
    (profile / "config.yaml").write_text(f"{text}seconds-between-status-checks: 2\n")
    options = ["--from", "2024-03-01", "--to", "2024-03-03", "--profile", profile]
    options += ["--set", "cluster.partition=seismic", "--set", f"scan.shard_samples={size}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*seisvitals_run, *options], cwd=tmp_path, **pipes) as run:
        try:
            wait_for((tmp_path / "results/logs/2024-03-01/activations.log").exists, run)
            (victim,) = (job for (job,) in queue("running", "%i") if ranks(job, "2024-03-01"))
            subprocess.run(["scancel", victim], check=True)
            said = run.communicate()[0]
        finally:
            run.kill()
    assert run.returncode == 0, said
    for paths in local:
        run_stages(paths, ["report"])
        assert results_of(tmp_path / "results", paths.day) == results_of(paths.out, paths.day)

    jobs = queue("all", "%T %P %m %i")
    assert {partition for _, partition, *_ in jobs} == {"seismic"}
    assert sorted(state for state, *_ in jobs) == ["CANCELLED"] + ["COMPLETED"] * 5
    cancelled, retry = (job for job in jobs if ranks(job[-1], "2024-03-01"))
    assert int(retry[2].rstrip("M")) > 1.9 * int(cancelled[2].rstrip("M"))


def test_an_unknown_partition_is_refused_before_any_job(midnight_mine, seisvitals_run, tmp_path):
    options = ["--out", tmp_path, "--profile", "slurm", "--set", "cluster.partition=nowhere"]
    run = subprocess.run([*seisvitals_run, *options], cwd=midnight_mine, capture_output=True)
    assert run.returncode == 2
    assert b"nowhere. Correct cluster.partition." in run.stderr


def test_killing_the_command_cancels_its_queued_jobs(
    midnight_mine, seisvitals_run, tmp_path, wait_for
):
    subprocess.run(["scontrol", "update", "partition=general", "state=down"], check=True)
    command = [*seisvitals_run, "--out", tmp_path, "--profile", "slurm"]
    log = tmp_path / "logs" / "snakemake.log"
    with subprocess.Popen(command, cwd=midnight_mine) as run:
        wait_for(lambda: log.exists() and log.read_text().count("has been submitted") == 2, run)
        time.sleep(1)
        queued = queue("pending", "%i")
        run.kill()
    assert len(queued) == 2
    for _ in range(120):
        if not queue("pending", "%i"):
            return
        time.sleep(0.5)
    pytest.fail("the jobs are still queued")
