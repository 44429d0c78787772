"""Why a job failed, in a line."""

import os
import re
import tempfile
from pathlib import Path

from seisvitals._core.errors import (
    DISK_FULL,
    FAILED,
    REFUSED,
    TOO_LITTLE,
    InputError,
    TooLittleData,
    is_disk_full,
)
from seisvitals.results.stores.atomic import _last_line
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.paths import _DISK_FULL_MARK, DayPaths

_LAST_FREE_BYTES = 1 << 20
_SLURM_LOG = re.compile(r"(?:log:|,) (/[^\n,]*/(\d+)\.log)")
# Snakemake gives Slurm's state for a single job only. For a group, the job's own log tells.
_SLURM_ENDS = (
    ("TIMEOUT|DUE TO TIME LIMIT", "ran out of time. Raise cluster.time_factor"),
    ("OUT_OF_MEMORY|oom.kill", "ran out of memory. Raise cluster.memory_factor"),
    ("NODE.FAIL", "lost its node"),
    ("CANCELLED", "was cancelled"),
)
_REFUSAL = re.compile(
    r"(?:error message was '|submission failed with exception: )(.+?)['.]*$", re.M
)


def refusal_in(log: Path) -> InputError | None:
    """Why the job would not take its input, if that is how it ended."""
    mark, _, cause = _last_line(log).partition(": ")
    kind = {REFUSED: InputError, TOO_LITTLE: TooLittleData}.get(f"{mark}: ")
    return kind(cause) if kind else None


def why_failed(paths: DayPaths | BranchPaths, output: str, output_log: Path) -> str:
    """The last line of the job's log, or else what Snakemake's `output` says of it."""
    if isinstance(paths, DayPaths):
        logs, named = sorted(paths.log("*").parent.glob("*.log")), f"logs/{paths.day}/"
    else:
        logs, named = [paths.log], f"logs/{paths.log.name}"
    for log in logs:
        if (last := _last_line(log)).startswith((FAILED, REFUSED, TOO_LITTLE)):
            return f"{last.partition(': ')[2].rstrip('.')} (see {log})"
    if (paths.out / _DISK_FULL_MARK).exists():  # and so its log is empty, or cut short
        return f"{DISK_FULL}."
    for log in filter(Path.is_file, logs):  # such as a library that cannot be imported
        if "Traceback (most recent call last)" in log.read_text(encoding="utf-8", errors="replace"):
            return f"{_last_line(log).rstrip('.')} (see {log})"
    if is_disk_full(OSError(output)) or _has_no_room(paths.out):
        return f"{DISK_FULL}."
    # Each of Snakemake's messages starts with a time.
    messages = re.split(r"^\[\w{3} ", output, flags=re.MULTILINE)
    errors = [message for message in messages if "Error in " in message and named in message]
    if not errors:
        error_lines = [line.strip() for line in output.splitlines() if "error" in line.lower()]
        why = f": {error_lines[-1]}" if error_lines else ""
        return f"Snakemake stopped before it came to this job{why} (see {output_log})"
    if job := _SLURM_LOG.search(errors[-1]):
        return _slurm_end(errors[-1], job[2], Path(job[1]))
    if refusal := _REFUSAL.search(errors[-1]):
        cause = f"Slurm refused its job: {refusal[1]}"
    elif "Error in group" in errors[-1]:
        cause = "the cluster refused or lost its job. Check the partition's limits and the account"
    else:
        cause = "a job was ended from outside, perhaps because the memory ran out"
    return f"{cause} (see {output_log})"


def _has_no_room(out: Path) -> bool:
    """Try to write, since a quota or a lack of inodes does not show in the free space."""
    try:
        with tempfile.TemporaryFile(dir=out) as file:
            file.write(os.urandom(_LAST_FREE_BYTES))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return is_disk_full(error)
    return False


def _slurm_end(error: str, job: str, log: Path) -> str:
    if not log.is_file():
        return f"Slurm job {job} never started. It was cancelled, or nodes cannot see {log.parent}"
    text = error + log.read_text(encoding="utf-8", errors="replace")
    end = next((words for sign, words in _SLURM_ENDS if re.search(sign, text)), "failed")
    return f"Slurm job {job} {end} (see {log})"
