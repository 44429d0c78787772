"""Running Snakemake on a plan, and following its progress."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from seisvitals.pipeline.workflow.jobs import DRIVEN_VARIABLE
from seisvitals.pipeline.workflow.prepare import cache_variables
from seisvitals.pipeline.workflow.profiles import Profile, workflow_root
from seisvitals.results.stores.branches import BRANCHES
from seisvitals.results.stores.lock import CANCELLING_S

_STARTED = re.compile(r"^(\s*)(?:local)?rule (\w+):")
_DAY = re.compile(r"^\s+wildcards: day=([\d-]+)")
_TOTAL = re.compile(r"^total\s+(\d+)")
_FINISHED = re.compile(r"^(\d+) of (\d+) steps")


def run_snakemake(
    out: Path, cores: int, profile: Profile | None, on_progress: Callable[[str, int, int], None]
) -> str:
    """Run the prepared jobs, and return all that Snakemake printed.

    `on_progress` gets what runs, the steps done, and their total.
    """
    on_cluster = profile is not None and profile.executor != "local"
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", str(workflow_root() / "Snakefile")),
        *("--local-cores" if on_cluster else "--cores", str(cores), "--config", "out=."),
        *(("--profile", str(profile.file)) if profile else ()),
        # The receipts say what is out of date, and the folder's own lock guards it.
        *("--rerun-triggers", "mtime", "--nolock", "--drop-metadata"),
        *("--keep-going", "--nocolor", "--scheduler", "greedy"),
    ]
    environment = os.environ | cache_variables(out)
    environment[DRIVEN_VARIABLE] = "cluster" if on_cluster else "local"
    environment.pop("SNAKEMAKE_PROFILE", None)  # only --profile may send jobs elsewhere
    (log := snakemake_log(out)).parent.mkdir(exist_ok=True)
    lines, progress = [], _Progress()
    with (
        log.open("wb", 0) as file,
        subprocess.Popen(
            command,
            cwd=out,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Out of the terminal's reach, so that it lives to cancel the cluster's jobs.
            start_new_session=on_cluster,
        ) as process,
    ):
        try:
            for raw in process.stdout or ():
                with suppress(OSError):  # a full disk must not cost the explanation too
                    file.write(raw)
                lines.append(raw.decode(errors="replace"))
                if progress.read(lines[-1]):
                    on_progress(progress.doing, progress.done, progress.total)
        except BaseException:
            if on_cluster:
                process.send_signal(signal.SIGINT)
                with suppress(subprocess.TimeoutExpired):
                    process.communicate(timeout=CANCELLING_S)
            process.kill()
            raise
    return "".join(lines)


def snakemake_log(out: Path) -> Path:
    return out / "logs" / "snakemake.log"


class _Progress:
    def __init__(self) -> None:
        self.doing, self.done, self.total = "starting", 0, 0
        self._rule = ""

    def read(self, line: str) -> bool:
        """Whether this line of Snakemake's was news."""
        if found := _STARTED.match(line):
            # A group's rules are indented, and are all announced when it is submitted.
            self._rule = "submitted" if found[1] else found[2]
            if self._rule in BRANCHES:  # a branch has no day to wait for
                self.doing, self._rule = self._rule, ""
            return not self._rule
        if self._rule and (found := _DAY.match(line)):
            self.doing, self._rule = f"{found[1]} {self._rule}", ""
        elif found := _TOTAL.match(line):
            self.total = int(found[1])
        elif found := _FINISHED.match(line):
            self.done, self.total = int(found[1]), int(found[2])
        return found is not None
