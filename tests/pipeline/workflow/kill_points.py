"""Kill `seisvitals run` at seeded points, and check that the same command then finishes the day.

    python tests/pipeline/workflow/kill_points.py --points 24

A point is a seeded time after a step of the run begins, or the moment that a half-written file
appears in that step. The victim is the command alone, or its whole process group. Rounds take turns
between a new day and one that replaces a finished day. Each round must end with the files of a run
that nobody disturbed.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

MINE = Mine(sensors=4, duration_s=120, rates_hz=(250,), events_per_h=600, corner_hz=50)
STEPS = (
    *("plan", "snakemake", "scan-0", "gather", "activations", "events", "diagnose", "weibull"),
    *("rank", "provenance", "history", "repairs", "report"),
)
# What a day lacks if its run is killed after the provenance. The same command adds it.
LAST_OUTPUTS = ("report.html", "context.json")
TWO_SHARDS = "scan.shard_samples=200000"
GRACE_S = 30


def results(out: Path) -> dict[Path, bytes]:
    files = (path for path in (out / "days").rglob("*") if path.is_file())
    return {
        path.relative_to(out): path.read_bytes()
        for path in files
        if path.name not in ("provenance.json", "report.html") and "replaced" not in path.parts
    }


def working_in(out: Path) -> list[psutil.Process]:
    return [each for each in psutil.process_iter(["cwd"]) if each.info["cwd"] == str(out)]


def half_written(out: Path) -> list[Path]:
    return [
        Path(folder, name)
        for folder, folders, files in os.walk(out)
        for name in folders + files
        if name.endswith(".partial")
    ]


def kill_at(command: list[str], out: Path, step: str, delay_s: float | None, group: bool) -> bool:
    """False if the run ended first."""
    shutil.rmtree(out / "logs", ignore_errors=True)
    marks = {"plan": out / "work" / "lock", "snakemake": out / "logs" / "snakemake.log"}
    mark = marks.get(
        step, out / "logs" / ("" if step == "history" else str(MINE.start)) / f"{step}.log"
    )
    started = time.time() - 0.05
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **quiet) as run:
        while run.poll() is None and not (mark.exists() and mark.stat().st_mtime >= started):
            time.sleep(0.01)
        while delay_s is None and run.poll() is None and not half_written(out):
            time.sleep(0.005)
        time.sleep(delay_s or 0)
        if run.poll() is not None:
            assert run.returncode == 0, f"the run failed by itself with {run.returncode}"
            return False
        (os.killpg if group else os.kill)(run.pid, signal.SIGKILL)
    had_finished = (out / "days" / str(MINE.start) / "provenance.json").exists()
    _, alive = psutil.wait_procs(working_in(out), timeout=GRACE_S)
    assert not set(alive) & set(working_in(out)), f"orphans: {alive}"
    if (out / "days" / str(MINE.start) / "provenance.json").exists():
        differences = audit_day(out, MINE.start).differences
        wrong = [line for line in differences if not any(name in line for name in LAST_OUTPUTS)]
        assert not wrong, f"a half-done day passes as done: {wrong}"
        assert had_finished or step in ("rank", "provenance"), "orphans went on to finish the day"
    return True


def run_rounds(folder: Path, points: int, per_round: int, seed: int) -> None:
    simulate(MINE, folder / "mine")
    archive, sensors = folder / "mine" / "waveforms", folder / "mine" / "sensors.csv"
    for name, assignments in (("calm", []), ("earlier", ["trigger.level=7"])):
        out = folder / name
        finish_days(
            settings := load_settings(None, assignments, archive=archive, sensors=sensors, out=out)
        )
        write_history(out, settings)
    out, choose, killed, rounds = folder / "results", random.Random(seed), 0, 0
    command = [sys.executable, "-m", "seisvitals", "run", str(archive), "--sensors", str(sensors)]
    command += ["--out", str(out), "--cores", "2", "--set", TWO_SHARDS]
    while killed < points:
        shutil.rmtree(out, ignore_errors=True)
        if replaces := (rounds := rounds + 1) % 2:
            shutil.copytree(folder / "earlier", out)
        for step in sorted(choose.sample(STEPS, min(per_round, points - killed)), key=STEPS.index):
            delay_s, group = choose.choice([None, choose.uniform(0, 1)]), killed % 2 == 1
            if kill_at(command, out, step, delay_s, group):
                killed += 1
                when = "at a half-written file" if delay_s is None else f"after {delay_s:.2f} s"
                print(f"{killed}: killed the {'group' if group else 'command'} in {step}, {when}")
        subprocess.run(command, check=True, capture_output=True)
        assert results(out) == results(folder / "calm"), "the results differ"
        assert not half_written(out) + list(out.glob("work/*/shard-*")), "files were left over"
        assert not audit_day(out, MINE.start).differences, "the audit fails"
        if replaces:
            for name in ("ranking.csv", "report.html", "provenance.json"):
                day = Path("days", str(MINE.start))
                kept = [file.read_bytes() for file in (out / day).glob(f"replaced/*/{name}")]
                assert kept == [(folder / "earlier" / day / name).read_bytes()], f"{name} is lost"
    print(f"{killed} kills, and the same results after each round.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=24)
    parser.add_argument("--per-round", type=int, default=3, choices=range(1, len(STEPS) + 1))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as scratch:
        run_rounds(Path(scratch).resolve(), options.points, options.per_round, options.seed)
