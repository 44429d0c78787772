"""Each stage's recipe: all that decides its results, and nothing else.

A stage runs again when its recipe's digest is not the one on its receipt: when its data, its
settings or its method changed, and not after a reinstall or a move.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from seisvitals.inputs.archive.index import IndexedFile
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._axes import directions_in_force
from seisvitals.inputs.tables._orientations import Orientation
from seisvitals.inputs.tables.projection import Origin
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.pipeline.planning.files import DayFiles, _lies_mostly_in
from seisvitals.pipeline.planning.inventory import Inventory
from seisvitals.results.stores.atomic import as_json
from seisvitals.results.stores.paths import STAGES
from seisvitals.results.stores.provenance import REMARKS, Recipes

# Raise a stage's number when a change to the code changes its results.
METHOD_VERSIONS = {"scan": 5, "activations": 5, "rank": 4, "report": 5}

_DATES = ("start", "end")


def write_out_recipes(
    inventory: Inventory, files: DayFiles, settings: Settings, table: SensorTable
) -> Recipes:
    values = settings.model_dump(mode="json")
    match = inventory.match
    troubled = [f for f in inventory.inputs + files.others if f.status in ("damaged", "unreadable")]

    def sections(*names: str) -> dict[str, Any]:
        return {name: values[name] for name in names}

    recipes: Recipes = {
        "scan": {
            "settings": {"trigger": settings.trigger.for_scan()} | sections("segmentation"),
            "interval_ns": list(inventory.interval_ns),
            "layout": inventory.layout,
            "edges_ns": inventory.edges_ns,
            "axes": inventory.axes,
            "data": inventory.digest,
            "lead_in": _lead_in_digest(inventory),
            "ran_before": inventory.ran_before,
        },
        "activations": {
            "settings": sections("trigger", "noise", "events"),
            "sensors": match.sensors.to_dict("records"),
        },
        "rank": {
            "settings": sections("location", "findings", "ranking"),
            "origin": table.origin and list(table.origin),
            "responses": _responses_in_force(table, inventory),
            "unknown_channels": match.unknown_reasons,
            "bad_files": [_listed(file) | {"sensor": _owner(file, inventory)} for file in troubled],
        },
        "report": {
            "settings": sections("day", "waveforms", "sensor_table")
            | {"scan": {"window_s": values["scan"]["window_s"]}},
            "inputs": _inputs(inventory),
            "skipped_files": [_listed(file) for file in files.others if file.status == "skipped"],
            "ignored_channels": match.ignored_reasons,
            "table_notes": table.notes,
            "sensor_table": _table_rows(table.epochs),
        },
    }
    listed = set(table.epochs["sensor"])
    if directions := directions_in_force(
        table.orientations, inventory.axes, inventory.interval_ns, listed
    ):
        recipes["rank"]["directions"] = directions
    return {
        stage: {"method": METHOD_VERSIONS[stage], **recipe} for stage, recipe in recipes.items()
    }


def digests_of(recipes: Recipes) -> dict[str, str]:
    """Each stage's digest covers the stages before it too."""
    running, digests = xxhash.xxh3_64(), {}
    for stage in STAGES:
        decisive = {name: value for name, value in recipes[stage].items() if name not in REMARKS}
        running.update(as_json(decisive).encode())
        digests[stage] = running.hexdigest()
    return digests


def recorded_table(recipes: Recipes) -> SensorTable:
    epochs = pd.DataFrame(recipes["report"]["sensor_table"])
    dates = {name: np.array(epochs[name].tolist(), "datetime64[ns]") for name in _DATES}
    origin = recipes["rank"].get("origin")
    notes = recipes["report"]["table_notes"]
    return SensorTable(
        epochs.assign(**dates),
        notes,
        origin and Origin(*origin),
        recipes["rank"].get("responses", []),
        orientations=[Orientation(**row) for row in recipes["rank"].get("directions", [])],
    )


def _responses_in_force(table: SensorTable, inventory: Inventory) -> list[dict[str, Any]]:
    """Cut to the day, so that an epoch that is closed later changes no recipe."""
    start_ns, end_ns = inventory.interval_ns
    sensors = {axis["sensor"] for axis in inventory.axes}
    channels = {channel for axis in inventory.axes for channel in axis["channels"]}
    return [
        {**one, "start_ns": max(one["start_ns"], start_ns), "end_ns": min(one["end_ns"], end_ns)}
        for one in table.responses
        if one["start_ns"] < end_ns and one["end_ns"] > start_ns
        if one["sensor"] in sensors or one["channel"] in channels
    ]


def _table_rows(epochs: pd.DataFrame) -> list[dict[str, Any]]:
    dates = {
        name: np.char.replace(np.datetime_as_string(epochs[name].to_numpy(), "auto"), "NaT", "")
        for name in _DATES
    }
    return list(epochs.assign(**dates).to_dict("records"))


def _lead_in_digest(inventory: Inventory) -> str:
    """The seconds before midnight warm the trigger up, so they decide the day's first events."""
    pieces = inventory.pieces[inventory.pieces["end_ns"] <= inventory.interval_ns[0]]
    content = pieces[["axis", "start_ns", "end_ns", "checksum"]].to_numpy(np.int64)
    return xxhash.xxh3_64_hexdigest(np.unique(content, axis=0).tobytes())


def _inputs(inventory: Inventory) -> list[dict[str, Any]]:
    """A file is `own` unless it lies mostly in another day, and only lends its edge to this one."""
    scanned = (inventory.files[number] for number in inventory.pieces["file"].unique())
    return [
        {"path": file.path, "size": file.size, "checksum": file.checksum}
        | {"own": _lies_mostly_in(file, inventory.interval_ns)}
        for file in sorted({*inventory.inputs, *scanned})
    ]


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
