"""`seisvitals summary`."""

import calendar
import datetime as dt
import re
from pathlib import Path
from typing import Annotated

import typer

from seisvitals._core.errors import InputError
from seisvitals.cli.options import OutOption, to_day

_ONE_DAY = dt.timedelta(1)


def summary(
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="A calendar month.")] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="The first day, as YYYY-MM-DD.")
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The last day.")] = None,
    out: OutOption = None,
) -> None:
    """Write a printable summary of a period for management, compared with the period before."""
    from seisvitals.cli import terminal
    from seisvitals.pipeline.summary import read_summary
    from seisvitals.report._period import headline, missing_lines, period_page
    from seisvitals.results.history._period import Period
    from seisvitals.results.history.record import open_history
    from seisvitals.results.stores.atomic import write_text

    earlier_start, start, end = _dates(month, first, last)
    out = (out or Path("results")).expanduser().resolve()
    history, empty = open_history(out), set(read_summary(out).get("days_without_data", ()))
    period = Period(out, history, start, end, empty)
    if not (period.days_with_results or period.empty_days):
        days = history.indexes["day"]
        raise InputError(
            f"{out}: there are no results from {start} to {end}."
            f" Its days run from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}."
        )
    before = Period(out, history, earlier_start, start - _ONE_DAY, empty)
    page = out / "summaries" / f"{month or f'{start}_to_{end}'}.html"
    write_text(page, period_page(period, before))
    for line in (headline(period), *missing_lines(period), f"Summary: {page}"):
        terminal.say(line)


def _dates(
    month: str | None, first: str | None, last: str | None
) -> tuple[dt.date, dt.date, dt.date]:
    """The first day of the period before, and the period's own first and last."""
    if month and not (first or last):
        if not re.fullmatch(r"(19|20)\d\d-(0[1-9]|1[0-2])", month, re.ASCII):
            raise InputError(f"--month {month}: this is not a month. Write it as YYYY-MM.")
        start = dt.date.fromisoformat(f"{month}-01")
        end = start.replace(day=calendar.monthrange(start.year, start.month)[1])
        return (start - _ONE_DAY).replace(day=1), start, end
    if month or not (first and last):
        raise InputError("Give either --month YYYY-MM, or both --from DAY and --to DAY.")
    start, end = to_day(first, "--from"), to_day(last, "--to")
    if start > end:
        raise InputError(f"--from {start} is after --to {end}.")
    return start - (end - start) - _ONE_DAY, start, end
