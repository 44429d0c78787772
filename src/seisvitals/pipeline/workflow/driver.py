"""Running Snakemake on a plan, and following its progress."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO

from seisvitals.pipeline.workflow._starter import NEWS_VARIABLE, starter
from seisvitals.pipeline.workflow.jobs import DRIVEN_VARIABLE, Jobs
from seisvitals.pipeline.workflow.prepare import cache_variables
from seisvitals.pipeline.workflow.profiles import Profile, workflow_root
from seisvitals.results.stores.lock import CANCELLING_S
from snakemake_logger_plugin_seisvitals import PIPE_VARIABLE


def run_snakemake(
    out: Path, cores: int, profile: Profile | None, on_progress: Callable[[str, int, int], None]
) -> str:
    """Run the prepared jobs, and return all that Snakemake printed.

    `on_progress` gets what runs, the steps done, and their total.
    """
    snakefile, with_starter = workflow_root() / "Snakefile", Jobs.read(out).has_history
    return _run_snakefile(snakefile, out, cores, profile, on_progress, with_starter)


def _run_snakefile(
    snakefile: Path,
    out: Path,
    cores: int,
    profile: Profile | None,
    on_progress: Callable[[str, int, int], None],
    with_starter: bool = False,
) -> str:
    on_cluster = profile is not None and profile.executor != "local"
    root = workflow_root()
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", str(snakefile)),
        *("--local-cores" if on_cluster else "--cores", str(cores), "--config", "out=."),
        *(("--profile", str(profile.file), *profile.options) if profile else ()),
        *("--workflow-profile", str(root / "profiles" / "default" / "config.yaml")),
        *("--logger", "seisvitals", "--drop-metadata", "--nocolor"),
    ]
    environment = os.environ | cache_variables(out, on_cluster)
    environment[DRIVEN_VARIABLE] = "cluster" if on_cluster else "local"
    environment.pop("SNAKEMAKE_PROFILE", None)  # only --profile may send jobs elsewhere
    (log := snakemake_log(out)).parent.mkdir(exist_ok=True)
    lines: list[str] = []
    with ExitStack() as stack:
        reading, writing = os.pipe()
        news = stack.enter_context(os.fdopen(reading))
        if with_starter:
            # By name: if the starter held the pipe open, the news would not end with Snakemake.
            pipe = Path("/proc/self/fd").resolve() / str(reading)
            variables = environment | {NEWS_VARIABLE: str(pipe)}
            environment |= stack.enter_context(starter(root / "scripts/run_rule.py", variables))
        with os.fdopen(writing, "w"):
            process = subprocess.Popen(
                command,
                cwd=out,
                env=environment | {PIPE_VARIABLE: str(writing)},
                pass_fds=[writing],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                # Out of the terminal's reach, so that it lives to cancel the cluster's jobs.
                start_new_session=on_cluster,
            )
        copier = threading.Thread(target=_copy, args=(process.stdout, log, lines), daemon=True)
        copier.start()
        progress: dict[str, Any] = {"doing": "starting", "done": 0, "total": 0}
        try:
            for line in news:
                progress |= json.loads(line)
                on_progress(*progress.values())
            copier.join()
        except BaseException:
            if on_cluster:
                process.send_signal(signal.SIGINT)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(CANCELLING_S)
            process.kill()
            raise
        finally:
            process.wait()
    return "".join(lines)


def _copy(console: BinaryIO, log: Path, lines: list[str]) -> None:
    """A full disk must not cost the explanation too, so the lines are also kept."""
    with suppress(OSError):
        log.write_bytes(b"")
    with console:
        for raw in console:
            lines.append(raw.decode(errors="replace"))
            with suppress(OSError), log.open("ab", 0) as file:
                file.write(raw)


def snakemake_log(out: Path) -> Path:
    return out / "logs" / "snakemake.log"
