"""`seisvitals status`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from seisvitals.cli.options import ConfigOption, OutOption, SensorsOption, SetOption


def status(
    archive: Annotated[
        Path | None, typer.Argument(metavar="ARCHIVE", help="A folder, or a file, of waveforms.")
    ] = None,
    sensors: SensorsOption = None,
    out: OutOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
) -> None:
    """List the sensors that have fallen silent, and alert once. Run it every hour."""
    from seisvitals.cli import terminal
    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.pipeline._status.check import check_status

    settings = load_settings(config, assignments or (), archive=archive, sensors=sensors, out=out)
    lines, complaints = check_status(settings, time.time_ns())
    for line in lines:
        terminal.say(line)
    for complaint in complaints:
        terminal.complain(complaint)
