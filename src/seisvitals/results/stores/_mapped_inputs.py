"""`sensitivity/inputs/`: the tables that the map was made from, as they were read.

A past day and an incident refit the model on the events up to their own time, and must be able to
do so when the user's files have moved.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.results.stores.atomic import read_json, write_json
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.parquet import DamagedParquet, read_stamped, write_stamped

FOLDER = "inputs"
_NOTES = "notes.json"
_TABLES = ("events", "epochs", "recorded", "ground")


@dataclass(frozen=True)
class MappedInputs:
    """`notes` say how the `catalogue` and the `sensors` were read."""

    events: pd.DataFrame
    epochs: pd.DataFrame
    recorded: pd.DataFrame | None
    """The `time` of an event and a `sensor` that recorded it, if there are picks."""
    ground: pd.DataFrame | None
    """x, y and z of points on the ground, if the settings give it."""
    notes: dict[str, list[str]]

    def before(self, time: pd.Timestamp) -> Self:
        recorded = self.recorded
        return replace(
            self,
            events=self.events.iloc[: self.events["time"].searchsorted(time)],
            epochs=self.epochs[~(self.epochs["start"] >= time)],
            recorded=None if recorded is None else recorded[recorded["time"] < time],
        )


def write_mapped_inputs(folder: Path, inputs: MappedInputs) -> None:
    for name in _TABLES:
        if (table := getattr(inputs, name)) is not None:
            # A user's column may mix numbers and text.
            columns = {
                str(header): column.astype("string") if column.dtype.kind == "O" else column
                for header, column in table.reset_index(drop=True).items()
            }
            write_stamped(folder / FOLDER / f"{name}.parquet", columns)
    write_json(folder / FOLDER / _NOTES, inputs.notes)


def read_mapped_inputs(out: Path) -> MappedInputs | None:
    """None without a map, or with one of an earlier release."""
    folder = BranchPaths(out, "sensitivity").folder / FOLDER
    if not folder.is_dir():
        return None
    try:
        events, epochs, recorded, ground = (
            read_stamped(path).to_pandas() if path.exists() or name in _TABLES[:2] else None
            for name in _TABLES
            for path in [folder / f"{name}.parquet"]
        )
        return MappedInputs(events, epochs, recorded, ground, read_json(folder / _NOTES))
    except (DamagedParquet, OSError, ValueError):
        raise InputError(
            f"{folder.parent}: its files are damaged. Delete the folder and run again."
        ) from None
