"""What a results folder holds about an incident's day, and the checksums of that."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Day
from seisvitals.inputs.tables._conventions import Conventions
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.results.stores._mapped_inputs import FOLDER, MappedInputs
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import read_provenance
from seisvitals.results.stores.verdicts import _last_finished
from seisvitals.results.stores.version import check_format

_DAY_FILES = (
    *("findings.csv", "scan/facts.json", "scan/spans.parquet"),
    *("scan/windows.parquet", "scan/seismograms.parquet"),
)
INPUT_COLUMNS = ("file", "checksum", "state")
CHANGED = "changed"


@dataclass(frozen=True)
class FinishedDay:
    paths: DayPaths
    record: dict[str, Any]
    """Its provenance."""

    @property
    def interval_ns(self) -> tuple[int, int]:
        start_ns, end_ns = self.record["choices"]["interval_ns"]
        return start_ns, end_ns

    @property
    def calendar(self) -> Calendar:
        day = Day.model_validate(self.record["settings"]["day"])
        return Calendar(day.timezone, day.start)

    def installed(self, time: pd.Timestamp) -> pd.DataFrame:
        sensors, at_ns = pd.DataFrame(self.record["sensors"]), time.as_unit("ns").value
        return sensors[(sensors["start_ns"] <= at_ns) & (at_ns < sensors["end_ns"])]


def users_conventions(out: Path, inputs: MappedInputs | None) -> Conventions:
    """The zone and units of the catalogue, from which users copy an event, or of the sensors."""
    if inputs:
        return Conventions.from_notes(inputs.notes["catalogue"])
    if day := _last_finished(out, None):
        record = read_provenance(day)
        return Conventions.from_notes(
            record.recipes["report"].get("table_notes", []) if record else []
        )
    if not BranchPaths(out, "sensitivity").provenance.is_file():
        raise InputError(
            f"{out}: holds no finished day and no sensitivity map. Use `seisvitals run` or"
            " `seisvitals sensitivity` first, or name the results folder with --out."
        )
    return Conventions()


def day_holding(out: Path, time: pd.Timestamp) -> FinishedDay | None:
    """Days may begin at any hour of any zone, so the neighbouring dates are tried too."""
    for shift in (0, -1, 1, -2):
        paths = DayPaths(out, str(time.date() + dt.timedelta(shift)))
        if read_provenance(paths):
            day = FinishedDay(paths, read_note(paths.provenance))
            check_format(day.record.get("format_version"), paths.provenance)
            if day.interval_ns[0] <= time.as_unit("ns").value < day.interval_ns[1]:
                return day
    return None


def input_checksums(out: Path, day: FinishedDay | None) -> pd.DataFrame:
    """The user's tables as the map read them, and the stored files that the report reads.

    Each stored file is `unchanged` or `changed` since it was written.
    """
    branch = BranchPaths(out, "sensitivity")
    record = read_note(branch.provenance)
    rows = [
        (file, checksum, "as read")
        for file, checksum in sorted(record.get("inputs", {}).items())
        if Path(file).name != branch.provenance.name
    ]
    stored = {
        branch.folder / name: checksum
        for name, checksum in record.get("outputs", {}).items()
        if name.startswith(f"{FOLDER}/")
    }
    if day:
        stored[day.paths.provenance] = file_checksum(day.paths.provenance)
        stored |= {day.paths / name: day.record["outputs"].get(name) for name in _DAY_FILES}
    for path, recorded in stored.items():
        checksum = file_checksum(path) if path.is_file() else "missing"
        state = "unchanged" if checksum == recorded else CHANGED
        rows.append((path.relative_to(out).as_posix(), checksum, state))
    return pd.DataFrame(rows, columns=INPUT_COLUMNS)
