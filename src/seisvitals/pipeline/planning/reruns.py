"""Which of a day's stages are out of date, and why. Contents decide it, never a file's date."""

import os
from dataclasses import dataclass, field

from seisvitals._core.phrases import some_of
from seisvitals.results.changes.reasons import input_changes, why_different
from seisvitals.results.stores.atomic import discard, read_json, read_note, write_json
from seisvitals.results.stores.paths import OUTPUTS, STAGES, DayPaths
from seisvitals.results.stores.provenance import Recipes, read_provenance
from seisvitals.results.stores.receipts import Receipt, stored_receipts
from seisvitals.results.stores.retries import files_to_retry


@dataclass(frozen=True)
class PlannedDay:
    day: str
    shards: list[dict[str, int]] = field(default_factory=list)
    """Each one's samples and sensors. There are none if the stored scan cannot be repeated."""
    layout: str = ""
    stages: tuple[str, ...] = ()
    """Those that have to run."""
    reasons: list[str] = field(default_factory=list)
    is_kept: bool = False
    """Its raw data are gone, and its results stay as they are."""


def assess_day(paths: DayPaths) -> PlannedDay:
    """Compare the recipes in `work/` with those that the day's results were made by."""
    note, record = read_json(paths.plan), read_provenance(paths)
    receipts = record.receipts if record else stored_receipts(paths)
    stages, lost = STAGES, []
    while stages and receipts.get(stages[0], {}).get("digest") == note["digests"][stages[0]]:
        if lost := _lost(paths, stages[0]):
            break
        stages = stages[1:]
    if not record:
        stages = stages or STAGES[-1:]
        reasons = ["it was left unfinished" if receipts or paths.folder.exists() else "it is new"]
    else:
        reasons = why_different(record.recipes, _work_recipes(paths)) if stages else []
        reasons += [f"{name} is missing" for name in lost]
    if note["shards"] and "scan" not in stages and (unread := files_to_retry(paths)):
        stages, reasons = STAGES, [f"the last scan could not read {some_of(unread)}"]
    return PlannedDay(paths.day, note["shards"], note["layout"], stages, reasons)


def restore_receipts(paths: DayPaths, day: PlannedDay) -> None:
    """Leave just the receipts of the stages that stand: Snakemake then runs all the others."""
    receipts = _receipts(paths)
    for stage in reversed(day.stages):
        paths.receipt(stage).unlink(missing_ok=True)
    for stage in STAGES[: len(STAGES) - len(day.stages)]:
        write_json(paths.receipt(stage), receipts[stage])
        os.utime(paths.receipt(stage), (1, 1))  # of one age, so that none looks out of date
    if "scan" not in day.stages:
        discard_shards(paths)


def discard_shards(paths: DayPaths) -> None:
    for shard in list(paths.work.glob(paths.shard("*").name)):
        discard(shard)


def scanned_recipes(paths: DayPaths) -> Recipes | None:
    """The recipes of the day's stored scan, if it has one, even if later stages are unfinished."""
    if _lost(paths, "scan"):
        return None
    if record := read_provenance(paths):
        return record.recipes
    planned = read_note(paths.plan).get("digests", {}).get("scan")
    is_scanned = planned and planned == read_note(paths.receipt("scan")).get("digest")
    return _work_recipes(paths) if is_scanned else None


def own_data_are_gone(old: Recipes, new: Recipes) -> bool:
    """All that is left of the day is what its neighbours' files hold of it."""
    return _only_lost_inputs(old, new) and not any(f["own"] for f in new["report"]["inputs"])


def only_edges_are_gone(old: Recipes, new: Recipes) -> bool:
    """A neighbouring day was moved off the disk, and nothing else would call for a new scan.

    The stored scan saw more than a new one could, so it stands.
    """
    own = {file["checksum"] for file in old["report"]["inputs"] if file["own"]}
    if not _only_lost_inputs(old, new) or own - {f["checksum"] for f in new["report"]["inputs"]}:
        return False
    before, after = (
        (
            [each["scan"][name] for name in ("method", "settings", "interval_ns", "layout")],
            [each["report"]["settings"][name] for name in ("scan", "waveforms")],
            [sensor["sensor"] for sensor in each["activations"]["sensors"]],
        )
        for each in (old, new)
    )
    return before == after and all(axis in old["scan"]["axes"] for axis in new["scan"]["axes"])


def _only_lost_inputs(old: Recipes, new: Recipes) -> bool:
    """A neighbour's file may have grown meanwhile: the next day's is often still being written."""
    changes = input_changes(old["report"]["inputs"], new["report"]["inputs"])
    own = {file["path"] for file in new["report"]["inputs"] if file["own"]}
    return bool(changes["missing"]) and not changes["new"] and own.isdisjoint(changes["changed"])


def _receipts(paths: DayPaths) -> dict[str, Receipt]:
    record = read_provenance(paths)
    return record.receipts if record else stored_receipts(paths)


def _lost(paths: DayPaths, stage: str) -> list[str]:
    return [name for name in OUTPUTS[stage] if not (paths / name).exists()]


def _work_recipes(paths: DayPaths) -> Recipes:
    return {stage: read_json(paths.recipe(stage)) for stage in STAGES}
