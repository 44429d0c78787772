"""Keeping the results that a new run replaces, with what changed and why."""

import shutil
from itertools import chain
from pathlib import Path
from typing import Any

from seisvitals.results.changes.reasons import why_different
from seisvitals.results.changes.tables import table_change
from seisvitals.results.stores.atomic import replacing, write_text
from seisvitals.results.stores.paths import _AREAS, ADDITIONS, OUTPUTS, DayPaths
from seisvitals.results.stores.provenance import Recipes, read_provenance


def set_aside(paths: DayPaths) -> None:
    """Copy a finished day's report, tables and provenance, then mark the day as unfinished."""
    if paths.provenance.is_file():
        _keep_a_copy(paths)
        paths.provenance.unlink()
    for name in (*ADDITIONS, _AREAS):
        (paths / name).unlink(missing_ok=True)


def _keep_a_copy(paths: DayPaths) -> None:
    last = _last_version(paths)
    copy = last and last / paths.provenance.name
    # A crash may have come between the copy and the mark.
    if not (copy and copy.is_file() and copy.read_bytes() == paths.provenance.read_bytes()):
        with replacing(paths.replaced / f"{int(last.name) + 1 if last else 1:03d}") as folder:
            folder.mkdir()
            for name in chain(*OUTPUTS.values(), ADDITIONS, [_AREAS]):
                if (paths / name).is_file():
                    shutil.copy2(paths / name, folder)


def note_replacement(paths: DayPaths, recipes: Recipes) -> dict[str, Any] | None:
    """Compare the new results with the last version, and leave `changes.txt` beside that one."""
    last = _last_version(paths)
    if last is None:
        return None
    record = read_provenance(paths, last / paths.provenance.name)
    why = why_different(record.recipes, recipes) if record else ["its provenance was damaged"]
    why = why or ["an output was missing, or the run was forced"]
    tables = [name for names in OUTPUTS.values() for name in names if name.endswith(".csv")]
    changed = [
        f"{name}: {change}"
        for name in tables
        if (change := table_change(last / name, paths / name))
    ]
    lines = [f"This version of {paths.day} was replaced because:", *(f"- {text}" for text in why)]
    lines += ["", "What changed:", *(f"- {text}" for text in changed or ["no table"])]
    write_text(last / "changes.txt", "\n".join(lines) + "\n")
    return {"folder": last.relative_to(paths.folder).as_posix(), "why": why, "changed": changed}


def _last_version(paths: DayPaths) -> Path | None:
    folders = [folder for folder in paths.replaced.glob("*") if folder.name.isdecimal()]
    return max(folders, key=lambda folder: int(folder.name), default=None)
