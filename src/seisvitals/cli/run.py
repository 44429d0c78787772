"""`seisvitals run` and `seisvitals demo`."""

import datetime as dt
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
)

_Day = str | None


def run(
    archive: Annotated[
        Path | None, typer.Argument(metavar="ARCHIVE", help="A folder, or a file, of waveforms.")
    ] = None,
    sensors: SensorsOption = None,
    day: Annotated[
        _Day, typer.Option("--day", metavar="DAY", help="One day, as YYYY-MM-DD.")
    ] = None,
    first: Annotated[_Day, typer.Option("--from", metavar="DAY", help="The first day.")] = None,
    last: Annotated[
        _Day, typer.Option("--to", metavar="DAY", help="The last day, or `yesterday`.")
    ] = None,
    catalogue: CatalogueOption = None,
    profile: ProfileOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Say what would run and why, and stop.")
    ] = False,
    fail_on_new_faults: Annotated[
        bool,
        typer.Option("--fail-on-new-faults", help="Exit with status 3 if there is a new fault."),
    ] = False,
    out: OutOption = None,
    cores: CoresOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
    keep_past: Annotated[
        bool,
        typer.Option(
            "--keep-past", help="Keep finished days after an upgrade or a changed setting."
        ),
    ] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force", help="Redo days even if their files are gone, or their network differs."
        ),
    ] = False,
    picks: _PicksOption = None,
    log: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The maintenance log: what was repaired or accepted."),
    ] = None,
    axes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Each axis's surveyed azimuth and dip.")
    ] = None,
) -> None:
    """Rank every sensor on every day of an archive, and write each day's report."""
    from seisvitals.cli.session import run_days
    from seisvitals.inputs.settings.loading import load_settings

    if day and (first or last):
        raise InputError("Give either --day, or --from and --to, but not both.")
    settings = load_settings(
        config,
        assignments or (),
        archive=archive,
        sensors=sensors,
        catalogue=catalogue,
        picks=picks,
        log=log,
        axes=axes,
        out=out,
        first_day=_day_or_word(day, "--day") or _day_or_word(first, "--from"),
        last_day=_day_or_word(day, "--day") or _day_or_word(last, "--to"),
        keep_past=keep_past or None,
        force=force or None,
    )
    cores = cores or available_cores()
    status = run_days(
        settings,
        cores,
        profile_name=profile,
        dry_run=dry_run,
        fail_on_new_faults=fail_on_new_faults,
    )
    raise typer.Exit(status)


def _day_or_word(text: _Day, option: str) -> dt.date | str | None:
    """The settings turn a word into a date, since they know the days' zone."""
    return text if text in ("yesterday", "today") else parse_day(text, option)


def demo(
    out: OutOption = None,
    cores: CoresOption = None,
    config: ConfigOption = None,
    assignments: SetOption = None,
) -> None:
    """Run the pipeline on a small simulated mine with planted faults."""
    from seisvitals.cli.session import run_days
    from seisvitals.inputs.settings.loading import load_settings

    settings = load_settings(config, assignments or (), out=out)
    raise typer.Exit(run_days(settings, cores or available_cores(), is_demo=True))
