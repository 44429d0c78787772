"""Whether a table's dates put the day or the month first."""

import datetime as dt
from collections import Counter

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._odd_rows import set_aside
from seisvitals.inputs.tables.calendar_days import DAY_FIRST, MONTH_FIRST, ORDERS, readings
from seisvitals.inputs.tables.table import Table

_EXAMPLE = "Write it like 2024-01-31 or 2024-01-31 14:05:00."


class UnsettledOrder(InputError):
    """No date in the file shows the order, though a neighbouring file's may."""


def order_note(order: str) -> str:
    return f"Dates are written {order}."


def choose_days(table: Table, columns: dict[str, pd.Series]) -> dict[str, dt.date]:
    """The day for each spelling in the columns, in the one order that fits the most dates."""
    day_first = table.options.day_first
    counts: Counter[str] = Counter()
    for texts in columns.values():
        counts.update(texts.value_counts(sort=False).to_dict())
    days = {text: read for text in counts if (read := readings(text))}
    fits = {
        order: sum(counts[text] for text in days if order in days[text])
        for order in (ORDERS if day_first is None else [DAY_FIRST if day_first else MONTH_FIRST])
    }
    orders = [order for order in fits if fits[order] == max(fits.values())]
    chosen = {text: read[orders[0]] for text, read in days.items() if orders[0] in read}
    reason = "the other dates are" if day_first is None else "day_first asks"
    for header, texts in columns.items():
        is_date = texts.isin(list(days))
        set_aside(table, header, ~is_date, f"is not a date. {_EXAMPLE}")
        problem = f"is not written {orders[0]}, as {reason}. {_EXAMPLE}"
        set_aside(table, header, is_date & ~texts.isin(list(chosen)), problem)
    for text, read in days.items():
        possible = sorted({str(read[order]) for order in orders if order in read})
        # Nobody writes 01.02.2024 for January.
        if len(possible) > 1 and "." not in text:
            header = next(header for header, texts in columns.items() if (texts == text).any())
            problem = (
                f"could be {' or '.join(possible)}. Use {table.source.setting('day_first', 'true')}"
                " (or false for month first), or write dates like 2024-01-31."
            )
            raise UnsettledOrder(str(table.cell_error(header, columns[header] == text, problem)))
    if any(len(days[text]) < len(ORDERS) or len(set(days[text].values())) > 1 for text in chosen):
        table.notes.append(order_note(orders[0]))
    return chosen
