"""A stand-in for the results folder, in which a dry run can plan without leaving a trace."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def stand_in(out: Path) -> Iterator[Path]:
    """A folder of links to the results, with a copy of `work/`. Planning writes only there."""
    with TemporaryDirectory(prefix="seisvitals-dry-run-") as scratch:
        folder = Path(scratch).resolve()
        for path in out.iterdir() if out.is_dir() else ():
            if path.name != "work":
                (folder / path.name).symlink_to(path)
        with suppress(OSError):  # what is missing is planned anew
            left_out = shutil.ignore_patterns("*lock", "shard-*", "cache", "*.npz")
            shutil.copytree(out / "work", folder / "work", ignore=left_out, copy_function=_copy)
        yield folder


def _copy(source: str, target: str) -> None:
    """Notes and tables are replaced, never written into, so a link will do for those."""
    is_replaced_whole = source.endswith((".json", ".done", ".parquet"))
    (os.symlink if is_replaced_whole else shutil.copyfile)(source, target)
