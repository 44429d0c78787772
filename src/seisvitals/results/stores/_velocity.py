"""The P velocity that a day was located with. Repairs and placement use it too."""

from pathlib import Path
from typing import Any

from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.paths import DayPaths, stored_days

_DAYS_BACK = 30


def day_velocity_m_s(paths: DayPaths) -> float | None:
    """None if the day had no event with enough onsets."""
    medium = read_note(paths / "assessment.json").get("medium") or {}
    return medium.get("p_velocity_m_s")


def latest_velocity(out: Path) -> dict[str, Any] | None:
    """The `day` and `p_velocity_m_s` of the last finished day that has a velocity."""
    for day in sorted(stored_days(out), reverse=True)[:_DAYS_BACK]:
        paths = DayPaths(out, str(day))
        if paths.provenance.is_file() and (velocity_m_s := day_velocity_m_s(paths)):
            return {"day": paths.day, "p_velocity_m_s": velocity_m_s}
    return None
