"""Following each fault from the day that it appears to the day that it is gone."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seisvitals._core.spans import NS
from seisvitals.health._orientation.sensor import (
    CAUSES_OF_DIRECTION,
    ORIENTATION,
    POLARITY,
    REVERSED,
)
from seisvitals.health._status import doubt_in
from seisvitals.health.diagnosis._unchecked import CHECKS_OF_CAUSES
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.finding import SHORTEST_S
from seisvitals.health.history._digest import Digest

TOUCHING_NS = 60 * NS

_LOSSES = [name for name, cause in CAUSES.items() if cause.loses_data]
_PER_AXIS = [name for name, cause in CAUSES.items() if cause.is_per_axis]
_SHOWN_BY_EVENTS = [name for name, cause in CAUSES.items() if cause.needs_events]

_Finding = dict[str, Any]


@dataclass
class Episode:
    """`sensor` is empty for the network. The evidence and the action are the latest."""

    sensor: str
    cause: str
    axes: set[str]
    first_day: str
    last_day: str
    start_ns: int
    end_ns: int
    evidence: str
    action: str
    closed_day: str | None = None
    """The first day that showed it gone."""
    is_retired: bool = False
    """It was closed because the sensor left the table, or was moved or replaced."""
    silent_from: str = ""
    """The day on which what began as gaps became no data."""
    signs: dict[str, list[_Finding]] = field(default_factory=dict, compare=False, repr=False)
    """Each day's findings. Empty for a fault that only several days show."""

    def is_open_on(self, day: str) -> bool:
        return self.first_day <= day and (self.closed_day is None or day < self.closed_day)

    def is_seen_on(self, day: str) -> bool:
        """As a fault: not just as a warning, nor left open by a day that could not show it."""
        if not self.signs:
            return self.is_open_on(day)
        return any(sign["severity"] == "fault" for sign in self.signs.get(day, ()))

    def axes_on(self, day: str) -> set[str]:
        return {sign["axis"] for sign in self.signs.get(day, ()) if sign["severity"] == "fault"}

    @property
    def pooled_details(self) -> dict[str, Any]:
        """For its plots and its correction, if it was last seen by pooling days."""
        return dict(self.signs.get(self.last_day, [{}])[0].get("details", {}))

    def cause_on(self, day: str) -> str:
        return "gaps" if day < self.silent_from else self.cause

    def state_on(self, day: str) -> str:
        if self.closed_day is not None and self.closed_day <= day:
            return "closed" if self.is_retired or self.closed_day < day else "recovered"
        return "new" if self.first_day == day else "continuing"

    def days_open(self, latest_day: str) -> int:
        last = self.last_day if self.closed_day and self.closed_day <= latest_day else latest_day
        return (dt.date.fromisoformat(last) - dt.date.fromisoformat(self.first_day)).days + 1

    def as_record(self) -> dict[str, Any]:
        names = ("sensor", "cause", "first_day", "last_day", "closed_day", "evidence", "action")
        return {name: getattr(self, name) for name in names} | {
            "axes": sorted(self.axes - {""}),
            "start": iso_time(self.start_ns),
            "end": iso_time(self.end_ns),
        }


def iso_time(time_ns: int) -> str:
    return f"{np.datetime64(time_ns // NS, 's')}Z"


def follow_faults(digests: Sequence[Digest]) -> list[Episode]:
    """A fault opens an episode, and even a warning of its cause keeps it open.

    It closes only on a day that could have shown it. Network outages are left to `outages`.
    """
    episodes: list[Episode] = []
    ongoing: list[tuple[Episode, str]] = []  # with the cause that it last went by
    recorded_until_ns = 0
    for digest in digests:
        own = digest["sensors"]
        notes = dict(zip(own["sensor"], own["note"], strict=True)) | {"": ""}
        findings = defaultdict(list)
        for each in digest["findings"]:
            if each["cause"] != "network_outage":
                findings[each["sensor"]].append(each)
        claimed, still = set(), []
        for episode, cause in ongoing:
            its = findings[episode.sensor]
            was_out = cause in _LOSSES and recorded_until_ns - episode.end_ns < TOUCHING_NS
            signs = [each for each in its if _continues(episode, cause, each, was_out, digest)]
            claimed |= set(map(id, signs))
            if signs:
                still.append((episode, _extend(episode, signs, digest["day"])))
            elif episode.sensor in notes and not (
                _has_passed(episode, its, digest)
                if cause in CAUSES_OF_DIRECTION
                else _could_show(cause, its, notes[episode.sensor], digest)
                and _was_checked(episode, digest)
            ):
                still.append((episode, cause))
            else:
                episode.closed_day, episode.is_retired = digest["day"], episode.sensor not in notes
        fresh = defaultdict(list)
        for each in (each for its in findings.values() for each in its):
            if each["severity"] == "fault" and id(each) not in claimed:
                fresh[each["sensor"], each["cause"]].append(each)
        for (sensor, cause), signs in sorted(fresh.items()):
            day, start_ns = digest["day"], min(each["start"] for each in signs)
            episodes.append(Episode(sensor, cause, set(), day, day, start_ns, start_ns, "", ""))
            still.append((episodes[-1], _extend(episodes[-1], signs, day)))
        ongoing, recorded_until_ns = still, digest["recorded_ns"][1]
    return episodes


def _continues(
    episode: Episode, cause: str, finding: _Finding, was_out: bool, digest: Digest
) -> bool:
    if finding["cause"] == cause:
        return cause not in _PER_AXIS or finding["axis"] in episode.axes
    # A sensor that stops at noon and is back two days later has gaps, no data, and gaps again.
    is_out = (
        finding["cause"] in _LOSSES and finding["start"] - digest["recorded_ns"][0] < TOUCHING_NS
    )
    if cause == "no_data" and "" not in episode.axes:
        is_out = is_out and finding["axis"] in episode.axes
    return was_out and is_out


def _extend(episode: Episode, signs: list[_Finding], day: str) -> str:
    lead = min(signs, key=lambda each: each["severity"])
    episode.last_day, episode.end_ns = day, max(each["end"] for each in signs)
    episode.signs[day] = signs
    episode.axes |= {each["axis"] for each in signs if each["severity"] == "fault"}
    episode.evidence, episode.action = lead["evidence"], lead["action"]
    if lead["cause"] == "no_data" != episode.cause:
        episode.cause, episode.silent_from = "no_data", day
    return str(lead["cause"])


def _has_passed(episode: Episode, findings: list[_Finding], digest: Digest) -> bool:
    """Whether its axes' directions were checked. Only blasts show that all three are reversed."""
    needs_blasts = episode.cause == REVERSED and "" in episode.axes
    checks = (POLARITY,) if needs_blasts else (POLARITY, ORIENTATION)
    has_another = any(finding["cause"] in CAUSES_OF_DIRECTION for finding in findings)
    passed = digest.get("passed", {})
    return has_another or any(episode.sensor in passed.get(check, ()) for check in checks)


def _was_checked(episode: Episode, digest: Digest) -> bool:
    return not any(
        row["check"] in CHECKS_OF_CAUSES.get(episode.cause, ())
        and (not row["sensors"] or episode.sensor in row["sensors"])
        for row in digest.get("unchecked", ())
    )


def _could_show(cause: str, findings: list[_Finding], note: str, digest: Digest) -> bool:
    faults = {each["cause"] for each in findings if each["severity"] == "fault"}
    silent = any(each["cause"] == "no_data" and not each["axis"] for each in findings)
    if silent or "unreadable_file" in faults or digest["recorded_s"] < SHORTEST_S:
        return False
    return cause not in _SHOWN_BY_EVENTS or not (doubt_in(note) or faults)
