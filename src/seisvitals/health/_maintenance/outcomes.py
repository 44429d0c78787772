"""The log's rows with what became of each, and how often the diagnosis agreed with them."""

from typing import Any

from seisvitals.health._maintenance.record import REPAIRING, Maintenance
from seisvitals.health._maintenance.rows import (
    LOGGED_LATE_DAYS,
    NO_FAULT,
    days_after,
    family_of,
    faults_at,
    named_cause,
)
from seisvitals.inputs.tables._log import LogRow

COLUMNS = (
    *("date", "sensor", "action", "cause", "until", "note"),
    *("diagnosed", "agrees", "outcome", "outcome_day"),
)
_WORST_FIRST = ("came_back", "no_change", "waiting", "mended")


def outcomes(record: Maintenance) -> list[dict[str, Any]]:
    """As of the latest day. `agrees` is None where the two cannot be compared."""
    listed, compared = [], set[tuple[str, ...]]()
    for row in record.rows:
        faults = faults_at(record.faults[row.sensor], row.date)
        cause = named_cause(row)
        named = [f for f in record.faults[row.sensor] if family_of(f.cause) == family_of(cause)]
        faults += [fault for fault in faults_at(named, row.date) if fault not in faults]
        diagnosed = sorted({fault.cause_on(row.date) for fault in faults})
        agrees = None
        # An inspection and then a repair of one fault are one test of the diagnosis.
        trial = (row.sensor, cause, min((fault.first_day for fault in faults), default=row.date))
        # So is one row, however many sensors it stands for.
        trials = {trial, (row.where,)}
        if cause and _was_watched(record, row) and compared.isdisjoint(trials):
            agrees = family_of(cause) in map(family_of, diagnosed or [NO_FAULT])
            compared |= trials
        values = (*(getattr(row, name) for name in COLUMNS[:6]), " ".join(diagnosed), agrees)
        listed.append(dict(zip(COLUMNS, (*values, *_outcome(record, row)), strict=True)))
    return listed


def agreement(listed: list[dict[str, Any]]) -> dict[str, int]:
    verdicts = [row["agrees"] for row in listed if row["agrees"] is not None]
    return {"causes_named": len(verdicts), "causes_agreed": sum(verdicts)}


def _was_watched(record: Maintenance, row: LogRow) -> bool:
    """Whether the sensor has results of that time, from which a diagnosis was made."""
    since = days_after(row.date, -LOGGED_LATE_DAYS)
    return any(
        since <= digest["day"] <= row.date and row.sensor in digest["sensors"]["sensor"]
        for digest in record.digests
    )


def _outcome(record: Maintenance, row: LogRow) -> tuple[str, str]:
    first_day, day = record.digests[0]["day"], record.digests[-1]["day"]
    if record.counts_from(row) > day:
        return "waiting", ""
    if row.action in REPAIRING:
        results = [r.outcome_on(day) for r in record.repairs[row.sensor] if r.row is row]
        nothing = ("no_fault" if row.date >= first_day else "", "")
        return min(results, key=lambda result: _WORST_FIRST.index(result[0]), default=nothing)
    for acceptance in record.acceptances[row.sensor]:
        if acceptance.row is row:
            if acceptance.holds_on(day):
                return "in_force", ""
            return acceptance.ended_by, acceptance.ended_day
    return "", ""
