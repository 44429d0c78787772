"""Whether a repair worked, and whether it held."""

from collections.abc import Sequence
from dataclasses import dataclass

from seisvitals.health._maintenance.rows import RETURN_DAYS, days_after, family_of
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.decline import DECLINES
from seisvitals.health.history.drift import RECENT_DAYS
from seisvitals.health.history.episodes import Episode
from seisvitals.inputs.tables._log import LogRow


@dataclass(frozen=True)
class Repair:
    """A `repaired` or `replaced` row, for one fault. Each day is empty if it has not come."""

    row: LogRow
    fault: Episode
    mended_day: str = ""
    unchanged_day: str = ""
    returned_day: str = ""
    returned_as: Episode | None = None

    def outcome_on(self, day: str) -> tuple[str, str]:
        """The outcome as of that day, and the day on which it became known."""
        for outcome, since in (
            ("came_back", self.returned_day),
            ("mended", self.mended_day),
            ("no_change", self.unchanged_day),
        ):
            if since and since <= day:
                return outcome, since
        return "waiting", ""


def verify(
    row: LogRow, fault: Episode, faults: Sequence[Episode], digests: Sequence[Digest]
) -> Repair:
    """The first day that could show the fault decides. `faults` are all the sensor's."""
    later = [digest for digest in digests if digest["day"] > row.date]
    if fault.closed_day and fault.closed_day <= row.date:
        return _mended(row, fault, row.date, faults, later)
    for number, digest in enumerate(later):
        day = digest["day"]
        if not fault.is_open_on(day):
            if fault.is_retired and row.sensor not in digest["sensors"]["sensor"]:
                break
            return _mended(row, fault, day, faults, later)
        if fault.cause in DECLINES:
            # A decline is a mean of several days, which must all be after the repair.
            if number >= RECENT_DAYS:
                return Repair(row, fault, unchanged_day=day)
        elif not fault.is_seen_on(day):
            if fault.signs.get(day):  # no more than a warning is left
                return _mended(row, fault, day, faults, later)
        elif day > days_after(row.date, 1) or _lasts_past_noon(fault, digest):
            return Repair(row, fault, unchanged_day=day)
    return Repair(row, fault)


def _lasts_past_noon(fault: Episode, digest: Digest) -> bool:
    """A night shift logs its work under the day before, so a fault may last into the morning."""
    end_ns = max(sign["end"] for sign in fault.signs[digest["day"]])
    return bool(end_ns > sum(digest["recorded_ns"]) / 2)


def _mended(
    row: LogRow, fault: Episode, mended_day: str, faults: Sequence[Episode], later: Sequence[Digest]
) -> Repair:
    """A repair that worked, with the day on which the fault came back, if it soon did."""
    alike = [other for other in faults if family_of(other.cause) == family_of(fault.cause)]
    for day in (digest["day"] for digest in later):
        if mended_day < day <= days_after(mended_day, RETURN_DAYS):
            for other in alike:
                is_later = other is fault or other.first_day > row.date
                if is_later and other.is_seen_on(day):
                    return Repair(row, fault, mended_day, returned_day=day, returned_as=other)
    return Repair(row, fault, mended_day)
