"""Which of a day's steps are out of date, and why."""

from dataclasses import dataclass, field

from seisvitals._core.phrases import some_of
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.pipeline.planning._staleness import inner_digest, is_missing, is_stale
from seisvitals.results.changes.reasons import input_changes, why_different
from seisvitals.results.stores._page import PAGE, is_vouched_by_provenance
from seisvitals.results.stores._steps import LAST_OF_STAGE, STEPS, receipt_name, with_followers
from seisvitals.results.stores.atomic import discard, read_json, read_note, write_json
from seisvitals.results.stores.paths import OUTPUTS, STAGES, DayPaths
from seisvitals.results.stores.provenance import Provenance, Recipes, read_provenance
from seisvitals.results.stores.receipts import Receipt
from seisvitals.results.stores.retries import files_to_retry


@dataclass(frozen=True)
class PlannedDay:
    day: str
    shards: list[dict[str, int]] = field(default_factory=list)
    """Each shard's samples and sensors. There are none if the stored scan cannot be repeated."""
    layout: str = ""
    stages: tuple[str, ...] = ()
    """The stages that have to run."""
    reasons: list[str] = field(default_factory=list)
    is_kept: bool = False
    """Its raw data are gone, and its results stay as they are."""
    steps: tuple[str, ...] = ()
    """The rules of those stages that have to run, but for the page's."""


def assess_day(paths: DayPaths) -> PlannedDay:
    """Compare the recipes in `work/` with those that the day's results were made by."""
    note, record = read_json(paths.plan), read_provenance(paths)
    steps, lost = _stale_steps(paths, note["digests"], record)
    if not record:
        was_begun = paths.folder.exists() or "gather" not in steps
        reasons = ["it was left unfinished" if was_begun else "it is new"]
    else:
        lost += [PAGE] * (not steps and is_missing(paths / PAGE))
        reasons = why_different(record.recipes, _work_recipes(paths)) if steps else []
        reasons += [f"{name} is missing" for name in lost]
        if PAGE in lost and is_vouched_by_provenance(record):
            steps = ["provenance"]
    if note["shards"] and "gather" not in steps and (unread := files_to_retry(paths)):
        steps, reasons = list(STEPS), [f"the last scan could not read {some_of(unread)}"]
    stages = tuple(dict.fromkeys(STEPS[name].stage for name in steps)) or STAGES[-1:] * bool(lost)
    return PlannedDay(paths.day, note["shards"], note["layout"], stages, reasons, steps=(*steps,))


def _stale_steps(
    paths: DayPaths, stage_digests: dict[str, str], record: Provenance | None
) -> tuple[list[str], list[str]]:
    """The steps that have to run, and the missing outputs that are the only reason for one."""
    receipts, lost = _receipts(paths, record), []
    stale: list[str] = []
    for name, step in STEPS.items():
        if name in stale:
            continue
        if name == LAST_OF_STAGE[step.stage]:
            wanted = stage_digests[step.stage]
        elif record and record.receipts[step.stage]["digest"] == stage_digests[step.stage]:
            wanted = receipts[name]["digest"]  # no need to read the recipe
        else:
            wanted = _inner_digest(paths, name)
        recorded, outputs = receipts.get(name, {}).get("digest"), [paths / o for o in step.outputs]
        if is_stale(wanted, recorded, outputs):
            stale = with_followers(name, *stale)
            lost += [path.name for path in outputs if wanted == recorded and is_missing(path)]
    return stale, lost


def restore_receipts(paths: DayPaths, day: PlannedDay) -> None:
    """Leave in `work/` just the receipts of the steps that are up to date, for the provenance."""
    receipts, stale = _receipts(paths, read_provenance(paths)), _steps_to_run(day)
    for name in reversed(STEPS):
        file = paths.receipt(receipt_name(name))
        if name in stale or name not in receipts:
            file.unlink(missing_ok=True)
        elif read_note(file) != receipts[name]:
            write_json(file, receipts[name])
    if "gather" not in stale:
        discard_shards(paths)


def _steps_to_run(day: PlannedDay) -> list[str]:
    """A day that was planned by its stages alone has all their steps to do."""
    if day.steps or day.stages == STAGES[-1:]:
        return list(day.steps)
    return [name for name, step in STEPS.items() if step.stage in day.stages]


def _inner_digest(paths: DayPaths, name: str) -> str:
    stage = STEPS[name].stage
    earlier = read_json(paths.plan)["digests"][STAGES[STAGES.index(stage) - 1]]
    return inner_digest(name, earlier, read_json(paths.recipe(stage)))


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
    """Whether all that is left of the day is what its neighbours' files hold of it."""
    return _only_lost_inputs(old, new) and not any(f["own"] for f in new["report"]["inputs"])


def only_edges_are_gone(old: Recipes, new: Recipes) -> bool:
    """Whether a neighbouring day's files are gone, and nothing else calls for a new scan.

    The stored scan saw more than a new one could, so it is kept.
    """
    day_checksums = {file["checksum"] for file in old["report"]["inputs"] if file["own"]}
    if not _only_lost_inputs(old, new) or day_checksums - {
        f["checksum"] for f in new["report"]["inputs"]
    }:
        return False
    before, after = (
        (
            [recipes["scan"][name] for name in ("method", "settings", "interval_ns", "layout")],
            [recipes["report"]["settings"][name] for name in ("scan", "waveforms")],
            [sensor["sensor"] for sensor in recipes["activations"]["sensors"]],
        )
        for recipes in (old, new)
    )
    return before == after and all(axis in old["scan"]["axes"] for axis in new["scan"]["axes"])


def _only_lost_inputs(old: Recipes, new: Recipes) -> bool:
    """A neighbour's file may have grown meanwhile: the next day's is often still being written."""
    changes = input_changes(old["report"]["inputs"], new["report"]["inputs"])
    day_paths = {file["path"] for file in new["report"]["inputs"] if file["own"]}
    return (
        bool(changes["missing"]) and not changes["new"] and day_paths.isdisjoint(changes["changed"])
    )


def _receipts(paths: DayPaths, record: Provenance | None) -> dict[str, Receipt]:
    """Each step's receipt: from the provenance, or from `work/` if the day is unfinished."""
    if not record:
        notes = {name: read_note(paths.receipt(receipt_name(name))) for name in list(STEPS)[:-1]}
        return {name: note for name, note in notes.items() if _matches_files(paths, name, note)}
    receipts = {}
    for name, step in STEPS.items():
        receipts[name] = receipt = record.receipts[step.stage]
        if name != LAST_OF_STAGE[step.stage]:
            earlier = record.receipts[STAGES[STAGES.index(step.stage) - 1]]["digest"]
            receipts[name] = {
                "digest": inner_digest(name, earlier, record.recipes[step.stage]),
                "outputs": {k: v for k, v in receipt["outputs"].items() if k in step.outputs},
            }
    return receipts


def _matches_files(paths: DayPaths, name: str, receipt: Receipt) -> bool:
    """Whether the step's files still match its receipt.

    After a failure Snakemake puts older files back, also those of other jobs in the group.
    """
    checksums = receipt.get("outputs")
    return isinstance(checksums, dict) and all(
        (paths / file).is_file() and file_checksum(paths / file) == checksums[file]
        for output in STEPS[name].outputs
        for file in (output, f"{output}/zarr.json")
        if file in checksums
    )


def _lost(paths: DayPaths, stage: str) -> list[str]:
    return [name for name in OUTPUTS[stage] if is_missing(paths / name)]


def _work_recipes(paths: DayPaths) -> Recipes:
    return {stage: read_json(paths.recipe(stage)) for stage in STAGES}
