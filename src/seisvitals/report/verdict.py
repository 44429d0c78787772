"""The first screen: whether the network is fit, and what to fix first."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import pandas as pd

from seisvitals._core.phrases import count_of
from seisvitals.health._status import doubt_in
from seisvitals.report.wording import Row, cause_name, is_faulty, is_known


@dataclass(frozen=True)
class Trouble:
    """One cause on one sensor, whichever axes show it. The evidence is the gravest finding's."""

    sensor: str
    axes: list[str]
    cause: str
    severity: str
    start: pd.Timestamp
    end: pd.Timestamp
    evidence: str
    action: str
    findings: int


@dataclass(frozen=True)
class Verdict:
    health: str
    headline: str
    detail: str
    doubts: list[str]
    """Why the day gives no confident ranking; empty if it gives one."""


def by_sensor(rows: list[Row]) -> defaultdict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["sensor"]].append(row)
    return grouped


def troubles_by_sensor(findings: list[Row]) -> dict[str, list[Trouble]]:
    """The table's order is kept: the gravest and deepest cause first. The network's name is ""."""
    troubles = {}
    for sensor, rows in by_sensor(findings).items():
        causes = dict.fromkeys(row["cause"] for row in rows)
        troubles[sensor] = [_joined([f for f in rows if f["cause"] == cause]) for cause in causes]
    return troubles


def _joined(findings: list[Row]) -> Trouble:
    lead = min(findings, key=lambda row: (row["severity"], row["start"] - row["end"]))
    return Trouble(
        **{name: lead[name] for name in ("sensor", "cause", "severity", "evidence", "action")},
        axes=sorted({row["axis"] for row in findings} - {""}),
        start=min(row["start"] for row in findings),
        end=max(row["end"] for row in findings),
        findings=len(findings),
    )


def worst_first(ranking: list[Row]) -> list[Row]:
    """Faults by rising s, then warnings, then the rest."""
    return sorted(
        ranking,
        key=lambda row: (
            not is_faulty(row["status"]),
            not row["causes"],
            row["s"] if is_known(row["s"]) else float(row["status"] != "unreadable"),
            row["sensor"],
        ),
    )


def judge(ranking: list[Row], network: list[Trouble]) -> Verdict:
    faulty = sum(is_faulty(row["status"]) for row in ranking)
    doubts = _doubts(ranking)
    shared = [
        cause_name(trouble.cause).lower() for trouble in network if trouble.severity == "fault"
    ]
    detail = "No sensor has a fault."
    if faulty:
        verb = "has" if faulty == 1 else "have"
        detail = f"{faulty} of {count_of(len(ranking), 'sensor')} {verb} a fault."
    elif doubts:
        detail = "No sensor shows a fault, but too little was recorded to rule one out."
    if shared:
        detail += f" The whole network was affected: {', '.join(shared)}."
    if 2 * faulty >= len(ranking):
        return Verdict("fault", "The network is not fit", detail, doubts)
    if shared:
        return Verdict("fault", "The network was not fit all day", detail, doubts)
    if doubts:
        return Verdict(
            "unknown", "Too little data to say whether the network is fit", detail, doubts
        )
    if faulty:
        return Verdict("warning", "The network is working, but needs repairs", detail, doubts)
    return Verdict("ok", "The network is fit", detail, doubts)


def _doubts(ranking: list[Row]) -> list[str]:
    """A ranking needs most of the sensors without a fault to have been properly tested."""
    tested = [row for row in ranking if not is_faulty(row["status"])] or ranking
    notes = Counter(doubt for row in tested if (doubt := doubt_in(row["note"])))
    if 2 * notes.total() <= len(tested):
        return []
    return [
        note if len(notes) == 1 else f"For {count_of(count, 'sensor')}: {note}"
        for note, count in notes.most_common(3)
    ]
