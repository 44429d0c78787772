"""The one test of whether a rule has to run. Contents decide it, never a file's date.

Every job records the digest of all that decided its results. The job is out of date when that is
not the digest of what would decide them now, or when one of its results is gone.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from seisvitals.results.stores._steps import STEPS
from seisvitals.results.stores.context import value_checksum
from seisvitals.results.stores.provenance import REMARKS


def is_stale(
    wanted_digest: str | None, recorded_digest: str | None, outputs: Iterable[Path]
) -> bool:
    return wanted_digest != recorded_digest or any(map(is_missing, outputs))


def is_missing(output: Path) -> bool:
    """An empty folder counts as missing, since Snakemake makes it before the job starts."""
    return not any(output.iterdir()) if output.is_dir() else not output.exists()


def inner_digest(name: str, earlier_digest: str, recipe: dict[str, Any]) -> str:
    """The digest of a step before its stage's last. `earlier_digest` is the previous stage's."""
    entries = {key: value for key, value in recipe.items() if key != "settings"}
    entries |= {
        f"{section}.{key}": value
        for section, values in recipe["settings"].items()
        for key, value in values.items()
    }
    ignored = {*STEPS[name].ignores, *REMARKS}
    used = {k: v for k, v in entries.items() if ignored.isdisjoint([k, k.partition(".")[0]])}
    return value_checksum([earlier_digest, used])
