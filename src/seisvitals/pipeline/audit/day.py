"""Auditing a day: its inputs and outputs against its provenance, and a recomputation."""

import datetime as dt
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive._update import Scope, update_index
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.index import ArchiveIndex
from seisvitals.inputs.settings.loading import settings_from
from seisvitals.pipeline.audit._catalogue import check_catalogue
from seisvitals.pipeline.audit.outputs import (
    addition_differences,
    output_differences,
    recorded_outputs,
)
from seisvitals.pipeline.audit.recompute import RECOMPUTED_STAGES, recomputed_differences
from seisvitals.pipeline.planning._finished import keep_recorded_bad_files
from seisvitals.pipeline.planning.inventory import Inventory, NoSensorMatches
from seisvitals.pipeline.planning.plan import Planner, index_cache
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS, digests_of, recorded_table
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.results.changes.reasons import differing_keys, input_changes
from seisvitals.results.stores.paths import STAGES, DayPaths, stored_days
from seisvitals.results.stores.provenance import Provenance, Recipes, read_provenance, settings_of
from seisvitals.results.stores.receipts import stored_receipts
from seisvitals.results.stores.version import refuse_newer

StepProgress = Callable[[str, int, int], None]


@dataclass
class Audit:
    inputs: int
    outputs: int
    """How many of each the provenance lists."""
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    recomputed: bool = False


def audit_day(
    out: Path,
    day: dt.date,
    archive: Path | None = None,
    *,
    recompute: bool = False,
    cores: int = 1,
    show: StepProgress = lambda *_: None,
) -> Audit:
    """Writes only in a temporary folder, so the results and the archive may be read-only."""
    paths = DayPaths(out, str(day))
    record = _required_provenance(paths)
    if archive and not archive.exists():
        raise InputError(f"{archive}: there is no such archive. Give the folder of the waveforms.")
    inputs = record.recipes["report"]["inputs"]
    audit = Audit(len(inputs), len(recorded_outputs(record)))
    damaged = dict(output_differences(paths, record))
    audit.differences += [f"{how}: {name}" for name, how in damaged.items()]
    added = addition_differences(paths)
    audit.differences += [line for line in added if line not in audit.differences]
    audit.differences += _record_differences(record)
    differences, notes = check_catalogue(paths, record)
    audit.differences += differences
    audit.notes += notes
    archive = archive or next((path for path in record.archives if path.exists()), None)
    if archive is None:
        audit.differences += [f"missing input: {file['path']}" for file in inputs]
        audit.notes.append(
            f"The archive is no longer at {record.archives[0]}. If it moved, give --archive."
        )
        return audit
    with tempfile.TemporaryDirectory(prefix="seisvitals-audit-") as scratch:
        fresh = DayPaths(Path(scratch), paths.day)
        can_recompute = _check_inputs(audit, record, paths, fresh, archive.resolve(), cores, show)
        if recompute and can_recompute:
            for done, stage in enumerate(RECOMPUTED_STAGES):
                show(f"recomputing: {stage}", done, len(RECOMPUTED_STAGES))
                run_stages(fresh, [stage])
            audit.differences += recomputed_differences(paths, fresh, record, damaged)
            audit.notes += _version_notes(record, fresh)
            audit.recomputed = True
        elif recompute:
            audit.notes.append(f"Not recomputed: {archive} holds no waveforms of this day.")
    return audit


def _required_provenance(paths: DayPaths) -> Provenance:
    refuse_newer(paths)
    if record := read_provenance(paths):
        return record
    if paths.provenance.exists():
        raise InputError(
            f"{paths.provenance}: this is damaged, so the day cannot be checked. Restore it from"
            " a backup, or run the day again."
        )
    if paths.folder.exists():
        raise InputError(f"{paths.provenance}: the day is unfinished. Run it again, then audit it.")
    days = stored_days(paths.out)
    held = f"Its days run from {days[0]} to {days[-1]}." if days else "Give the results with --out."
    raise InputError(f"{paths.out}: there are no results for {paths.day}. {held}")


def _record_differences(record: Provenance) -> list[str]:
    digests = digests_of(record.recipes)
    stages = [stage for stage in STAGES if digests[stage] != record.receipts[stage]["digest"]]
    return [
        f"edited provenance.json: the {stage} recipe is not the one run" for stage in stages[:1]
    ]


def _check_inputs(
    audit: Audit,
    record: Provenance,
    stored: DayPaths,
    fresh: DayPaths,
    archive: Path,
    cores: int,
    show: StepProgress,
) -> bool:
    """Plan the day into `fresh` as it was recorded. False if the archive has none of it."""
    values = settings_of(record.recipes) | {"archive": archive, "out": fresh.out}
    settings = settings_from(values, str(stored.provenance))
    index_cache(fresh.out).parent.mkdir()
    with suppress(OSError):  # it saves reading the other days' headers again
        shutil.copyfile(index_cache(stored.out), index_cache(fresh.out))
    date_order = settings.waveforms.date_order
    with closing(ArchiveIndex(archive, index_cache(fresh.out), date_order)) as index:
        reading = partial(show, "reading headers")
        scope = Scope(*record.recipes["scan"]["interval_ns"])

        def survey() -> tuple[Planner, tuple[Inventory, Recipes] | None]:
            update_index(index, cores=cores, on_progress=reading, scope=scope)
            planner = Planner(settings, recorded_table(record.recipes), index)
            with suppress(NoSensorMatches):
                return planner, planner.survey(dt.date.fromisoformat(stored.day))
            return planner, None

        planner, surveyed = index.database.despite_damage(survey)
    recorded = record.recipes["report"]["inputs"]
    input_paths = {file["path"] for file in (surveyed[1]["report"]["inputs"] if surveyed else [])}
    input_paths |= {file["path"] for file in recorded if os.path.lexists(index.root / file["path"])}
    present = []
    for done, path in enumerate(sorted(input_paths)):
        show("checking inputs", done, len(input_paths))
        present.append(_as_input(index.root, path))
    changes = input_changes(recorded, present)
    if renamed := changes.pop("renamed"):
        audit.notes.append(f"Inputs with new names and the same bytes: {len(renamed):,}.")
    audit.differences += [f"{kind} input: {path}" for kind in changes for path in changes[kind]]
    if surveyed:
        audit.differences += _unreadable_differences(record.recipes, surveyed[1], index.root)
        if not any(changes.values()):
            keep_recorded_bad_files(record.recipes, surveyed[1], surveyed[0].day)
        if "catalogue" in record.recipes["rank"]:  # the mine's own files have moved on since
            surveyed[1]["rank"]["catalogue"] = record.recipes["rank"]["catalogue"]
        planner.store(fresh, *surveyed)
    return surveyed is not None


def _as_input(root: Path, path: str) -> dict[str, Any]:
    """Read afresh: a disk can change a file's bytes without changing its dates."""
    size = (root / path).stat().st_size if (root / path).exists() else 0
    return {"path": path, "size": size, "checksum": read_headers(root / path).checksum}


def _unreadable_differences(old: Recipes, new: Recipes, root: Path) -> list[str]:
    """Files without samples have no checksum, but the day's findings name them."""
    before, after = (
        {file["path"].rpartition("/")[2]: file["path"] for file in recipes["rank"]["bad_files"]}
        for recipes in (old, new)
    )
    listed = {file["path"] for recipes in (old, new) for file in recipes["report"]["inputs"]}
    return [
        f"{'missing' if name in before else 'new'} unreadable input: {path}"
        for name in sorted(before.keys() ^ after.keys())
        if (path := (before | after)[name]) not in listed
        and (name in after or not os.path.lexists(root / path))
    ]


def _version_notes(record: Provenance, fresh: DayPaths) -> list[str]:
    """What may explain a difference, other than the inputs."""
    notes = []
    for stage, receipt in stored_receipts(fresh).items():
        then = record.receipts[stage]["versions"] | {"method": record.recipes[stage]["method"]}
        now = receipt["versions"] | {"method": METHOD_VERSIONS[stage]}
        if names := differing_keys(then, now):
            versions = ", ".join(f"{name} {then.get(name)} (now {now.get(name)})" for name in names)
            notes.append(f"The {stage} stage was made with {versions}.")
    return notes
