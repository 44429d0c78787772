"""`provenance.json`: what went into a day, how it was done, and what came out."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from seisvitals import __version__
from seisvitals.archive.checksums import file_checksum
from seisvitals.stores.atomic import read_json
from seisvitals.stores.paths import OUTPUTS, DayPaths
from seisvitals.stores.version import FORMAT_VERSION

_LIBRARIES = ("numba", "numpy", "obspy", "pandas", "pymseed", "scipy", "snakemake", "zarr")


def provenance(paths: DayPaths, recipes: dict[str, dict[str, Any]]) -> dict[str, Any]:
    versions = {"seisvitals": __version__, "python": platform.python_version()}
    return {
        "format_version": FORMAT_VERSION,
        "day": paths.day,
        "archive": read_json(paths.inventory)["root"],
        "inputs": recipes["report"]["inputs"],
        "sensors": recipes["activations"]["sensors"],
        "settings": {name: v for each in recipes.values() for name, v in each["settings"].items()},
        "choices": read_json(paths / "assessment.json")["choices"]
        | {name: recipes["scan"][name] for name in ("layout", "interval_ns")},
        "methods": {stage: recipe["method"] for stage, recipe in recipes.items()},
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "outputs": output_checksums(paths.folder),
    }


def output_checksums(folder: Path) -> dict[str, str]:
    tops = [
        folder / name for names in OUTPUTS.values() for name in names if name != "provenance.json"
    ]
    files = [path for top in tops for path in (top, *top.rglob("*")) if path.is_file()]
    return {path.relative_to(folder).as_posix(): file_checksum(path) for path in files}
