"""The speed and memory of the daily job on simulated archives, each beside its peer in one run.

    python benchmarks/daily_speed.py [PART ...] [--scale 0.1] [--in-turns] [--cache DIR]

Times are the processor's, user and system, except in `cores`, which needs an idle machine.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from statistics import median

import speed_archives as mines
from speed_runs import Cost, run_python, run_seisvitals

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.simulation.mine import Mine

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
HOURS, FILES, DAYS = 4.8, 5000, 365
_run_with_tables = partial(run_seisvitals, tables=mines.TABLES)


class Benchmark:
    def __init__(self, cache: Path, scale: float, repeats: int, in_turns: bool) -> None:
        self._in_turns = in_turns
        self._cache, self._scale, self._repeats = cache.resolve(), scale, repeats
        self._tiny = self._mine(mines.continuous(HOURS / 100))
        self._day(self._tiny)  # so that no part pays for compiling

    def continuous(self) -> None:
        big = self._mine(mines.continuous(HOURS * self._scale))
        samples, fixed_s, further_s = self._against_reading(self._tiny, big, target=2.2)
        ppsd_samples, ppsd_s = _timed("ppsd", self._tiny, big)[-1]
        peer_s = ppsd_s / ppsd_samples * samples
        print(f"  PPSD takes {ppsd_s / ppsd_samples * 1e9:.0f} ns a sample")
        _verdict("times faster than PPSD, beyond the fixed cost", peer_s / further_s, least=15)
        _verdict("times faster with it", peer_s / (fixed_s + further_s), least=15)

    def triggered(self) -> None:
        small, big = (self._mine(mines.triggered(n)) for n in (FILES / 100, FILES * self._scale))
        self._day(small)
        self._against_reading(small, big, target=2)

    def long_records(self) -> None:
        small, big = self._mine(mines.working_hour(864)), self._repeated(mines.working_hour())
        self._day(small)
        self._against_reading(small, big, target=2.5)

    def memory(self) -> None:
        one_axis = self._mine(mines.one_axis(24 * self._scale))  # too few sensors for a catalogue
        crowded = self._repeated(mines.crowded_hour(68))
        for title, mine, tables in (
            ("one axis at 6 kHz in one file", one_axis, ()),
            ("68 sensors, all saved for each event", crowded, mines.TABLES),
        ):
            with _scratch() as out:
                cost = run_seisvitals(mine, out, tables=tables)
                print(f"  {title}: {_seismograms(out):,} seismograms, {cost.cpu_s:.0f} s")
            _show_processes(cost)

    def growth(self) -> None:
        hours, files = HOURS * self._scale, FILES * self._scale
        pairs = {
            "samples": (mines.continuous(hours / 10), mines.continuous(hours)),
            "sensors": (mines.continuous(hours / 20), mines.continuous(hours / 20, sensors=120)),
            "activations": (mines.triggered(files / 10), mines.triggered(files)),
        }
        for name, pair in pairs.items():
            small, big = map(self._mine, pair)
            runs = [_timed("stages", small, small, big) for _ in range(self._repeats)]
            once, tenfold = (median(run[k][1] for run in runs) for k in (1, 2))
            title = f"times the time for ten times the {name} ({once:.1f} s to {tenfold:.1f} s)"
            _verdict(title, tenfold / once, most=11)

    def year(self) -> None:
        past = mines.tiny_days(round(DAYS * self._scale))
        following = replace(past, days=1, start=past.start + timedelta(past.days))
        mine, new = self._mine(past), self._mine(following)
        out, link = mine.with_suffix(".results"), mine / "waveforms" / "added"
        link.unlink(missing_ok=True)
        for folder in out.glob(f"*/{following.start}"):
            shutil.rmtree(folder)
        settings = load_settings(archive=link.parent, sensors=mine / "sensors.csv", out=out)
        finish_days(settings)
        write_history(out, settings)
        link.symlink_to(new / "waveforms")
        with _scratch() as scratch:
            watching = {"OPEN_LOG": str(scratch / "opened"), "OPEN_LOG_UNDER": "/waveforms/"}
            search = filter(None, (str(HERE / "open_log"), os.environ.get("PYTHONPATH")))
            watching["PYTHONPATH"] = os.pathsep.join(search)
            named = run_seisvitals(mine, out, variables=watching).by_name()
            opened = set((scratch / "opened").read_text().splitlines())
            (scratch / "Snakefile").write_text("rule all:\n    input: []\n")
            empty = [run_python("-m", "snakemake", "-c1", folder=scratch).cpu_s for _ in range(4)]
        link.unlink()
        others = [path for path in opened if not path.startswith((str(link), str(new)))]
        print(f"  one day added to {past.days}: {len(opened)} waveform files opened")
        _verdict("of them from other days", len(others), most=0)
        ours, peer = named["seisvitals"][0].cpu_s + named["snakemake"][0].cpu_s, median(empty[1:])
        title = f"times an empty Snakemake ({peer:.1f} s) for all but the jobs ({ours:.1f} s)"
        _verdict(title, ours / peer, most=5)

    def cores(self) -> None:
        """By the clock: the scan's jobs, one at a time and two at a time."""
        mine = self._mine(mines.continuous(HOURS * self._scale))
        print(f"  load before: {os.getloadavg()[0]:.2f}")
        with _scratch() as out:
            whole = [run_seisvitals(mine, out / str(n), n, watch=False).wall_s for n in (1, 2)]
            rounds = [[_scan_wall_s(out / "1", n) for n in (1, 2)] for _ in range(self._repeats)]
        one, two = map(median, zip(*rounds, strict=True))
        _verdict(
            f"times as fast a scan on two cores ({one:.1f} s to {two:.1f} s)", one / two, least=1.7
        )
        print(f"  the whole run: {whole[0]:.1f} s and {whole[1]:.1f} s")

    def _against_reading(self, small: Path, big: Path, target: float) -> tuple[int, float, float]:
        """The small day gives the fixed cost. Returns the samples, that cost, and the rest."""
        rounds = []
        for _ in range(self._repeats):
            _, (few, peer_small_s), (samples, peer_s) = _timed("read", small, small, big)
            with _scratch() as out:
                runs = partial(self._day, small), partial(_run_with_tables, big, out)
                if self._in_turns:
                    (fixed, then_s), (whole, sample_s) = (_in_turns(big, run) for run in runs)
                    fixed_s = fixed.cpu_s * sample_s / then_s  # at the machine's later speed
                    further_s = sample_s * (samples - few)
                else:
                    fixed, whole = (run() for run in runs)
                    fixed_s, further_s = fixed.cpu_s, peer_s - peer_small_s
                results = [path.stat().st_size for path in out.glob("days/**/*") if path.is_file()]
                seismograms = _seismograms(out)
            rounds.append((fixed_s, whole.cpu_s - fixed_s, further_s))
        fixed_s, ours_s, peer_s = map(median, zip(*rounds, strict=True))
        sizes = [path.stat().st_size for path in mines.waveform_files(big)]
        print(f"  {samples:,} samples in {len(sizes):,} files; {seismograms:,} seismograms")
        print(f"  fixed cost {fixed_s:.1f} s")
        for name, seconds in (("beyond that", ours_s), ("obspy.read", peer_s)):
            print(f"  {name} {seconds:.1f} s, {seconds / (samples - few) * 1e9:.1f} ns a sample")
        ratios = [ours / peer for _, ours, peer in rounds]
        each = ", ".join(f"{ratio:.2f}" for ratio in ratios)
        _verdict(f"times obspy.read (the median of {each})", median(ratios), most=target)
        print(
            f"  results: {sum(results) / 1e6:.0f} MB in {len(results)} files,"
            f" {100 * sum(results) / sum(sizes):.1f}% of the archive's {sum(sizes) / 1e6:.0f} MB"
        )
        _show_processes(whole)
        return samples, fixed_s, ours_s

    def _repeated(self, hour: Mine) -> Path:
        return mines.cached(hour, self._cache, round(24 * min(self._scale, 1)))

    def _mine(self, mine: Mine) -> Path:
        return mines.cached(mine, self._cache)

    def _day(self, mine: Path, **variables: str) -> Cost:
        with _scratch() as out:
            return _run_with_tables(mine, out, variables=variables)


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _in_turns(mine: Path, run: Callable[[], Cost]) -> tuple[Cost, float]:
    """The run's cost, and the seconds that `obspy.read` took for a sample meanwhile.

    They take turns on one core, so that a machine whose speed drifts slows both alike.
    """
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    command = [sys.executable, HERE / "speed_timed.py", "read_until_told", mine]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    try:
        with subprocess.Popen(command, env=os.environ | ONE_THREAD, text=True, **pipes) as peer:
            peer.stdout.readline()
            cost = run()
            samples, seconds = map(float, peer.communicate()[0].split())
    finally:
        os.sched_setaffinity(0, cores)
    return cost, seconds / samples


def _timed(work: str, *folders: Path) -> list[tuple[int, float]]:
    cost = run_python(HERE / "speed_timed.py", work, *folders, variables=ONE_THREAD, watch=False)
    lines = [line.split() for line in cost.output.splitlines() if line.startswith("timed ")]
    return [(int(samples), float(seconds)) for _, samples, seconds in lines]


def _scan_wall_s(out: Path, cores: int) -> float:
    (day,) = (out / "days").iterdir()
    jobs = range(len(list((out / "logs" / day.name).glob("scan-*.log"))))
    job = (HERE.parent / "scripts" / "run_rule.py", "scan", out, day.name)

    def scan(shard: int) -> None:
        run_python(*job, shard, variables=ONE_THREAD, watch=False)

    started = time.perf_counter()
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(scan, jobs))
    return time.perf_counter() - started


def _seismograms(out: Path) -> int:
    import pyarrow.parquet as pq

    return sum(pq.read_metadata(path).num_rows for path in out.glob("days/*/scan/seismograms.*"))


def _show_processes(cost: Cost) -> None:
    print(f"    {'process':18}{'jobs':>5}{'CPU s':>8}{'peak MB':>9}{'threads':>9}{'cores':>7}")
    for name, its in cost.by_name().items():
        cpu_s, alive_s = sum(each.cpu_s for each in its), sum(each.alive_s for each in its)
        peak_mb, threads = max(each.peak_mb for each in its), max(each.threads for each in its)
        cores = cpu_s / alive_s
        print(f"    {name:18}{len(its):5}{cpu_s:8.1f}{peak_mb:9.0f}{threads:9}{cores:7.2f}")
    _verdict("MB in the largest process", cost.peak_mb, most=1000)


def _verdict(title: str, value: float, least: float = 0, most: float | None = None) -> None:
    is_met = value >= least if most is None else value <= most
    target = f"at least {least}" if most is None else f"at most {most}"
    print(f"  {value:.4g} {title} [{target}: {'met' if is_met else 'MISSED'}]", flush=True)


def main() -> None:
    parts = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; else all but cores")
    parser.add_argument("--scale", type=float, default=1.0, help="of the archives' sizes, from 0.1")
    parser.add_argument("--repeats", type=int, default=3, help="times are medians of so many runs")
    parser.add_argument("--cache", type=Path, default=HERE.parent / "build" / "speed-archives")
    parser.add_argument("--in-turns", action="store_true", help="share a core with obspy.read")
    options = parser.parse_args()
    if not set(options.parts) <= set(parts) or options.scale < 0.1 or options.repeats < 1:
        parser.error(f"give parts of {', '.join(parts)}, a scale from 0.1 and at least one repeat")
    benchmark = Benchmark(options.cache, options.scale, options.repeats, options.in_turns)
    for part in options.parts or [part for part in parts if part != "cores"]:
        print(part, flush=True)
        getattr(benchmark, part)()


if __name__ == "__main__":
    main()
