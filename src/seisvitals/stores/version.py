"""The version that every stored format carries."""

from pathlib import Path

from seisvitals.errors import InputError

FORMAT_VERSION = 1


def check_format(version: object, path: Path) -> None:
    if not isinstance(version, int):
        raise InputError(f"{path}: this was not written by seisvitals, or is damaged.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format version is {version}, and this seisvitals reads up to"
            f" {FORMAT_VERSION}. Upgrade seisvitals, or choose another --out folder."
        )
