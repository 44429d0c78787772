"""A day's files in `work/`: writing what its jobs read, and knowing that it is still sound."""

import os
from pathlib import Path

import xxhash

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.pipeline.planning import reruns
from seisvitals.pipeline.planning.inventory import Inventory
from seisvitals.pipeline.planning.recipes import digests_of
from seisvitals.results.stores._seals import is_sealed_folder
from seisvitals.results.stores.atomic import (
    as_json,
    discard,
    read_note,
    remove,
    replacing,
    write_json,
)
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.provenance import Recipes


def write_work_files(
    paths: DayPaths,
    inventory: Inventory | None,
    recipes: Recipes,
    signature: str,
    listing: dict[str, str],
) -> None:
    earlier, digests = _sound_plan(paths), digests_of(recipes)
    shards = _shard_sizes(inventory) if inventory else []
    if (earlier.get("digests", {}).get("scan"), earlier.get("shards")) != (digests["scan"], shards):
        reruns.discard_shards(paths)
    remove(paths.plan)
    remove(paths.pieces)
    if inventory:
        with replacing(paths.pieces) as partial:
            inventory.pieces.to_parquet(partial, index=False)
    files = [[file.path, file.format] for file in inventory.files] if inventory else []
    ran_before = recipes["scan"]["ran_before"]
    write_json(paths.inventory, listing | {"files": files, "ran_before": ran_before})
    for stage, recipe in recipes.items():
        write_json(paths.recipe(stage), recipe)
    note = {"signature": signature, "digests": digests, "shards": shards}
    note |= {"layout": recipes["scan"]["layout"], "checksums": _checksums(paths)}
    write_json(paths.plan, note | {"seal": digest_of(as_json(note))})


def is_planned(paths: DayPaths, signature: str) -> bool:
    note = _sound_plan(paths)
    return note.get("signature") == signature and note["checksums"] == _checksums(paths)


def clear_damaged(paths: DayPaths) -> None:
    """Remove what is not as it was written, so that nothing reads it."""
    if paths.work.is_file():
        paths.work.unlink()
    note = _sound_plan(paths)
    now = _checksums(paths) if note else {}
    # An unfinished day can go on without its pieces, but not without a recipe.
    names = (paths.recipe(stage).name for stage in STAGES)
    if not note or any(now.get(name) != note["checksums"].get(name) for name in names):
        remove(paths.plan)
    for stage in STAGES:
        receipt = read_note(paths.receipt(stage))
        kinds = {"digest": str, "finished": str, "versions": dict, "outputs": dict}
        if not all(isinstance(receipt.get(key), kind) for key, kind in kinds.items()):
            remove(paths.receipt(stage))
    for shard in list(paths.work.glob(paths.shard("*").name)):
        if not is_sealed_folder(shard):
            discard(shard)


def state_of(paths: DayPaths) -> str:
    """Changes when a file comes, goes or is written, in the day's folder or its work folder."""
    stamps = []
    for folder in (paths.folder, paths.work):
        try:
            for entry in os.scandir(folder):
                status = entry.stat()
                stamps.append((entry.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError as error:
            stamps.append((str(error), 0, 0, 0))
    return digest_of(sorted(stamps))


def digest_of(*values: object) -> str:
    return xxhash.xxh3_64_hexdigest(ascii(values).encode())


def _sound_plan(paths: DayPaths) -> dict:
    note = read_note(paths.plan)
    return note if note.pop("seal", None) == digest_of(as_json(note)) else {}


def _checksums(paths: DayPaths) -> dict[str, str]:
    files: list[Path] = [paths.pieces, paths.inventory, *map(paths.recipe, STAGES)]
    return {file.name: file_checksum(file) for file in files if file.is_file()}


def _shard_sizes(inventory: Inventory) -> list[dict[str, int]]:
    shards = inventory.pieces.groupby("shard")
    sizes = shards.agg(samples=("samples", "sum"), sensors=("sensor", "nunique"))
    return list(sizes.to_dict("records"))
