"""Numbers written with either decimal mark, and with or without thousands separators."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables.table import Table

_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_DECIMAL_COMMA = "Numbers have a decimal comma."
# Where commas or spaces separate the columns, 1.234 has a decimal point.
_POINT_SEPARATORS = (",", " ")
_OTHER_MARK = {".": ",", ",": "."}
_SPACERS = "[ \u00a0\u202f\u2009'’]"


def read_numbers(
    table: Table, headers: Sequence[str], small: Collection[str] = ()
) -> dict[str, pd.Series]:
    """Columns as floats, with NaN for missing. `small` columns never reach a thousand."""
    table.used.update(headers)
    typed, texts = {}, {}
    for header in headers:
        column = table.cells[header]
        if pd.api.types.is_numeric_dtype(column):
            typed[header] = column.astype(float)
            continue
        text = table.filled_text(header)
        typed[header] = pd.Series(np.nan, column.index)
        if column.dtype == object:
            is_number = column.map(lambda value: type(value) in (int, float)).astype(bool)
            typed[header] = column.where(is_number).astype(float)
            text = text[~is_number]
        texts[header] = text[text != ""]
    if table.options.decimal != "," and (quick := _plain_floats(table, texts)) is not None:
        return _finite(
            table, {h: v.fillna(quick[h]) if h in quick else v for h, v in typed.items()}
        )
    texts = {header: _tidy(text) for header, text in texts.items()}
    mark = table.options.decimal or _decimal_mark(table, texts, small)
    if mark == "," and texts and _DECIMAL_COMMA not in table.notes:
        table.notes.append(_DECIMAL_COMMA)
    for header, text in texts.items():
        plain = _with_decimal_point(text, mark)
        bad = ~plain.str.fullmatch(_PLAIN)
        problem = f"is not a number with the decimal mark '{mark}'."
        set_aside(
            table, header, bad, f"{problem} Write a plain number, with any unit in the header."
        )
        typed[header] = typed[header].fillna(_floats(plain[~bad]))
    return _finite(table, typed)


def _plain_floats(table: Table, texts: dict[str, pd.Series]) -> dict[str, pd.Series] | None:
    """The quick way, where a point is surely a decimal point and every cell is a plain number."""
    if table.separator not in _POINT_SEPARATORS:
        return None
    try:
        return {header: _floats(text) for header, text in texts.items()}
    except ValueError:
        return None


def _finite(table: Table, typed: dict[str, pd.Series]) -> dict[str, pd.Series]:
    for header, values in typed.items():
        set_aside(table, header, np.isinf(values), "is not a finite number. Correct it.")
    return {header: values.mask(np.isinf(values)) for header, values in typed.items()}


def numbers_if_all_are(table: Table, header: str) -> pd.Series | None:
    """A column of no known meaning as floats, unless some cell is a word or a code like 007."""
    plain = table.filled_text(header)
    plain = plain[plain != ""]
    if _DECIMAL_COMMA in table.notes:
        # A point among decimal commas may group thousands, so such a column stays text.
        plain = plain.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)
    if table.odd_rows:
        plain = plain.drop(list(table.odd_rows), errors="ignore")
    for part in (plain.head(20), plain):
        if not part.str.fullmatch(_PLAIN).all() or part.str.match(r"0\d|\d{16,}$").any():
            return None
    return _floats(plain).reindex(table.cells.index)


def _floats(text: pd.Series) -> pd.Series:
    return text.astype("float64[pyarrow]").astype(float)


def _tidy(text: pd.Series) -> pd.Series:
    if not text.str.contains(r"[^0-9.,eE+-]").any():
        return text
    text = text.str.replace("[−–]", "-", regex=True).str.replace(r"^'|\s*°$", "", regex=True)
    spaced = text.str.fullmatch(rf"[+-]?\d{{1,3}}(?:{_SPACERS}\d{{3}})+(?:[.,]\d*)?")
    return text.mask(spaced, text.str.replace(_SPACERS, "", regex=True))


def _grouped(mark: str) -> str:
    return rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+"


def _with_decimal_point(text: pd.Series, mark: str) -> pd.Series:
    other = _OTHER_MARK[mark]
    if (has_other := text.str.contains(other, regex=False)).any():
        grouped = text.str.fullmatch(rf"{_grouped(other)}(?:[{mark}]\d*)?")
        # Left unreadable on purpose: 1.5 among decimal commas is a mistake, not 15.
        text = text.mask(has_other, text.str.replace(other, "", regex=False).where(grouped, "?"))
    return text.str.replace(",", ".", regex=False) if mark == "," else text


def _decimal_mark(table: Table, texts: dict[str, pd.Series], small: Collection[str]) -> str:
    votes = {".": 0, ",": 0}
    doubts: dict[str, tuple[str, pd.Series]] = {}
    for header, text in texts.items():
        for mark, other in _OTHER_MARK.items():
            marked = text[text.str.contains(mark, regex=False)]
            grouped = marked.str.fullmatch(_grouped(mark)) & (header not in small)
            last = marked.str.contains(rf"[{mark}][^.,]*$")
            votes[mark] += (last & ~grouped).sum()
            votes[other] += marked[grouped].str.contains(rf"[{mark}]\d+[{mark}]").sum()
            if grouped.any():
                doubts.setdefault(mark, (header, grouped))
    if any(votes.values()):
        mark = "," if votes[","] > votes["."] else "."
        _refuse_mixed_marks(table, texts, mark)
        return mark
    if table.separator in _POINT_SEPARATORS:
        doubts.pop(".", None)
    for header, rows in doubts.values():
        set_aside(table, header, rows, _doubt(table))
    return "."


def _refuse_mixed_marks(table: Table, texts: dict[str, pd.Series], mark: str) -> None:
    """1,234 beside an ungrouped 5678.9 is likelier a slip than a thousands separator."""
    for header, text in texts.items():
        suspects = text[text.str.contains(_OTHER_MARK[mark], regex=False)]
        grouped = suspects.str.fullmatch(_grouped(_OTHER_MARK[mark]))
        if grouped.any() and text.str.match(r"[+-]?\d{4}").any():
            set_aside(table, header, grouped, _doubt(table))


def _doubt(table: Table) -> str:
    return (
        "could have a decimal mark or a thousands separator. Name the decimal mark with "
        f"{table.source.setting('decimal', repr('.'))} (or ',')."
    )
