"""Running a branch. Its folder is replaced whole, and only once the new one is complete."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._map_days import day_marks
from seisvitals.pipeline.stages.job import as_job
from seisvitals.results.stores.atomic import read_json, replacing, write_json
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.receipts import library_versions
from seisvitals.results.stores.verdicts import _known_faults
from seisvitals.results.stores.version import FORMAT_VERSION

Work = Callable[[Settings, Path], list[str]]
"""Writes the results into a folder, and returns what to tell the user."""


def run_branch_job(work: Work, name: str) -> None:
    with as_job(Path.cwd()):
        do_branch(BranchPaths(Path.cwd(), name), work)


def do_branch(paths: BranchPaths, work: Work) -> None:
    recipe = read_json(paths.recipe)
    settings = Settings.model_validate(recipe["settings"] | {"out": paths.out})
    with suppress(OSError):  # Snakemake made it empty, and a failure should leave none
        paths.folder.rmdir()
    with replacing(paths.folder) as folder:
        folder.mkdir()
        summary = list(work(settings, folder))
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        record = {
            "format_version": FORMAT_VERSION,
            "versions": library_versions(),
            "summary": summary,
            "days": day_marks(settings, paths.name),
            "outputs": {file.relative_to(folder).as_posix(): file_checksum(file) for file in files},
        }
        if paths.name == "placement":  # which the planner could not know before the days ran
            record["faulty"] = _known_faults(paths.out, settings.placement)[1]
        write_json(folder / paths.provenance.name, recipe | record)
    write_json(paths.receipt, {"digest": recipe["digest"]})
