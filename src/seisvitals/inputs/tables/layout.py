"""Finding the header and the data among titles, comments, unit rows and footers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten, some_of
from seisvitals.inputs.tables.columns import same_header
from seisvitals.inputs.tables.headers import meaning_of, unit_in, words
from seisvitals.inputs.tables.table import Source, Table

# Such as #N/A, #DIV/0! and #NAME?, in any language. Its row is data, and no comment.
_SPREADSHEET_ERROR = r"#N/?[AVD]|#[^\s!?]+[!?]"


def header_score(source: Source, row: Sequence[object]) -> int:
    """How many different columns a row names."""
    roles: set[str] = set()
    expected = set(source.example_header.split(",")) & {"azimuth", "dip"}
    for cell in row:
        if isinstance(cell, str) and cell.strip():
            named = [r for r, h in source.options.columns.items() if h and same_header(cell, h)]
            meaning = meaning_of(cell.strip())
            roles.update(named or ([meaning.role] if meaning else expected & set(words(cell))))
    return len(roles)


def no_header(source: Source, first_row: str) -> InputError:
    if not first_row:
        return InputError(f"{source.path}: the file is empty. Check that the export finished.")
    return InputError(
        f"{source.path}: found no header; the file begins '{shorten(first_row)}'. Put a header "
        f"such as {source.example_header} above the rows, or name yours with "
        f"{source.setting('columns.x', 'HEADER')} and so on."
    )


def unique_headers(row: Sequence[object]) -> list[str]:
    headers: list[str] = []
    for number, cell in enumerate(row, 1):
        header = " ".join(str(cell).replace("\ufeff", "").split()) or f"column {number}"
        if number == 1:
            header = header.lstrip("#% ") or header
        # Trailing marks keep a repeated header's meaning, so that it is reported as ambiguous.
        while header in headers:
            header += "*"
        headers.append(header)
    return headers


def keep_data_rows(table: Table) -> Table:
    """The table without its empty rows, comments, repeated headers, unit row and footer."""
    cells = table.cells
    text = pd.DataFrame({header: table.text(header) for header in cells.columns})
    # Summed by column, which is far quicker than by row.
    filled = pd.Series(0, text.index)
    for header in text.columns:
        filled += (text[header] != "").astype(bool)
    if not filled.all():  # selecting rows copies every column
        text = text[filled > 0]
    first = text.iloc[:, 0].str.lstrip("\ufeff")
    repeated = first.str.lstrip("#% ") == cells.columns[0]
    for header in cells.columns[1:3]:
        repeated &= text[header] == header
    remark = first.str.startswith(("#", "//"))
    if remark.any():  # this pattern is slow on a large table
        remark &= ~first.str.fullmatch(_SPREADSHEET_ERROR, case=False)
    if (remark | repeated).all():
        # Names such as #1 and #2 are data.
        remark &= filled[text.index] < 3
    lone = filled[text.index] == 1
    if (is_rule := first.str.fullmatch(r"[-=_+|:` ]{3,}")).any():
        remark |= is_rule & (lone | text.iloc[:, -1].str.contains("--"))
    for row in text.index[::-1]:
        if not (remark[row] or _is_footer(list(text.loc[row]))):
            break
        remark[row] = True
    if remark.any():
        rows = some_of(text.index[remark.to_numpy(dtype=bool)])
        table.notes.append(f"Skipped as comments or footers: {table.row_word} {rows}.")
    if len(kept := text.index[~(remark | repeated).to_numpy(dtype=bool)]) < len(cells):
        cells = cells.loc[kept]
    if len(cells) and _is_unit_row(units := list(text.loc[cells.index[0]])):
        table.units_row.update(zip(text.columns, units, strict=True))
        cells = cells.iloc[1:]
    table.source.limits.check_rows(table.source.path, len(cells))
    unnamed = [header for header in text.columns if re.fullmatch(r"column \d+", header)]
    cells = cells.drop(columns=[header for header in unnamed if (text[header] == "").all()])
    return replace(table, cells=cells)


def _is_footer(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    start = words(filled[0])[:1]
    if start in (["total"], ["totals"], ["sum"]) and not re.search(r"\d", filled[0]):
        return True
    # A lone name or time is a row that lost its values, which must be reported.
    return len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) >= 2 and " " in filled[0]


def _is_unit_row(row: list[str]) -> bool:
    with_unit = [cell for cell in row if unit_in(cell) or "deg" in cell.lower() or "°" in cell]
    nothing_else = all(cell in with_unit or cell.strip("()[]") in ("", "-") for cell in row)
    return (len(with_unit) >= 2 or nothing_else) and not any(re.search(r"\d", cell) for cell in row)
