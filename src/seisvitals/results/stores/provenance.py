"""`provenance.json`: what went into a day, how it was done, and what came out.

It holds the recipes and the receipts whole, so a finished day needs nothing in `work/`.
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seisvitals.results.stores.atomic import read_json, read_note
from seisvitals.results.stores.paths import OUTPUTS, STAGES, DayPaths
from seisvitals.results.stores.receipts import Receipt
from seisvitals.results.stores.version import FORMAT_VERSION

Recipes = dict[str, dict[str, Any]]

# These are in a recipe for the record, but never make a stage run again. Whatever in the table
# matters to the day is in the other entries.
REMARKS = ("skipped_files", "table_notes", "sensor_table", "catalogue_source")
# The parts of the recipes that readers look for first, and which stand at the top instead.
_AT_TOP = {"inputs": "report", "sensor_table": "report", "sensors": "activations"}


@dataclass(frozen=True)
class Provenance:
    """A provenance file, read back."""

    recipes: Recipes
    receipts: dict[str, Receipt]
    archives: list[Path]
    """Where the archive was, and where it is if it moved together with the results."""


def new_provenance(
    paths: DayPaths, recipes: Recipes, receipts: dict[str, Receipt]
) -> dict[str, Any]:
    archive = read_json(paths.inventory)["archive"]
    settings = settings_of(recipes)
    stages = {
        stage: {
            "recipe": {name: v for name, v in recipe.items() if _AT_TOP.get(name) != stage}
            | {"settings": sorted(recipe["settings"])},
            # A stage may see only part of a section that a later one sees whole.
            "own_settings": {n: v for n, v in recipe["settings"].items() if v != settings[n]},
            **{name: v for name, v in receipts[stage].items() if name != "outputs"},
        }
        for stage, recipe in recipes.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "day": paths.day,
        "archive": archive,
        "archive_from_results": os.path.relpath(archive, paths.out),
        **{name: recipes[stage][name] for name, stage in _AT_TOP.items()},
        "settings": settings,
        "choices": read_json(paths / "assessment.json")["choices"]
        | {name: recipes["scan"][name] for name in ("layout", "interval_ns")},
        "versions": receipts["report"]["versions"],
        "stages": stages,
        "outputs": {
            name: v for receipt in receipts.values() for name, v in receipt["outputs"].items()
        },
    }


def settings_of(recipes: Recipes) -> dict[str, Any]:
    return {
        name: values for recipe in recipes.values() for name, values in recipe["settings"].items()
    }


def read_provenance(paths: DayPaths, file: Path | None = None) -> Provenance | None:
    """The day's provenance, or a replaced one. None if it is missing or damaged."""
    stored = read_note(file or paths.provenance)
    recipes, receipts = {}, {}
    try:
        for stage in STAGES:
            entry = stored["stages"][stage]
            settings = stored["settings"] | entry.get("own_settings", {})
            recipes[stage] = entry["recipe"] | {
                "settings": {name: settings[name] for name in entry["recipe"]["settings"]}
            }
            receipts[stage] = {name: entry[name] for name in ("digest", "finished", "versions")}
            receipts[stage]["outputs"] = {
                name: checksum
                for name, checksum in stored["outputs"].items()
                if name.partition("/")[0] in OUTPUTS[stage]
            }
        for name, stage in _AT_TOP.items():
            recipes[stage][name] = stored[name]
        archives = [Path(stored["archive"]), paths.out / stored["archive_from_results"]]
    except (KeyError, TypeError, AttributeError):
        return None
    return Provenance(recipes, receipts, archives)
