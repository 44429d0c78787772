"""What years of old files cost a run. Linux only.

    python benchmarks/large_archive.py [dated] [sds] [undated] [five_years] [--scale 0.1]

The archives are simulated, and are built in TMPDIR from hard links to one small file a day.
"""

import argparse
import datetime as dt
import io
import os
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import obspy
from speed_runs import Cost, run_python

from seisvitals.pipeline.workflow.profiles import workflow_root
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

DAY = dt.date(2024, 12, 15)  # late in the year, since an SDS archive is listed a year at a time
OLD_DAYS, OLD_FILES = 1000, 1_000_000
MOST_RATIO, MOST_MB, MOST_GRAPH_MB = 1.5, 500, 1000
STATIONS = ("S01", "S02", "S03", "S04")
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Naming = Callable[[dt.date, int], str]
NAMINGS: dict[str, Naming] = {
    "dated": lambda day, k: f"{day:%Y/%m/%d}/event-{k:05}.mseed",
    "sds": lambda day, k: f"{day:%Y}/OL/S{k:03}/GPZ.D/OL.S{k:03}..GPZ.D.{day:%Y.%j}",
    "undated": lambda day, k: f"part-{k % 4}/e{(DAY - day).days:x}x{k:x}.mseed",
}


def records_on(day: dt.date, stations: tuple[str, ...]) -> bytes:
    trace = obspy.Trace(np.arange(200, dtype=np.int32), {"channel": "GPZ", "sampling_rate": 100})
    trace.write(file := io.BytesIO(), "MSEED", reclen=512)
    record = file.getvalue()
    noon = struct.pack(">HHBBB", day.year, day.timetuple().tm_yday, 12, 0, 0)
    return b"".join(
        record[:8] + name.encode().ljust(5) + record[13:20] + noon + record[27:]
        for name in stations
    )


def add_old_files(archive: Path, naming: Naming, days: int, files_a_day: int) -> None:
    """They end two days before the simulated one, and bear the dates of their data."""
    folders = set()
    for day in (DAY - dt.timedelta(2 + k) for k in range(days)):
        source = archive.parent / "source"
        source.write_bytes(records_on(day, STATIONS))
        os.utime(source, (written := dt.datetime.combine(day, dt.time(13)).timestamp(), written))
        for path in (f"{archive}/{naming(day, k)}" for k in range(files_a_day)):
            if (folder := path.rpartition("/")[0]) not in folders:
                Path(folder).mkdir(parents=True, exist_ok=True)
                folders.add(folder)
            os.link(source, path)
        source.unlink()
    for folder in folders:
        os.utime(folder, (written, written))


def run(mine: Path, out: str, *options: object) -> Cost:
    inputs = ("run", "waveforms", "--sensors=sensors.csv", f"--out={out}", "--cores=1")
    return run_python("-m", "seisvitals", *inputs, *options, folder=mine, variables=ONE_THREAD)


def report(what: str, cost: Cost, most_mb: int, alone: Cost | None = None) -> None:
    is_met = cost.peak_mb < most_mb and (not alone or cost.cpu_s <= MOST_RATIO * alone.cpu_s)
    ratio = f", {cost.cpu_s / alone.cpu_s:.2f} times alone" if alone else ""
    verdict = "met" if is_met else "MISSED"
    print(f"  {what}: {cost.cpu_s:.1f} s{ratio}, {cost.peak_mb:.0f} MB: {verdict}", flush=True)


def one_day_among_old_files(mine: Path, part: str, scale: float) -> None:
    simulate(Mine(sensors=12, duration_s=180, start=DAY), mine)
    files_a_day = round(scale * OLD_FILES / OLD_DAYS)
    print(f"{part}: one day among {OLD_DAYS * files_a_day:,} old files", flush=True)
    alone = run(mine, "alone", f"--day={DAY}")
    if alone.cpu_s > 30:
        alone = run(mine, "alone again", f"--day={DAY}")  # the first run compiled the loops
    report("alone", alone, MOST_MB)
    add_old_files(mine / "waveforms", NAMINGS[part], OLD_DAYS, files_a_day)
    peer = None if part == "undated" else alone
    report("the first time", run(mine, "results", f"--day={DAY}"), MOST_MB, peer)
    again = run(mine, "results", f"--day={DAY}", "--set=trigger.level=4.5")
    report("redone from its scan", again, MOST_MB, peer)


def five_years(mine: Path, scale: float) -> None:
    days = round(scale * 1826)
    print(f"five_years: {days:,} days to do", flush=True)
    rows = [f"{name},{100 * k},{k * k},0" for k, name in enumerate(STATIONS)]
    (mine / "sensors.csv").write_text("\n".join(["sensor,x,y,z", *rows]))
    add_old_files(mine / "waveforms", NAMINGS["dated"], days, 1)
    report("the plan", run(mine, "results", "--dry-run"), MOST_GRAPH_MB)
    snakemake = ("-m", "snakemake", "--snakefile", workflow_root() / "Snakefile", "--cores=1")
    options = ("--dry-run", "--quiet=rules", "--config", "archive=waveforms", "sensors=sensors.csv")
    graph = run_python(*snakemake, *options, folder=mine, variables=ONE_THREAD)
    jobs = next(line for line in graph.output.splitlines() if line.startswith("total")).split()[1]
    report(f"the plan again, and a graph of {int(jobs):,} jobs", graph, MOST_GRAPH_MB)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--scale", type=float, default=1.0, help="a share of the files or days")
    arguments, parts = parser.parse_args(), [*NAMINGS, "five_years"]
    if unknown := set(arguments.parts).difference(parts):
        parser.error(f"there is no part {unknown.pop()}. Choose from {', '.join(parts)}")
    for part in arguments.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            if part == "five_years":
                five_years(Path(folder), arguments.scale)
            else:
                one_day_among_old_files(Path(folder), part, arguments.scale)


if __name__ == "__main__":
    main()
