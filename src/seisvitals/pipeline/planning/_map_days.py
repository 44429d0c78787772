"""The finished days from which the sensitivity map learns what each sensor records."""

import datetime as dt

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.paths import DayPaths, stored_days

_MOST_DAYS = 30


def learns_from_days(settings: Settings) -> bool:
    return not settings.picks and settings.sensitivity.model in ("auto", "sensors")


def days_for_map(settings: Settings, last: dt.date = dt.date.max) -> list[DayPaths]:
    if not learns_from_days(settings):
        return []
    days = (DayPaths(settings.out, str(day)) for day in stored_days(settings.out) if day <= last)
    return [paths for paths in days if paths.provenance.is_file()][-_MOST_DAYS:]


def day_marks(settings: Settings, branch: str) -> dict[str, str]:
    """Checksums of the days that a branch would use now. Placement uses the stored map's.

    A run finishes its days after it is planned, so these are in a branch's record, not its recipe.
    """
    if branch != "sensitivity":
        return dict(read_note(BranchPaths(settings.out, "sensitivity").provenance).get("days", {}))
    return {paths.day: file_checksum(paths.provenance) for paths in days_for_map(settings)}
