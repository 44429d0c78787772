"""Why a job failed, in a line."""

import errno
import re
import shutil
from pathlib import Path

from seisvitals.errors import InputError
from seisvitals.stores.paths import DayPaths

FAILED = "Failed: "
DISK_FULL = "the disk is full. Free some space, then give the same command again"

_LAST_FREE_BYTES = 1 << 20
_SLURM_STATE = re.compile(r"SLURM-job '(\S+)' failed.*status is: '(\w+)'")
_SLURM_CURES = {
    "TIMEOUT": ". Raise cluster.time_factor",
    "OUT_OF_MEMORY": ". Raise cluster.memory_factor",
}
_REFUSAL = re.compile(r"(?:error message was '|submission failed with exception: )(.+)")


def is_disk_full(error: BaseException) -> bool:
    """SQLite and Arrow say it in their own words."""
    return getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or any(
        words in str(error) for words in ("No space left on device", "disk is full")
    )


def cause_of(error: Exception) -> str:
    if is_disk_full(error):
        return DISK_FULL
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return kind + " ".join(str(error).split())


def why_failed(paths: DayPaths, output: str, output_log: Path) -> str:
    """The job's own last words, or else what Snakemake's `output` says of it."""
    for log in sorted(paths.log("*").parent.glob("*.log")):
        last = log.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
        if last.startswith(FAILED):
            return f"{last.removeprefix(FAILED).rstrip('.')} (see {log})"
    if "No space left" in output or shutil.disk_usage(paths.out).free < _LAST_FREE_BYTES:
        return f"{DISK_FULL}."
    blocks = re.split(r"^(?=Error in (?:rule|group) )", output, flags=re.MULTILINE)[1:]
    # A block runs on into the next job's announcement, which starts with a time.
    blocks = [re.split(r"^\[\w{3} ", block, flags=re.MULTILINE)[0] for block in blocks]
    block = next((each for each in reversed(blocks) if f"/{paths.day}/" in each), "")
    if state := _SLURM_STATE.search(block):
        cause = f"Slurm job {state[1]} ended as {state[2]}{_SLURM_CURES.get(state[2], '')}"
    elif refusal := _REFUSAL.search(block):
        cause = f"Slurm refused its job: {refusal[1].rstrip('.' + chr(39))}"
    elif block:
        cause = "a job was ended from outside, perhaps for want of memory"
    else:
        said = [line.strip() for line in output.splitlines() if "error" in line.lower()]
        cause = f"Snakemake stopped before it{': ' + said[-1] if said else ''}"
    return f"{cause} (see {output_log})"
