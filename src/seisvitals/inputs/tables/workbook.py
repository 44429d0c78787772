"""Excel workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.layout import header_score, keep_data_rows, no_header, unique_headers
from seisvitals.inputs.tables.limits import HEADER_SEARCH_LINES, MAX_COLUMNS, check_columns
from seisvitals.inputs.tables.table import Source, Table

_EXCEL_ROWS = 1_048_576


def read_workbook(source: Source, data: bytes) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            source.limits.check_bytes(source.path, sum(i.file_size for i in archive.infolist()))
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which is data.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            table = _read_sheet(source, *_choose_sheet(source, book.worksheets))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in many ways.
        raise InputError(
            f"{source.path}: not a readable xlsx workbook ({error}). Save it as xlsx or CSV."
        ) from None
    if len(book.worksheets) > 1:
        table.notes.append(f"Read {table.row_word.removesuffix(', row')}.")
    return keep_data_rows(table)


def _choose_sheet(source: Source, sheets: list[Any]) -> tuple[Any, int]:
    """The sheet with the table, and the number of rows above its header."""
    names = some_of((sheet.title for sheet in sheets), 20)
    if wanted := source.options.sheet:
        sheets = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
        if not sheets:
            raise InputError(
                f"{source.path}: no sheet '{wanted}'. Set {source.section}.sheet to one of {names}."
            )
    tables, first_cell = [], ""
    for sheet in sheets:
        head = list(islice(_rows(sheet), HEADER_SEARCH_LINES))
        first_cell = first_cell or next((str(c) for row in head for c in row if c != ""), "")
        scores = [header_score(source, row) for row in head]
        if max(scores, default=0) >= 2:
            tables.append((max(scores), sheet, scores.index(max(scores))))
    if not tables:
        raise no_header(source, first_cell)
    tables.sort(key=lambda entry: -entry[0])
    # A name or a time, and three coordinates, make a table that could be the one meant.
    if len(tables) > 1 and tables[1][0] >= 4:
        best, second = (sheet.title for _, sheet, _ in tables[:2])
        raise InputError(
            f"{source.path}: the sheets '{best}' and '{second}' both hold a table. Choose one with "
            f"{source.setting('sheet', repr(best))}."
        )
    return tables[0][1:]


def _read_sheet(source: Source, sheet: Any, above: int) -> Table:
    rows = _rows(sheet)
    title = " ".join(str(cell) for row in islice(rows, above) for cell in row)
    header = next(rows)
    while header[-1] == "":
        header.pop()
    check_columns(source.path, len(header))
    width = len(header)
    body = {}
    for number, row in enumerate(islice(rows, _EXCEL_ROWS), above + 2):
        if any(cell != "" for cell in row[:width]):
            body[number] = row[:width] + [""] * (width - len(row))
            source.limits.check_rows(source.path, len(body))
    cells = pd.DataFrame(list(body.values()), list(body), unique_headers(header), dtype=object)
    # A table need not begin in column A.
    margin = next(number for number, cell in enumerate(header) if cell != "")
    cells = cells.iloc[:, margin:].apply(_bare_dates)
    row_word, day_zero = f"sheet '{sheet.title}', row", f"{sheet.parent.epoch:%Y-%m-%d}"
    return Table(source, cells, title=title, row_word=row_word, day_zero=day_zero)


def _rows(sheet: Any) -> Iterator[list[object]]:
    # Some programs write a wrong size, which would cut the table short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        yield [_value(cell) for cell in row[: MAX_COLUMNS + 1]]


def _value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return f"{value:0{len(cell.number_format)}d}"
    if isinstance(value, dt.timedelta):
        return str(value)
    return value


def _bare_dates(column: pd.Series) -> pd.Series:
    """Excel stores a date as its midnight, so a column of midnights holds dates."""
    stamps = [value for value in column if isinstance(value, dt.datetime)]
    if stamps and all(stamp.time() == dt.time() for stamp in stamps):
        return column.map(lambda v: v.date().isoformat() if isinstance(v, dt.datetime) else v)
    return column
