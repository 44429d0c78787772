"""`seisvitals place`."""

from pathlib import Path
from typing import Annotated, Any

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
    available_cores,
    parse_day,
    parse_finished_day,
)


def _option(name: str, metavar: str, meaning: str) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning, show_default=False)


def place(
    sensors: SensorsOption = None,
    sources: Annotated[
        Path | None, _option("--sources", "FILE", "Where events are expected: a table of x,y,z.")
    ] = None,
    box: Annotated[
        str | None, _option("--box", "X:X,Y:Y,Z:Z", "Or a box of sources: a range on each axis.")
    ] = None,
    polygon: Annotated[
        Path | None, _option("--polygon", "FILE", "Or polygons of sources: a table or a DXF.")
    ] = None,
    catalogue: CatalogueOption = None,
    candidates: Annotated[
        Path | None,
        _option("--candidates", "FILE", "Where a sensor could go: a table, or a DXF of workings."),
    ] = None,
    exclude: Annotated[
        Path | None, _option("--exclude", "FILE", "Zones where no sensor may go: a table or a DXF.")
    ] = None,
    count: Annotated[int | None, _option("--count", "K", "How many sensors to add.")] = None,
    algorithm: Annotated[
        str | None, _option("--algorithm", "NAME", "minmax (the default), maxsrc or doptimal.")
    ] = None,
    directions: Annotated[
        str | None,
        _option(
            "--directions",
            "WHICH",
            "The directions in which the location error counts: x, y, z, both (the default),"
            " average, all, average3, or a list such as x,z or 1,1,0 or x:1,z:2.",
        ),
    ] = None,
    on: Annotated[str | None, _option("--on", "DAY", "Start from the network on this day.")] = None,
    without: Annotated[
        list[str] | None, _option("--without", "SENSOR", "Leave out this sensor. Repeat for more.")
    ] = None,
    without_faulty: Annotated[
        str | None,
        _option(
            "--without-faulty", "DAY", "Leave out the sensors faulty on this day, or `latest`."
        ),
    ] = None,
    from_day: Annotated[
        str | None,
        _option("--from-day", "DAY", "Measure the signal and noise on this day, or `latest`."),
    ] = None,
    profile: ProfileOption = None,
    out: OutOption = None,
    cores: CoresOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
) -> None:
    """Say where the next sensors should go."""
    from seisvitals.cli.branches import run_branch
    from seisvitals.inputs.settings.loading import load_settings
    from seisvitals.inputs.settings.placement import what_is_missing

    placement = {
        "sources": sources,
        "source_box": _ranges(box) if box else None,
        "source_polygon": polygon,
        "candidates": candidates,
        "exclude": exclude,
        "count": count,
        "algorithm": algorithm and algorithm.lower(),
        "directions": directions,
        "on_day": parse_day(on, "--on"),
        "without": without or None,
        "without_faulty": parse_finished_day(without_faulty, "--without-faulty"),
        "from_day": parse_finished_day(from_day, "--from-day"),
    }
    settings = load_settings(
        config,
        assignments or (),
        sensors=sensors,
        catalogue=catalogue,
        out=out,
        placement=placement,
    )
    if missing := what_is_missing(settings.placement, has_catalogue=bool(settings.catalogue)):
        raise InputError(missing)
    raise typer.Exit(run_branch(settings, "placement", cores or available_cores(), profile))


def _ranges(text: str) -> dict[str, list[str]]:
    ranges = [part.split(":") for part in text.split(",")]
    if [len(ends) for ends in ranges] != [2, 2, 2]:
        raise InputError(
            f"--box {text}: give the ranges of x, y and z in metres, such as 0:300,0:200,-500:-400."
        )
    return dict(zip("xyz", ranges, strict=True))
