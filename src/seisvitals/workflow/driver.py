"""Running Snakemake on a plan, and following its progress."""

import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import seisvitals
from seisvitals.stores.paths import DayPaths

_STARTED = re.compile(r"^(?:local)?rule (\w+):")
_FINISHED = re.compile(r"^(\d+) of (\d+) steps")
_DAY = re.compile(r"^\s+wildcards: day=([\d-]+)")


def workflow_root() -> Path:
    """Where the Snakefile is: in the package if it came from a wheel, else in the checkout."""
    package = Path(seisvitals.__file__).parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def run_snakemake(
    out: Path, cores: int, lock: int, on_progress: Callable[[str, int, int], None]
) -> bool:
    """Run the stored jobs; true if all succeeded. `on_progress` gets what runs, done and total."""
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", str(workflow_root() / "Snakefile")),
        *("--cores", str(cores), "--config", "planned=True"),
        # The recipes say when a stage is out of date, and the folder's own lock guards it.
        *("--rerun-triggers", "mtime", "--nolock", "--rerun-incomplete"),
        *("--keep-going", "--nocolor", "--scheduler", "greedy"),
    ]
    log = snakemake_log(out)
    log.parent.mkdir(exist_ok=True)
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    rule, doing, done, total = "", "starting", 0, 0
    with (
        log.open("w", encoding="utf-8", buffering=1) as file,
        subprocess.Popen(command, cwd=out, pass_fds=[lock], **output) as process,  # type: ignore[call-overload]
    ):
        for raw in process.stdout:
            file.write(line := raw.decode(errors="replace"))
            if found := _STARTED.match(line):
                rule = found[1]
            elif rule and (found := _DAY.match(line)):
                doing = f"{found[1]} {rule}"
            elif found := _FINISHED.match(line):
                done, total = int(found[1]), int(found[2])
            if found:
                on_progress(doing, done, total)
    return bool(process.returncode == 0)


def snakemake_log(out: Path) -> Path:
    return out / "logs" / "snakemake.log"


def why_failed(paths: DayPaths, since: float) -> str:
    """The last words of the job that failed in this run, and its log."""
    logs = [log for log in paths.log("*").parent.glob("*.log") if log.stat().st_mtime >= since - 2]
    for log in sorted(logs, key=lambda log: -log.stat().st_mtime):
        if lines := log.read_text(encoding="utf-8", errors="replace").strip().splitlines():
            return f"{lines[-1]} (see {log})"
    return f"a job was stopped from outside, or did not start (see {snakemake_log(paths.out)})"
