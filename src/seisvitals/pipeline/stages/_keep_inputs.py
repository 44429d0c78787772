"""Keeping beside a sensitivity map what it takes to refit its model."""

from pathlib import Path

import pandas as pd

from seisvitals.coverage.sensitivity import labels
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.inputs.tables.catalogue import Catalogue
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.results.stores._mapped_inputs import MappedInputs, write_mapped_inputs


def keep_inputs(
    folder: Path,
    catalogue: Catalogue,
    sensors: SensorTable,
    recorded: pd.DataFrame | None,
    ground: Ground | None,
    chosen: Sensitivity,
) -> None:
    inputs = MappedInputs(
        _without_unused_numbers(catalogue.events, chosen),
        sensors.epochs,
        recorded,
        pd.DataFrame(ground.points_m, columns=list("xyz")) if ground else None,
        {"catalogue": catalogue.notes, "sensors": sensors.notes},
    )
    write_mapped_inputs(folder, inputs)


def _without_unused_numbers(events: pd.DataFrame, chosen: Sensitivity) -> pd.DataFrame:
    """Source parameters are most of a catalogue's size, and no filter reads them."""
    marks = (labels.BLAST, labels.REJECTED, labels.AUTOMATIC)
    used = {column for mark in marks for column in labels.marked(events, mark)[1]}
    used |= {labels.location_error_column(events) or "", labels.sensors_used_column(events) or ""}
    headers = set(map(labels.words, [*used, *chosen.keep, *chosen.drop]))
    numbers = [name for name in labels.other_columns(events) if events[name].dtype.kind == "f"]
    return events.drop(columns=[name for name in numbers if labels.words(name) not in headers])
