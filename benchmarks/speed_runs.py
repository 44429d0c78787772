"""Running a command, and what each of its processes cost. Linux only."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

_POLL_S = 0.05
_TICKS = os.sysconf("SC_CLK_TCK")


@dataclass
class Process:
    name: str = ""
    cpu_s: float = 0.0
    peak_mb: float = 0.0
    threads: int = 0
    alive_s: float = 0.0


@dataclass
class Cost:
    cpu_s: float = 0.0
    """User and system time, of the command and all that it started."""
    wall_s: float = 0.0
    peak_mb: float = 0.0
    output: str = ""
    processes: dict[int, Process] = field(default_factory=dict)

    def by_name(self) -> dict[str, list[Process]]:
        named: dict[str, list[Process]] = {}
        for process in self.processes.values():
            if process.name:
                named.setdefault(process.name, []).append(process)
        return named


def run_python(
    *arguments: object,
    folder: Path | None = None,
    variables: Mapping[str, str] | None = None,
    watch: bool = True,
) -> Cost:
    environment = {**os.environ, **(variables or {})}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    cost, started = Cost(), time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, *map(str, arguments)]
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        while not (ended := os.wait4(child.pid, os.WNOHANG if watch else 0))[0]:
            _look_at(child.pid, cost.processes)
            time.sleep(_POLL_S)
        child.returncode, usage = os.waitstatus_to_exitcode(ended[1]), ended[2]
        cost.wall_s, cost.cpu_s = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
        cost.peak_mb = usage.ru_maxrss * 1024 / 1e6
        output.seek(0)
        cost.output = output.read()
    if child.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{cost.output}")
    return cost


def run_seisvitals(
    mine: Path, out: Path, cores: int = 1, tables: Sequence[str] = (), **options: object
) -> Cost:
    inputs = [mine / "waveforms"]
    for name in ("sensors", *tables):
        inputs += [f"--{name}", mine / f"{name}.csv"]
    return run_python("-m", "seisvitals", "run", *inputs, "--out", out, "--cores", cores, **options)


def _look_at(pid: int, processes: dict[int, Process]) -> None:
    folder = Path(f"/proc/{pid}")
    with suppress(OSError, KeyError, IndexError):  # it has just ended
        status = dict(line.split(":", 1) for line in (folder / "status").read_text().splitlines())
        times = (folder / "stat").read_text().rpartition(")")[2].split()
        words = (folder / "cmdline").read_text().split("\0")
        process = processes.setdefault(pid, Process())
        process.peak_mb = int(status["VmHWM"].split()[0]) * 1024 / 1e6
        if "python" in Path(words[0]).name:
            process.name = words[2] if words[1] == "-m" else Path(words[1]).stem
            if process.name == "run_rule" and "python" not in status["Name"]:
                process.name = status["Name"].strip()  # the process that does a job, by its rule
        process.cpu_s = (int(times[11]) + int(times[12])) / _TICKS
        process.alive_s = time.clock_gettime(time.CLOCK_BOOTTIME) - int(times[19]) / _TICKS
        process.threads = max(process.threads, int(status["Threads"]))
        for children in folder.glob("task/*/children"):
            for child in children.read_text().split():
                _look_at(int(child), processes)
