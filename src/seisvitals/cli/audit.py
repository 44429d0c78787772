"""`seisvitals audit`."""

from pathlib import Path
from typing import Annotated

import typer

from seisvitals.cli.options import CoresOption, OutOption, available_cores, to_day


def audit(
    day: Annotated[str, typer.Argument(metavar="DAY", help="The day, as YYYY-MM-DD.")],
    out: OutOption = None,
    archive: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The archive, if it has moved.")
    ] = None,
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Also redo the day as recorded, and compare.")
    ] = False,
    cores: CoresOption = None,
) -> None:
    """Check a day's inputs and outputs against its provenance. Exits 1 if anything differs."""
    from seisvitals._core.phrases import count_of
    from seisvitals.cli import terminal
    from seisvitals.pipeline.audit.day import audit_day

    date, out = to_day(day, "DAY"), (out or Path("results")).expanduser().resolve()
    with terminal.progress() as show:
        result = audit_day(
            out, date, archive, recompute=recompute, cores=cores or available_cores(), show=show
        )
    for line in result.differences + result.notes:
        terminal.say(line)
    checked = f"{count_of(result.inputs, 'input')} and {count_of(result.outputs, 'output file')}"
    verdict = count_of(len(result.differences), "difference") if result.differences else "all match"
    also = ", and recomputed the day" if result.recomputed else ""
    terminal.say(f"{date}: checked {checked}{also}: {verdict}.")
    raise typer.Exit(1 if result.differences else 0)
