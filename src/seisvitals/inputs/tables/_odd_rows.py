"""A few unreadable rows are left out of a catalogue. Many mean that it is being misread."""

import pandas as pd

from seisvitals.inputs.tables.table import Source, Table

_ALWAYS_FEW, _FEW_SHARE = 3, 0.05


def are_few(source: Source, odd: int, rows: int) -> bool:
    if source.skips_many_rows:
        return True
    return source.skips_odd_rows and odd < rows / 2 and odd <= max(_ALWAYS_FEW, _FEW_SHARE * rows)


def set_aside(table: Table, header: str, rows: pd.Series, problem: str) -> None:
    """Record the rows at which `rows` is true as odd, or raise the error if they must be read."""
    odd = rows.index[rows.to_numpy(dtype=bool)]
    if odd.empty:
        return
    if not are_few(table.source, len(odd), len(table.cells)):
        raise table.cell_error(header, rows, problem)
    for row, text in zip(odd, table.text(header)[odd], strict=True):
        table.odd_rows.setdefault(row, f"{table._quote(header, row, text)} {problem}")
