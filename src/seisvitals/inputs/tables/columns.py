"""Choosing the column for each role: the user's setting first, then the best header."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.tables.headers import meaning_of, words
from seisvitals.inputs.tables.table import Table

_LABELS = {"id", "name", "no", "nr", "number", "code", "serial"}


def chosen_by_user(table: Table, role: str) -> str | None:
    wanted = table.options.columns.get(role)
    if not wanted:
        return None
    headers = list(table.cells.columns)
    if wanted in headers:
        return wanted
    alike = [header for header in headers if same_header(header, wanted)]
    if len(alike) != 1:
        raise table.error(
            f"{table.source.section}.columns.{role} names the column '{wanted}', but the headers "
            f"are {some_of(headers, 30)}. Set it to one of those."
        )
    return alike[0]


def same_header(header: str, wanted: str) -> bool:
    return header == wanted or "".join(words(header)) == "".join(words(wanted)) != ""


def candidates(table: Table, role: str) -> list[str]:
    """Headers that name the role and that the user gave no other, best first."""
    taken = table.options.columns.values()
    headers = [
        header
        for header in table.cells.columns
        if (meaning := meaning_of(header))
        and meaning.role == role
        and not any(same_header(header, wanted) for wanted in taken)
    ]
    return sorted(headers, key=standing)


def _column_named(table: Table, role: str, spellings: Sequence[str]) -> str | None:
    """The user's choice, or else the column not yet used whose header has the first spelling."""
    if role in table.options.columns:
        return chosen_by_user(table, role)
    headers = {
        "".join(
            word for word in words(re.sub(r"[(\[].*", "", header)) if word not in _LABELS
        ): header
        for header in reversed(table.cells.columns)
        if header not in table.used
    }
    keys = (spelling.replace(" ", "") for spelling in spellings)
    return next((headers[key] for key in keys if key in headers), None)


def standing(header: str) -> tuple[bool, int]:
    meaning = meaning_of(header)
    return (meaning.qualified, meaning.rank) if meaning else (False, 0)


def find_column(table: Table, role: str) -> str | None:
    if role in table.options.columns:
        return chosen_by_user(table, role)
    headers = candidates(table, role)
    if len(headers) > 1:
        headers = [header for header in headers if not table.is_empty(header)] or headers[:1]
    if len(headers) > 1 and standing(headers[0]) == standing(headers[1]):
        raise table.error(
            f"both '{headers[0]}' and '{headers[1]}' could be the {role} column. Choose one with "
            f"{table.source.setting(f'columns.{role}', repr(headers[0]))}."
        )
    return headers[0] if headers else None


def find_date_columns(table: Table, role: str, clock_role: str) -> tuple[str, str | None] | None:
    """The column with the date, and the one with the time of day if that stands apart."""
    headers = candidates(table, role)
    clocks = [header for header in headers if _holds_clock_times(table, header)]
    dates = [header for header in headers if header not in clocks]
    tied = len(dates) > 1 and standing(dates[0]) == standing(dates[1])
    clear = dates and not tied and role not in table.options.columns
    date = dates[0] if clear else find_column(table, role)
    if date is None:
        return None
    if clock_role in table.options.columns:
        return date, chosen_by_user(table, clock_role)
    if _has_clock(table, date) and not _all_midnight(table, date):
        return date, None
    # Whatever stands beside a bare date is its time, and fails loudly if it is not.
    beside = [header for header in clocks + dates if header != date]
    beside = [h for h in beside if h in clocks or ("time" in words(h) and not standing(h)[0])]
    if beside and beside[0] not in clocks and _has_clock(table, beside[0]):
        return (date if role in table.options.columns else beside[0]), None
    return date, beside[0] if beside else None


def _has_clock(table: Table, header: str) -> bool:
    return bool(_sample(table, header).str.contains(":").any())


def _sample(table: Table, header: str) -> pd.Series:
    """Filled cells from all through a column."""
    step = len(table.cells) // 1000 + 1
    text = replace(table, cells=table.cells[[header]].iloc[::step]).filled_text(header)
    return text[text != ""]


def _holds_clock_times(table: Table, header: str) -> bool:
    text = _sample(table, header)
    return len(text) > 0 and bool(text.str.match(r"\d{1,2}:\d").mean() > 0.5)


def _all_midnight(table: Table, header: str) -> bool:
    return bool(_sample(table, header).str.contains(r"[ T]0?0:00(?::00(?:\.0+)?)?$").all())


def missing_column(table: Table, role: str) -> InputError:
    return table.error(
        f"no {role} column among {some_of(table.cells.columns, 30)}. Name it with "
        f"{table.source.setting(f'columns.{role}', 'HEADER')}, or use the headers "
        f"{table.source.example_header}."
    )
