"""A recomputed day against the stored one."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
import zarr

from seisvitals._core.phrases import some_of
from seisvitals.pipeline.audit.outputs import recorded_outputs
from seisvitals.results.changes.tables import table_change
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.provenance import Provenance
from seisvitals.results.stores.receipts import stored_receipts

RECOMPUTED_STAGES = STAGES[:-1]

_BLOCK_VALUES = 1 << 22


def recomputed_differences(
    stored: DayPaths, fresh: DayPaths, record: Provenance, damaged: Collection[str]
) -> Iterator[str]:
    """Compare with the recorded checksums, so that a damaged stored copy does not matter.

    Other versions of a library pack the same arrays into other bytes, so where the checksums of
    a store differ, its values decide.
    """
    recorded = recorded_outputs(record)
    made = {
        n: v for receipt in stored_receipts(fresh).values() for n, v in receipt["outputs"].items()
    }
    expected = (name for stage in RECOMPUTED_STAGES for name in record.receipts[stage]["outputs"])
    differing = {name for name in (*made, *expected) if made.get(name) != recorded.get(name)}
    # A table that came with a later format is no difference.
    for name in sorted(set(map(_whole, differing)) & set(map(_whole, recorded))):
        old, new = stored / name, fresh / name
        if name in map(_whole, damaged) or not (old.exists() and new.exists()):
            how = "it does not match the recorded checksum"
        elif name.endswith(".csv"):
            how = table_change(old, new)
        elif name.endswith(".zarr"):
            how = some_of(_unequal_arrays(old, new))
        elif name.endswith(".parquet"):
            is_equal = pq.read_table(old).to_pandas().equals(pq.read_table(new).to_pandas())
            how = "" if is_equal else "its values"
        elif name.endswith(".json"):
            how = "" if _without_version(old) == _without_version(new) else "its contents"
        else:
            how = "its contents"
        if how:
            yield f"recomputed {name} differs: {how}"


def _without_version(path: Path) -> dict[str, Any]:
    return read_note(path) | {"format_version": None}


def _whole(name: str) -> str:
    """The store that a file is part of, or the file itself."""
    head, suffix, _ = name.partition(".zarr/")
    return head + suffix.rstrip("/")


def _unequal_arrays(old: Path, new: Path) -> list[str]:
    before, after = (dict(zarr.open_group(path, mode="r").arrays()) for path in (old, new))
    return [
        name
        for name in sorted(before | after)
        if name not in before or name not in after or not _are_equal(before[name], after[name])
    ]


def _are_equal(old: Any, new: Any) -> bool:
    blocks = (slice(at, at + _BLOCK_VALUES) for at in range(0, old.shape[0], _BLOCK_VALUES))
    return old.shape == new.shape and all(
        np.array_equal(old[block], new[block], equal_nan=old.dtype.kind == "f") for block in blocks
    )
