"""Each stage's recipe: all that decides its results, and nothing else.

A recipe is a file among its rule's inputs, rewritten only when it changes. So a stage runs again
when its data, its settings or its method changed, and not after a reinstall or a move.
"""

import re
from typing import Any

from seisvitals.archive.index import IndexedFile
from seisvitals.planning.files import DayFiles
from seisvitals.planning.inventory import Inventory
from seisvitals.settings.schema import Settings

# Raise a stage's number when a change to the code changes its results.
METHOD_VERSIONS = {"scan": 1, "activations": 1, "rank": 1, "report": 1}

Recipe = dict[str, Any]


def write_out_recipes(
    inventory: Inventory, files: DayFiles, settings: Settings, table_notes: list[str]
) -> dict[str, Recipe]:
    values = settings.model_dump(mode="json")
    match = inventory.match
    troubled = [f for f in inventory.inputs + files.others if f.status in ("damaged", "unreadable")]

    def sections(*names: str) -> dict[str, Any]:
        return {name: values[name] for name in names}

    recipes: dict[str, Recipe] = {
        "scan": {
            "settings": sections("trigger"),
            "interval_ns": list(inventory.interval_ns),
            "layout": inventory.layout,
            "edges_ns": inventory.edges_ns,
            "axes": inventory.axes,
            "data": inventory.digest,
        },
        "activations": {
            "settings": sections("noise", "events"),
            "sensors": match.sensors.to_dict("records"),
        },
        "rank": {
            "settings": sections("findings", "ranking"),
            "unknown_channels": match.unknown_reasons,
            "bad_files": [_listed(file) | {"sensor": _owner(file, inventory)} for file in troubled],
        },
        "report": {
            "settings": sections("day", "waveforms", "sensor_table")
            | {"scan": {"window_s": values["scan"]["window_s"]}},
            "inputs": [
                {"path": f.path, "size": f.size, "checksum": f.checksum} for f in inventory.inputs
            ],
            "skipped_files": [_listed(file) for file in files.others if file.status == "skipped"],
            "ignored_channels": match.ignored_reasons,
            "table_notes": table_notes,
        },
    }
    return {
        stage: {"method": METHOD_VERSIONS[stage], **recipe} for stage, recipe in recipes.items()
    }


def _listed(file: IndexedFile) -> dict[str, str]:
    return {"path": file.path, "status": file.status, "reason": file.reason}


def _owner(file: IndexedFile, inventory: Inventory) -> str:
    """The one sensor that a bad file belongs to: by its good records, else by its name."""
    if file in inventory.files:
        pieces = inventory.pieces
        numbers = pieces["axis"][pieces["file"] == inventory.files.index(file)].unique()
        owners = {inventory.axes[number]["sensor"] for number in numbers}
    else:
        codes = {name: name for name in inventory.match.sensors["sensor"]}
        codes |= {axis["channels"][0].split(".")[1]: axis["sensor"] for axis in inventory.axes}
        owners = {
            sensor
            for code, sensor in codes.items()
            if re.search(rf"(?<![^\W_]){re.escape(code)}(?![^\W_])", file.path, re.IGNORECASE)
        }
    return owners.pop() if len(owners) == 1 else ""
