"""The options that every command which writes results shares."""

import datetime as dt
import os
from pathlib import Path
from typing import Annotated

import typer

from seisvitals._core._bounds import DATE_RANGE, FIRST_DATE, LAST_DATE
from seisvitals._core.errors import InputError

OutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder.", show_default="results")
]
CoresOption = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="How many cores to use.", show_default="all")
]
ConfigOption = Annotated[Path | None, typer.Option(metavar="FILE", help="A YAML file of settings.")]
SensorsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The sensor table, or StationXML.")
]
CatalogueOption = Annotated[
    Path | None, typer.Option(metavar="PATH", help="The event catalogue: a file or a folder.")
]
_PicksOption = Annotated[
    Path | None, typer.Option(metavar="PATH", help="The mine's P and S picks: a file or a folder.")
]
ProfileOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="`slurm`, or a Snakemake profile of your own.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="One setting. Repeat for more."),
]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parse_day(text: str | None, option: str) -> dt.date | None:
    return None if text is None else to_day(text, option)


def parse_finished_day(text: str | None, option: str) -> dt.date | str | None:
    return text if text == "latest" else parse_day(text, option)


def to_day(text: str, option: str) -> dt.date:
    try:
        day = dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} {text}: this is not a date. Write it as YYYY-MM-DD.") from None
    if not FIRST_DATE <= day <= LAST_DATE:
        raise InputError(f"{option} {text}: give {DATE_RANGE}.")
    return day
