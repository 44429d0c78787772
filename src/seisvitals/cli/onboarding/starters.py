"""The settings file and the sensor table that a new user starts from."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.cli.onboarding.survey import Survey
from seisvitals.inputs.network.matching import match_channels
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import unproject
from seisvitals.inputs.tables.sensors import _with_responses, read_sensor_table
from seisvitals.pipeline.planning.days import date_in_name
from seisvitals.results.stores.atomic import replacing
from seisvitals.results.stores.tables import write_table

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_TABLE_SUFFIXES = (*_TEXT_SUFFIXES, ".xlsx", ".xml", ".dataless", ".dlsv", ".hyp")
_MOST_TABLES, _MOST_FILES = 10, 1000
_LARGEST_TABLE_BYTES = 20 << 20


def blank_sensor_table(survey: Survey) -> pd.DataFrame:
    """A row for each station. Its kind is left to the channel codes."""
    stations = survey.channels[["network", "station"]].drop_duplicates().sort_values("station")
    table = pd.DataFrame({"sensor": stations["station"]})
    if (is_shared := stations["station"].duplicated(keep=False)).any():
        table.loc[is_shared, "sensor"] = stations["network"] + "." + stations["station"]
        table = table.join(stations)
    return table.assign(x="", y="", z="", start="", end="")


def copy_sensor_table(found: Path, target: Path) -> None:
    """A text table as it is, and any other as CSV."""
    if found.suffix.lower() in _TEXT_SUFFIXES:
        with replacing(target) as partial:
            shutil.copyfile(found, partial)
        return
    table = read_sensor_table(found)
    rows = table.epochs
    if table.origin:  # or a catalogue in latitude and longitude would no longer fit it
        latitude, longitude = unproject(rows["x"], rows["y"], table.origin)
        rows = rows.assign(x=longitude, y=latitude)
        rows = rows.rename(columns={"x": "longitude", "y": "latitude", "z": "elevation (m)"})
    # The reader takes the instrument from a channel code's second letter.
    # KiK-net's two instruments are numbered instead.
    rows = rows.assign(
        channel=[
            f"UD{code}" if code.isdecimal() else f"H{code}?" * bool(code)
            for code in rows["instrument"]
        ]
    )
    rows = rows.drop(columns="instrument").replace("", None).dropna(axis=1, how="all")
    write_table(target, rows)


def _lost_in_a_copy(path: Path) -> list[str]:
    """What the file says of its sensors that `copy_sensor_table` leaves out."""
    if path.suffix.lower() in _TEXT_SUFFIXES:
        return []
    table = _with_responses(read_sensor_table(path), path, TableOptions())
    contents = {
        "responses": table.responses,
        "directions of axes": table.orientations,
        "hardware and places": [
            s for s in table.sites if s.digitiser + s.cable + s.level + s.place
        ],
    }
    return [name for name, rows in contents.items() if rows]


def stations_in_table(path: Path, survey: Survey) -> int:
    """How many of the archive's stations the table places. Raises InputError if it is no table."""
    pieces = survey.pieces
    span_ns = int(pieces["start_ns"].min()), int(pieces["end_ns"].max())
    known = match_channels(read_sensor_table(path).epochs, pieces, *span_ns).axes["channel"]
    return len({channel.rsplit(".", 2)[0] for channel in known})


def best_table(files: Iterable[Path], survey: Survey) -> tuple[Path, int] | None:
    """The file that places most of the stations, and how many."""
    # A folder comes first, since it places more stations than any one file in it.
    tables = sorted(filter(_may_be_a_table, files), key=Path.is_file)
    counts = {}
    for file in tables[:_MOST_TABLES]:
        try:
            counts[file] = stations_in_table(file, survey)
        except InputError:
            continue
    return max(counts.items(), key=lambda item: item[1]) if any(counts.values()) else None


def _may_be_a_table(path: Path) -> bool:
    """By its name. A folder with a StationXML file for each station counts too."""
    with suppress(OSError):
        if path.is_dir():
            files = [file for file in islice(path.iterdir(), _MOST_FILES) if file.name[0] != "."]
            return len(files) > 1 and all(file.suffix.lower() == ".xml" for file in files)
        is_named = path.suffix.lower() in _TABLE_SUFFIXES or "dataless" in path.name.lower()
        return is_named and path.is_file() and path.stat().st_size < _LARGEST_TABLE_BYTES
    return False


def archive_within(folder: Path, out: Path, survey: Survey) -> Path:
    """The part of `folder` that is the archive, given that nothing may be written into it."""
    if not out.is_relative_to(folder):
        return folder
    tops = {Path(path).parts[0] for path in survey.waveforms}
    top = folder / min(tops)
    # A year's or a day's folder will soon have neighbours, so the archive is the one above.
    is_dated = top.name.isdecimal() or date_in_name(top.name)
    if len(tops) == 1 and top.is_dir() and not is_dated and not out.is_relative_to(top):
        return top
    raise InputError(
        f"{out}: this lies inside the archive, which is never written to. Run `seisvitals init"
        " ARCHIVE` from another folder, or give --out."
    )
