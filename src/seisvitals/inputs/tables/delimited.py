"""Text tables: comma, semicolon, tab, bar or space separated."""

import csv
import io
import re
from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables._odd_rows import are_few
from seisvitals.inputs.tables.layout import header_score, keep_data_rows, no_header, unique_headers
from seisvitals.inputs.tables.limits import HEADER_SEARCH_LINES, check_columns
from seisvitals.inputs.tables.table import Source, Table
from seisvitals.inputs.tables.text import WESTERN, decode

# Aligned columns whose cells hold single spaces.
_WIDE_SPACE = "  "
_SEPARATORS = {
    ",": [","],
    ";": [";"],
    "tab": ["\t"],
    "|": ["|"],
    "space": [_WIDE_SPACE, " "],
    None: [",", ";", "\t", "|", _WIDE_SPACE, " "],
}


def read_delimited(source: Source, data: bytes, header: list[str] | None = None) -> Table:
    """`header` names the columns of a space-separated file that does not name them itself."""
    text, guessed = decode(source.path, data, source.options.encoding, source.skips_odd_rows)
    source.limits.check_rows(source.path, text.count("\n") - HEADER_SEARCH_LINES)
    lines = text[: 2**20].split("\n", HEADER_SEARCH_LINES)[:HEADER_SEARCH_LINES]
    above, header_lines, separator = 0, 0, " "
    if header is None:
        above, separator = _find_header(source, lines)
        start = sum(len(line) + 1 for line in lines[:above])
        head = _as_header(text[start : start + 2**20], separator)
        # A quoted header may run over several lines.
        _, header_lines, header = next(_rows(source, head, separator, above + 1))
    check_columns(source.path, len(header))
    headers = unique_headers(header)
    body = text[sum(len(line) + 1 for line in lines[: above + header_lines]) :]
    first_line = above + header_lines + 1
    cells = _read_regular(body, separator, headers, first_line)
    odd_rows: dict[int, str] = {}
    if cells is None:
        cells, odd_rows = _read_ragged(source, body, separator, headers, first_line)
    doubtful = None if guessed == WESTERN else guessed
    title = "\n".join(lines[:above])
    table = Table(source, cells, separator[0], title, doubtful_encoding=doubtful, odd_rows=odd_rows)
    if guessed:
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        table.notes.append(
            f"Not UTF-8, so read as {guessed}. If '{sample[0] if sample else ''}' looks wrong, "
            f"use {source.setting('encoding', 'NAME')}."
        )
    del text, body  # each is as large as the file
    return keep_data_rows(table)


def _find_header(source: Source, lines: list[str]) -> tuple[int, str]:
    """The line, and the separator, that name the most columns."""
    best, best_key = (0, ","), (1, True, True)
    filled = [number for number, line in enumerate(lines) if line.strip()]
    for separator in _SEPARATORS[source.options.separator]:
        # Spaces also split titles and headers such as "X (east)", so they are the last resort.
        if separator[0] == " " and best[1][0] != " " and best_key[0] > 2:
            break
        if separator == " " and best[1] == _WIDE_SPACE and best_key >= (4, True):
            break
        rows = [_split(_unwrapped(lines, number), separator) for number in filled]
        for position, (number, row) in enumerate(zip(filled, rows, strict=True)):
            check_columns(source.path, len(row) if separator[0] != " " else 0)
            fits = any(len(below) == len(row) for below in rows[position + 1 : position + 4])
            score = header_score(source, row)
            if (key := (score, fits, not lines[number].startswith("#"))) > best_key:
                best, best_key = (number, separator), key
    if best_key[0] < 2:
        raise no_header(source, lines[filled[0]] if filled else "")
    return best


def _unwrapped(lines: list[str], number: int) -> str:
    """A line, with those that an open quotation carries it on to."""
    joined = lines[number][:20_000]
    for line in lines[number + 1 : number + 20]:
        if joined.count('"') % 2 == 0:
            return joined
        joined += " " + line[:2000]
    return joined if joined.count('"') % 2 == 0 else lines[number][:20_000]


def _as_header(text: str, separator: str) -> str:
    """Between spaces, a comment sign or a unit in brackets is no column of its own."""
    return re.sub(r" (?=[(\[])", "", text.lstrip("#% ")) if separator[0] == " " else text


def _split(line: str, separator: str) -> list[str]:
    line = _as_header(line, separator)
    return next(csv.reader([_tidy(line, separator)], **_dialect(separator)), [])


def _tidy(text: str, separator: str) -> str:
    if separator[0] != " ":
        return re.sub(rf'" +(?=[{separator}\n]|$)', '"', text) if '" ' in text else text
    text = "\n".join(line.strip() for line in text.split("\n"))
    if separator == _WIDE_SPACE:
        return re.sub(r"[ \t]{2,}", "\t", text)
    return text.replace("\t", " ")


def _dialect(separator: str) -> dict:
    return {"delimiter": "\t" if separator == _WIDE_SPACE else separator, "skipinitialspace": True}


def _rows(
    source: Source, text: str, separator: str, first_line: int
) -> Iterator[tuple[int, int, list[str]]]:
    """Each row's line number, its count of lines, and its cells."""
    reader = csv.reader(io.StringIO(_tidy(text, separator)), strict=True, **_dialect(separator))
    done = 0
    try:
        for row in reader:
            yield first_line + done, reader.line_num - done, row
            done = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{source.path}, line {first_line + done}: cannot be split into cells ({error}). "
            "Check its quotation marks."
        ) from None


def _read_regular(
    body: str, separator: str, headers: list[str], first_line: int
) -> pd.DataFrame | None:
    """The quick way, for one row a line with every cell present."""
    if separator[0] == " " or f'{separator} "' in body or body.count('"') % 2:
        return None
    try:
        cells = arrow_csv.read_csv(
            pa.BufferReader(body.encode()),
            arrow_csv.ReadOptions(column_names=headers),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(cells) != body.count("\n") + (not body.endswith("\n")):
        return None
    frame = cells.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    return frame.set_axis(pd.RangeIndex(first_line, first_line + len(frame)))


def _read_ragged(
    source: Source, body: str, separator: str, headers: list[str], first_line: int
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The cells, and the error in each line that does not fit the header."""
    width = len(headers)
    rows, odd_rows = {}, {}
    try:
        split = [(line, row) for line, _, row in _rows(source, body, separator, first_line)]
    except InputError:
        if not source.skips_odd_rows:
            raise
        # A stray quotation mark swallows the lines after it, so take each line alone.
        split = []
        for line, text in enumerate(body.split("\n"), first_line):
            try:
                split += [(line, row) for _, _, row in _rows(source, text, separator, line)]
            except InputError as error:
                odd_rows[line] = str(error)
    for line, row in split:
        if not any(row):
            continue
        # Between spaces an empty cell leaves no trace, so later values would change column.
        short = separator[0] == " " and len(row) < width
        if short or any(cell.strip() for cell in row[width:]):
            joined = separator[0].join(row)
            if not (joined.startswith(("#", "//")) or (short and not re.search(r"\d", joined))):
                cure = "Write - for a missing value" if short else "Check its decimal marks"
                odd_rows[line] = (
                    f"{source.path}, line {line}: '{shorten(joined)}' has {len(row)} cells but "
                    f"the header has {width}. {cure}, and quote cells that hold the separator."
                )
                continue
            row = [joined]
        rows[line] = row[:width] + [""] * (width - len(row))
    if odd_rows and not are_few(source, len(odd_rows), len(odd_rows) + len(rows)):
        raise InputError(odd_rows[min(odd_rows)])
    return pd.DataFrame(list(rows.values()), list(rows), headers, dtype="string[pyarrow]"), odd_rows
