"""A stage's receipt: the recipe that it followed, and the checksums of what it wrote.

Checksums are taken once, as the stage ends. An output that is edited afterwards therefore stays
wrong in every later provenance, until its own stage runs again.
"""

import datetime as dt
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from seisvitals import __version__
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.results.stores._steps import steps_of
from seisvitals.results.stores.atomic import read_json, read_note
from seisvitals.results.stores.paths import OUTPUTS, STAGES, DayPaths

Receipt = dict[str, Any]

_LIBRARIES = ("numba", "numpy", "obspy", "pandas", "pymseed", "scipy", "snakemake", "zarr")


def new_receipt(paths: DayPaths, stage: str) -> Receipt:
    """The outputs of the stage's earlier steps keep the checksums that those steps took."""
    outputs: dict[str, str] = {}
    for step in steps_of(stage)[:-1]:
        outputs |= read_note(paths.receipt(step)).get("outputs", {})
    for name in output_files(paths, [stage]):
        if name not in outputs and name != "report.html":  # the page vouches for itself
            outputs[name] = file_checksum(paths / name)
    return {
        "digest": read_json(paths.plan)["digests"][stage],
        "finished": dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds"),
        "versions": library_versions(),
        "outputs": outputs,
    }


def library_versions() -> dict[str, str]:
    versions = {"seisvitals": __version__, "python": platform.python_version()}
    return versions | {name: version(name) for name in _LIBRARIES}


def stored_receipts(paths: DayPaths) -> dict[str, Receipt]:
    return {stage: note for stage in STAGES if (note := read_note(paths.receipt(stage)))}


def flush_to_disk(files: Iterable[Path]) -> None:
    """So that after a power cut no record lists files that never reached the disk."""
    for path in files:
        with path.open("rb") as file:
            os.fsync(file.fileno())


def output_files(paths: DayPaths, stages: Iterable[str] = STAGES) -> list[str]:
    """The stages' files that exist, named from the day's folder, without the provenance itself."""
    tops = [paths / name for stage in stages for name in OUTPUTS[stage]]
    files = [path for top in tops for path in (top, *top.rglob("*")) if path.is_file()]
    return [path.relative_to(paths.folder).as_posix() for path in files if path != paths.provenance]
