"""Checksums inside a shard, so that one left by an earlier run is used only if it is whole."""

from pathlib import Path

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.results.stores.atomic import read_note, write_json

_SEAL = "checksums.json"


def seal_folder(folder: Path) -> None:
    write_json(folder / _SEAL, _checksums(folder))


def is_sealed_folder(folder: Path) -> bool:
    recorded = read_note(folder / _SEAL)
    return bool(recorded) and recorded == _checksums(folder)


def _checksums(folder: Path) -> dict[str, str]:
    # Snakemake adds a hidden file of its own.
    files = (path for path in folder.rglob("[!.]*") if path.is_file() and path.name != _SEAL)
    return {path.relative_to(folder).as_posix(): file_checksum(path) for path in files}
