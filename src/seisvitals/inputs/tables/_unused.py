"""Naming the columns that were not read, since one of them may have been meant."""

from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.table import Table

_MOST_NAMED = 60


def note_unused(table: Table, lead: str = "Columns not used") -> None:
    if unused := [f"'{header}'" for header in table.cells.columns if header not in table.used]:
        table.notes.append(f"{lead}: {some_of(unused, _MOST_NAMED)}.")
