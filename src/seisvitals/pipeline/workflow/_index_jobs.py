"""Reading the headers of a great many files in jobs on the cluster.

Each job reads a list of files, and writes what they hold. Only the run itself writes the index.
"""

import gzip
import json
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import xxhash

from seisvitals.inputs.archive._update import ToRead
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Contents, Piece
from seisvitals.pipeline.workflow.driver import _run_snakefile, snakemake_log
from seisvitals.pipeline.workflow.jobs import _INDEX_FOLDER
from seisvitals.pipeline.workflow.profiles import Profile, workflow_root
from seisvitals.results.stores.atomic import read_json, remove, replacing, write_json

_JOB_BYTES, _JOB_FILES = 50 << 30, 20_000


def read_in_jobs(
    out: Path,
    profile: Profile,
    cluster: dict[str, object],
    on_progress: Callable[[str, int, int], None],
    root: Path,
    files: Iterator[ToRead],
) -> Iterator[tuple[ToRead, Contents]]:
    """A part is named after its list, so the next run takes up those that were finished."""
    folder, sizes = out / _INDEX_FOLDER, {}
    for part in _parts(files):
        listing = {"root": str(root), "files": part}
        name = xxhash.xxh3_64_hexdigest(json.dumps(listing).encode())
        write_json(folder / f"{name}.json", listing)
        sizes[name] = {"files": len(part), "bytes": sum(size for _, _, size in part)}
        if not _is_whole(folder / f"{name}.gz"):
            remove(folder / f"{name}.gz")
    write_json(folder / "parts.json", {"parts": sizes, "cluster": cluster})
    _run_snakefile(workflow_root() / "workflow" / "index.smk", out, 1, profile, on_progress)
    finished = [name for name in sizes if (folder / f"{name}.gz").exists()]
    if len(finished) < len(sizes):
        raise OSError(
            f"{len(sizes) - len(finished)} of {len(sizes)} jobs that read the archive's headers"
            f" failed (see {snakemake_log(out)}). The same command does those again"
        )
    for name in finished:
        with gzip.open(folder / f"{name}.gz", "rt") as lines:
            for file, fields in map(json.loads, lines):
                pieces = [Piece(*piece) for piece in fields["pieces"]]
                yield tuple(file), Contents(**fields | {"pieces": pieces})
    remove(folder)


def _parts(files: Iterator[ToRead]) -> Iterator[list[ToRead]]:
    part, size = list[ToRead](), 0
    for file in files:
        part.append(file)
        size += file[2]
        if size >= _JOB_BYTES or len(part) >= _JOB_FILES:
            yield part
            part, size = [], 0
    if part:
        yield part


def _is_whole(path: Path) -> bool:
    try:
        with gzip.open(path) as file:
            return sum(1 for _ in file) > 0
    except (OSError, EOFError, zlib.error):
        return False


def _read_part(listing: Path) -> None:
    part = read_json(listing)
    root = Path(part["root"])
    with replacing(listing.with_suffix(".gz")) as partial, gzip.open(partial, "wt", 1) as lines:
        for file in part["files"]:
            contents = read_headers(root / file[0])
            if contents.status != "unreadable":  # the run tries those, in case the node is at fault
                lines.write(json.dumps([file, vars(contents)]) + "\n")
        if not any(root.iterdir()):
            raise OSError(f"{root} is empty on this node. Check its mount")


if __name__ == "__main__":
    from seisvitals.pipeline.stages.job import as_job

    with as_job(Path.cwd()):
        _read_part(Path(sys.argv[1]))
