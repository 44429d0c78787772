"""The version that every stored format carries."""

import re
from contextlib import suppress
from pathlib import Path

from seisvitals import __version__
from seisvitals._core.errors import InputError
from seisvitals.results.stores.paths import DayPaths

FORMAT_VERSION = 3
VERSIONS = {"format_version": FORMAT_VERSION, "seisvitals_version": __version__}
"""What a store says of its format and its writer."""

_STAMPED = (
    "provenance.json",
    "assessment.json",
    "psd.zarr/zarr.json",
    "activations.zarr/zarr.json",
    "scan/facts.json",
    "scan/waveforms.zarr/zarr.json",
)
# Searching is far quicker than parsing, and every run looks at every stored day.
_STAMP = re.compile(rb'"format_version":\s*(\d+)')


def check_format(version: object, path: Path) -> None:
    if not isinstance(version, int):
        raise InputError(f"{path}: this was not written by seisvitals, or is damaged.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format version is {version}, and this seisvitals reads up to"
            f" {FORMAT_VERSION}. Upgrade seisvitals, or choose another --out folder."
        )


def refuse_newer(paths: DayPaths) -> None:
    for name in _STAMPED:
        with suppress(OSError), (paths / name).open("rb") as file:
            head = file.read(1 << 15) + file.readline()  # it mostly comes before the long lists
            if stamp := _STAMP.search(head) or _STAMP.search(file.read()):
                check_format(int(stamp[1]), paths / name)
