"""Setting a new user up, as the terminal shows it. No file that exists is replaced."""

import shlex
from functools import partial
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import all_of, count_of
from seisvitals.cli import terminal
from seisvitals.cli.onboarding.starters import (
    _lost_in_a_copy,
    archive_within,
    best_table,
    blank_sensor_table,
    copy_sensor_table,
)
from seisvitals.cli.onboarding.summary import describe_survey
from seisvitals.cli.onboarding.survey import Survey, survey_archive
from seisvitals.inputs.settings.reference import starter_file
from seisvitals.results.stores.atomic import write_text
from seisvitals.results.stores.tables import write_table

SETTINGS_NAME, TABLE_NAME = "seisvitals.yaml", "sensors.csv"


def set_up(folder: Path, out: Path) -> None:
    survey = _survey(folder)
    archive = archive_within(folder, out, survey)
    terminal.say(f"Archive: {archive}")
    for line in describe_survey(survey):
        terminal.say(f"  {line}.")

    settings, table, blank = out / SETTINGS_NAME, out / TABLE_NAME, blank_sensor_table(survey)
    others = [folder / path for path in survey.others]
    near = [table, *others, *(path.parent for path in others), *sorted(archive.parent.glob("*"))]
    sensors, placed = best_table(dict.fromkeys(near), survey) or (table, 0)
    # The settings name the file that the user is told to edit.
    lost = _lost_in_a_copy(sensors) if placed and not table.exists() else []
    edited = sensors if lost or table.exists() else table
    given = {"archive": archive, "sensors": edited, "out": out / "results"}
    writers = {
        settings: lambda: write_text(settings, starter_file(given)),
        table: lambda: copy_sensor_table(sensors, table) if placed else write_table(table, blank),
    }
    terminal.say()
    for path, write in writers.items():
        if path.exists():
            terminal.say(f"Kept {path}, which was there already.")
            continue
        try:
            write()
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Give --out a folder that you can write to."
            ) from None
        is_copy = placed and path == table
        terminal.say(f"Wrote {path}" + (f", a copy of {sensors}" if is_copy else ""))
    terminal.say()
    if placed:
        stations = count_of(len(blank), "station")
        rest = (
            "so there is nothing to fill in" if placed >= len(blank) else "so add the others to it"
        )
        terminal.say(f"{edited} already places {placed} of {stations}, {rest}.")
        if lost:
            terminal.say(f"Runs read the original, since the copy lacks its {all_of(lost)}.")
        elif edited != sensors:
            terminal.say(
                f"Runs read the copy. To follow changes to {sensors} instead, name it as "
                f"`sensors` in {settings}."
            )
    else:
        terminal.say(f"Fill in x, y and z in {table}, in metres with z up. The dates are optional.")
    terminal.say(f"Next: seisvitals run --config {shlex.quote(str(settings))}")


def _survey(folder: Path) -> Survey:
    if not folder.exists():
        raise InputError(f"{folder}: there is no such archive. Give the folder of the waveforms.")
    with terminal.progress() as show:
        survey = survey_archive(folder, partial(show, "reading headers"))
    if survey.pieces.empty:
        reasons = [f"{name} ({why})" for name, why in (survey.troubles | survey.ignored).items()]
        example = f" It has {reasons[0]}." if reasons else ""
        raise InputError(
            f"{folder}: there are no seismic waveforms among its {survey.files:,} files.{example}"
            " Run `seisvitals init ARCHIVE` with a folder of miniSEED, or of another format that"
            " ObsPy reads."
        )
    return survey
