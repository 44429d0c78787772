"""Several days on a real one-node Slurm. `.ci/slurm` starts it, and runs this file inside."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
import yaml

from seisvitals._core.errors import InputError
from seisvitals.cli.session import run_days
from seisvitals.inputs.archive import _update
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.shards import shard_count
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.pipeline.workflow._slurm import status_command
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


def test_the_manuals_profile_with_a_sites_memory_and_headers_read_in_jobs(
    midnight_mine, checkout, tmp_path, monkeypatch
):
    (example,) = re.findall(
        r"```yaml\n(.*?)```", (checkout / "docs/operations.md").read_text(), re.S
    )
    options = yaml.safe_load(example.replace("short", "general")) | {
        "default-resources": {"mem_mb_per_cpu": 100},
        "slurm-init-seconds-before-status-checks": 2,
        "seconds-between-status-checks": 2,
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(options))
    monkeypatch.setattr(_update, "_PARALLEL_FROM_FILES", 0)
    earlier = len(queue("all", "%i"))
    inputs = {"archive": midnight_mine / "waveforms", "sensors": midnight_mine / "sensors.csv"}
    assignments = ["cluster.partition=seismic", "last_day=2024-03-01"]
    settings = load_settings(None, assignments, **inputs, out=tmp_path / "results")
    assert run_days(settings, 1, profile_name=str(tmp_path)) == 0
    jobs = queue("all", "%P %m %k")[earlier:]
    assert [partition for partition, *_ in jobs] == ["seismic", "general", "seismic"]
    assert "index" in jobs[0][2]
    assert all(int(memory.rstrip("M")) >= 1500 for _, memory, _ in jobs)
    assert (tmp_path / "results/work/cache/snakemake").is_dir()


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


def test_a_cluster_that_forgets_its_jobs_too_soon_is_refused():
    """This comes last, since it changes the test's cluster."""
    assert status_command() == "squeue"
    config = Path("/etc/slurm/slurm.conf")
    config.write_text(config.read_text().replace("MinJobAge=3600", "MinJobAge=60"))
    subprocess.run(["scontrol", "reconfigure"], check=True)
    with pytest.raises(InputError, match="forgets a job 60 s after"):
        status_command()
