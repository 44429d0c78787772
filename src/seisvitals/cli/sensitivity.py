"""`seisvitals sensitivity`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from seisvitals._core.errors import InputError
from seisvitals.cli.options import (
    CatalogueOption,
    ConfigOption,
    CoresOption,
    OutOption,
    ProfileOption,
    SensorsOption,
    SetOption,
    _PicksOption,
    available_cores,
    parse_day,
    parse_finished_day,
)


def sensitivity(
    catalogue: CatalogueOption = None,
    sensors: SensorsOption = None,
    on: Annotated[
        str | None,
        typer.Option(
            metavar="DAY", help="Map the network on this day.", show_default="last event's"
        ),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="SENSOR", help="Map without this sensor. Repeat for more."),
    ] = None,
    add: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y,Z", help="Add a sensor here, in metres. Repeat for more."),
    ] = None,
    without_faulty: Annotated[
        str | None,
        typer.Option(
            metavar="DAY", help="Map without the sensors that were faulty on this day, or `latest`."
        ),
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="MAGNITUDE", help="The magnitude that should be recorded."),
    ] = None,
    outlines: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A DXF of the workings, to draw on the map.")
    ] = None,
    profile: ProfileOption = None,
    out: OutOption = None,
    cores: CoresOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
    picks: _PicksOption = None,
    test: Annotated[
        bool, typer.Option("--test", help="Only test the stored map on later events.")
    ] = False,
) -> None:
    """Map the smallest event that the network is sure to record."""
    from seisvitals.cli.branches import run_branch
    from seisvitals.inputs.settings.loading import load_settings

    flags = {
        "on_day": parse_day(on, "--on"),
        "without": without or None,
        "add": [_position(text) for text in add or ()] or None,
        "without_faulty": parse_finished_day(without_faulty, "--without-faulty"),
        "target_magnitude": target,
        "outlines": outlines,
    }
    settings = load_settings(
        *(config, assignments or ()),
        sensors=sensors,
        catalogue=catalogue,
        picks=picks,
        out=out,
        sensitivity=flags,
    )
    if test:
        from seisvitals.cli import terminal
        from seisvitals.pipeline.stages._later_events import check_stored_map

        if any(value is not None for value in flags.values()):
            raise InputError("--test takes the stored map as it is. Leave out the map's options.")
        for line in check_stored_map(settings):
            terminal.say(line)
        return
    raise typer.Exit(run_branch(settings, "sensitivity", cores or available_cores(), profile))


def _position(text: str) -> list[float]:
    try:
        position = [float(part) for part in text.split(",")]
    except ValueError:
        position = []
    if len(position) != 3 or not all(map(math.isfinite, position)):
        raise InputError(f"--add {text}: give x, y and z in metres, such as 1200,850.5,-640.")
    return position
