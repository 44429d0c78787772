"""What a finished day is protected from: lost inputs, another network, and stray files."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.index import IndexedFile
from seisvitals.inputs.network.identity import Places, is_same_network
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.days import date_in_name
from seisvitals.pipeline.planning.files import _lies_mostly_in
from seisvitals.pipeline.planning.inventory import Inventory
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import Provenance, Recipes, settings_of
from seisvitals.results.stores.tables import read_table

MISDATED = "misdated"
_SAME_SAMPLES_SHARE = 0.99


class InputsNow:
    """Compares the files that a day was scanned from with those that the archive has now.

    `own` are the recorded files that lie mostly in the day. `lost` are those of them that are gone,
    and `arrived` are new files of the day.
    """

    def __init__(self, scanned: Recipes, files: list[IndexedFile]) -> None:
        recorded = scanned["report"]["inputs"]
        then = {file["checksum"] for file in recorded}
        paths, checksums = {file.path for file in files}, {file.checksum for file in files}
        self.own = [file for file in recorded if file["own"]]
        self.lost = [
            file["path"]
            for file in self.own
            if file["path"] not in paths and file["checksum"] not in checksums
        ]
        self.arrived = [
            file.path
            for file in files
            if file.checksum not in then and _lies_mostly_in(file, scanned["scan"]["interval_ns"])
        ]
        self.share_a_file = bool(then & checksums)


def has_fewer_samples(paths: DayPaths, inventory: Inventory) -> bool:
    """Files that were merged or compressed are lost by name, but their samples are still there."""
    try:
        then = read_table(paths / "quality.csv").groupby("sensor")["samples"].sum()
    except (OSError, ValueError, KeyError):
        return True
    sensors = [axis["sensor"] for axis in inventory.axes]
    pieces, samples = inventory.pieces, inventory.pieces["samples"]
    if inventory.layout == "continuous":  # a piece may lie mostly in another day
        starts, ends = (pieces[end].clip(*inventory.interval_ns) for end in ("start_ns", "end_ns"))
        samples = (ends - starts) / NS * pieces["rate"]
    by_axis = samples.groupby(pieces["axis"]).sum()
    now = by_axis.groupby([sensors[number] for number in by_axis.index]).sum()
    return bool((now.reindex(then.index, fill_value=0) < _SAME_SAMPLES_SHARE * then).any())


def refuse_another_network(
    paths: DayPaths, old: Recipes, new: Inventory, inputs: InputsNow, settings: Settings
) -> None:
    """Raise if this run would replace a finished day with another network's results.

    Corrected positions are allowed, as long as the waveforms are the same.
    """
    cure = "Give each network an --out of its own, or add --force to replace the finished days."
    scanned = {channel for axis in old["scan"]["axes"] for channel in axis["channels"]}
    if 2 * len(dropped := scanned & set(new.match.unknown)) > len(scanned):
        names = {a["sensor"] for a in old["scan"]["axes"] if dropped.intersection(a["channels"])}
        raise InputError(
            f"{settings.sensors}: this table lacks most of the sensors that {paths.folder} was"
            f" made with ({some_of(sorted(names))}). Is it the right table? {cure}"
        )
    then, now = old["activations"]["sensors"], new.match.sensors.to_dict("records")
    if (
        inputs.arrived
        and not inputs.share_a_file
        and not is_same_network(_places(then), _places(now))
    ):
        raise InputError(
            f"{paths.folder}: this day is of another network. Its sensors and waveforms are not"
            f" those in {settings.sensors} and {settings.archive}. {cure}"
        )


def _places(sensors: Iterable[dict[str, Any]]) -> Places:
    return [(row["sensor"], row["x"], row["y"], row["z"]) for row in sensors]


def was_made_otherwise(record: Provenance, settings: Settings) -> bool:
    """Whether the day was made with other methods or settings. The archive is not read."""
    methods = {stage: recipe["method"] for stage, recipe in record.recipes.items()}
    values = settings.model_dump(mode="json")
    return methods != METHOD_VERSIONS or any(
        values.get(section, {}).get(key) != value
        for section, recorded in settings_of(record.recipes).items()
        for key, value in recorded.items()
    )


def has_all_outputs(paths: DayPaths, record: Provenance) -> bool:
    """Whether the outputs that its provenance lists exist. A later release may write more."""
    names = {
        n.partition("/")[0] for receipt in record.receipts.values() for n in receipt["outputs"]
    }
    return all((paths / name).exists() for name in names)


def bad_files_of(recipes: Recipes) -> list[dict[str, str]]:
    """The list in the recipe, and no copy: changing it changes the recipe."""
    return next(recipe["bad_files"] for recipe in recipes.values() if "bad_files" in recipe)


def is_stray(file: dict[str, str], day: dt.date) -> bool:
    """Whether it is unreadable, and its path does not tie it to the day."""
    named = date_in_name(file["path"])
    return file["status"] == "unreadable" and not (named and abs((named - day).days) <= 1)


def keep_recorded_bad_files(old: Recipes, new: Recipes, day: dt.date) -> None:
    """A day is not redone for a stray file, nor for a bad one that has been cleared away."""
    sensors = {"", *(row["sensor"] for row in new["activations"]["sensors"])}
    recorded, listed = bad_files_of(old), bad_files_of(new)
    readable = {file["path"] for file in new["report"]["inputs"]}
    current = {(f["path"], f["sensor"]): f for f in listed if not is_stray(f, day)}
    kept = [
        current.pop((file["path"], file["sensor"]), file)
        for file in recorded
        if (file["path"], file["sensor"]) in current
        or (file["sensor"] in sensors and file["path"] not in readable)
    ]
    listed[:] = [*kept, *current.values()]
