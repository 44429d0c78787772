"""Faults that the mine lives with, and sensors that it has lost: from when, and until when."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from seisvitals.health._maintenance.rows import (
    NO_FAULT,
    RETURN_DAYS,
    days_after,
    faults_at,
    named_cause,
)
from seisvitals.health._maintenance.worse import harm_on, how_worse
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import Episode
from seisvitals.inputs.tables._log import LogRow

_REFERENCE_DAYS = 7

Ending = Literal["", "expired", "worse", "gone", "later_row"]


@dataclass
class Acceptance:
    """An `accepted` row, which holds for some causes, or a `lost` row, which holds for all."""

    row: LogRow
    first_day: str
    causes: set[str] = field(default_factory=set)
    ended_day: str = ""
    """The first day on which it no longer held."""
    ended_by: Ending = ""
    reason: str = ""
    """How the fault got worse."""

    def holds_on(self, day: str) -> bool:
        return self.first_day <= day and not (self.ended_day and self.ended_day <= day)

    def is_for(self, cause: str) -> bool:
        is_milder = cause == "gaps" and "no_data" in self.causes
        return self.row.action == "lost" or cause in self.causes or is_milder

    def covers(self, fault: Episode, day: str) -> bool:
        return self.holds_on(day) and self.is_for(fault.cause_on(day))

    def end(self, day: str, by: Ending, reason: str = "") -> None:
        if not self.ended_day or day < self.ended_day:
            self.ended_day, self.ended_by, self.reason = day, by, reason


def accept(
    row: LogRow, first_day: str, faults: Sequence[Episode], digests: Sequence[Digest]
) -> Acceptance:
    """`faults` are the sensor's. What holds on a day rests on no later day."""
    days = [digest for digest in digests if row.sensor in digest["sensors"]["sensor"]]
    later = [digest["day"] for digest in days if digest["day"] >= row.date]
    acceptance = Acceptance(row, first_day)
    if row.until and (expired := [d["day"] for d in digests if d["day"] > row.until]):
        acceptance.end(expired[0], "expired")
    if row.action == "lost":
        working = (day for day in later if day > row.date and not _open_on(faults, day))
        if day := next(working, ""):
            acceptance.end(day, "gone")
        return acceptance
    # A row may be older than the results. It then means what the first day after it shows.
    acceptance.causes = _causes_meant(named_cause(row), faults, [row.date, *later[:1]])
    if day := _day_long_gone(acceptance, faults, later):
        acceptance.end(day, "gone")
    for cause in sorted(acceptance.causes):
        if worsening := _first_worsening(row, cause, faults, days):
            acceptance.end(worsening[0], "worse", worsening[1])
    return acceptance


def _causes_meant(named: str, faults: Sequence[Episode], days: list[str]) -> set[str]:
    """The causes that a row accepts. If it names none, those that the sensor had then.

    A technician may name a noise differently, so a named noise also accepts those diagnosed.
    """
    diagnosed: set[str] = set()
    for day in days:
        meant = _open_on(faults, day) or faults_at(faults, day)
        diagnosed = diagnosed or {_cause(fault, day) for fault in meant}
    if named in ("", NO_FAULT):
        return diagnosed
    if cause_of(named).noise and named not in diagnosed:
        return {named, *(cause for cause in diagnosed if cause_of(cause).noise)}
    return {named}


def _cause(fault: Episode, day: str) -> str:
    """The fault's cause on that day. The gaps of the day that a sensor stopped are "no data"."""
    has_stopped = fault.silent_from <= days_after(fault.first_day, 1)
    return fault.cause if has_stopped else fault.cause_on(day)


def _open_on(faults: Sequence[Episode], day: str) -> list[Episode]:
    return [fault for fault in faults if fault.is_open_on(day)]


def _day_long_gone(acceptance: Acceptance, faults: Sequence[Episode], later: list[str]) -> str:
    """The day on which the fault had been gone for `RETURN_DAYS`, which ends its acceptance."""
    last_open = ""
    for day in later:
        if any(acceptance.is_for(fault.cause_on(day)) for fault in _open_on(faults, day)):
            last_open = day
        elif day > days_after(last_open or later[0], RETURN_DAYS):
            return day
    return ""


def _first_worsening(
    row: LogRow, cause: str, faults: Sequence[Episode], days: Sequence[Digest]
) -> tuple[str, str] | None:
    """The first day on which the fault was clearly worse, and how.

    It is compared with its last days up to the row's date, or else with its first day.
    """
    accepted: list[tuple[Digest, set[str]]] = []
    for digest in days:
        still_open = _open_on(faults, day := digest["day"])
        if cause == "gaps" and day > row.date and any(f.silent_from == day for f in still_open):
            return day, "it now has no data at all"
        seen = [f for f in still_open if f.cause_on(day) == cause and f.is_seen_on(day)]
        if not seen:
            continue
        axes = {axis for fault in seen for axis in fault.axes_on(day)}
        if day <= row.date or not accepted:
            accepted = [*accepted, (digest, axes)][-_REFERENCE_DAYS:]
            continue
        accepted_axes = {axis for _, earlier in accepted for axis in earlier}
        if cause_of(cause).is_per_axis and "" not in accepted_axes and axes - accepted_axes:
            return day, "it has spread to more axes"
        # A newer fault has an alert of its own, and may be what moves the sensor's figures.
        has_newer = any(f.first_day > row.date and f not in seen for f in still_open)
        if cause != "no_data" and not has_newer:
            before = [harm_on(earlier, row.sensor, cause) for earlier, _ in accepted]
            if reason := how_worse(harm_on(digest, row.sensor, cause), before):
                return day, reason
    return None
