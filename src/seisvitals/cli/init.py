"""`seisvitals init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The archive, or the folder that holds it.")
    ] = Path(),
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write the two files.")
    ] = Path(),
) -> None:
    """Look at an archive, and write a settings file and a sensor table to fill in."""
    from seisvitals.cli.first_look import set_up

    set_up(folder.expanduser().resolve(), out.expanduser().resolve())
