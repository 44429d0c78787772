"""`seisvitals coverage`."""

from pathlib import Path
from typing import Annotated

import typer

from seisvitals.cli.options import OutOption


def coverage(
    at: Annotated[
        str,
        typer.Option(metavar="TIME", help="Such as 2024-03-01T14:05, in the catalogue's own zone."),
    ],
    where: Annotated[
        str, typer.Option(metavar="X,Y,Z", help="In the catalogue's own coordinates and units.")
    ],
    out: OutOption = None,
) -> None:
    """Write an incident report: what the network could record at one time and place."""
    from seisvitals.cli import terminal
    from seisvitals.pipeline._incident.assess import assess
    from seisvitals.pipeline._incident.folder import write_incident
    from seisvitals.report._incident import incident_lines

    out = (out or Path("results")).expanduser().resolve()
    incident, checksums = assess(out, at, where)
    folder = write_incident(out, incident, checksums)
    for line in incident_lines(incident):
        terminal.say(line)
    terminal.say(f"Report: {folder / 'report.html'}")
