"""The changes that are worth an alert. Each is told once, for all of a job's sensors."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from seisvitals._core.phrases import count_of, some_of
from seisvitals.health._maintenance.jobs import SUGGESTED, Job
from seisvitals.health._maintenance.record import Maintenance
from seisvitals.health._maintenance.rows import days_after, family_of
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history.episodes import Episode
from seisvitals.inputs.tables._sites import HARDWARE

BAD_NEWS = ("new", "came_back", "no_change", "worse", "expired")

Alert = dict[str, Any]

_KEPT_DAYS = 30
_TITLES = {
    "new": "New",
    "came_back": "Came back",
    "no_change": "Not mended",
    "worse": "Worse",
    "expired": "No longer accepted",
    "recovered": "Recovered",
    "mended": "Mended",
}
# A row that is logged late turns the first into the second, which is no further news.
_SAME_NEWS = {"came_back": "new", "mended": "recovered"}


class _Change(NamedTuple):
    day: str
    kind: str
    fault: Episode
    detail: str = ""


def alerts_of(record: Maintenance, told: Sequence[Alert] = (), told_day: str = "") -> list[Alert]:
    """The last days' alerts, oldest first. `told` are those of the summary of `told_day`."""
    days = [digest["day"] for digest in record.digests]
    before = dict(zip(days[1:], days, strict=False))
    since = days_after(days[-1], -_KEPT_DAYS)
    grouped: dict[tuple[str, str, str], list[_Change]] = defaultdict(list)
    jobs = {}
    for fault in (fault for faults in record.faults.values() for fault in faults):
        for change in _changes(record, fault, before):
            is_untold = bool(told_day) and not _id_if_told(change, told)
            if change.day <= since or (is_untold and _is_accepted_later(record, change)):
                continue
            is_good = change.kind not in BAD_NEWS
            job = record.job_of(fault, before.get(change.day, "") if is_good else change.day)
            jobs[name := job.name if job else fault.sensor] = job
            grouped[change.day, change.kind, name].append(change)
    alerts = {}
    for (day, kind, name), changes in sorted(grouped.items()):
        ids = [_id_if_told(change, told) for change in changes]
        is_over = all((change.fault.closed_day or told_day) < told_day for change in changes)
        if is_over and not any(ids):
            continue  # older days were added, and show a fault that is long over
        alert_id = min(ids) if all(ids) else f"{day} {_SAME_NEWS.get(kind, kind)} {name}".strip()
        alerts[day, kind, name] = {
            "id": alert_id,
            "day": day,
            "kind": kind,
            "sensors": sorted({change.fault.sensor for change in changes} - {""}),
            "causes": sorted({change.fault.cause_on(day) for change in changes}),
            "job": name,
            "text": _text(changes, jobs[name]),
        }
    return list(alerts.values())


def _changes(record: Maintenance, fault: Episode, before: dict[str, str]) -> Iterator[_Change]:
    """`before` has each day's previous day with results."""
    repairs = record.repairs.get(fault.sensor, ())
    changes = [_Change(fault.first_day, "new", fault)]
    if fault.silent_from > days_after(fault.first_day, 1):
        changes.append(_Change(fault.silent_from, "worse", fault, "it had only gaps before"))
    if fault.closed_day and not fault.is_retired:
        changes.append(_Change(fault.closed_day, "recovered", fault))
    for repair in repairs:
        done = f"it was {repair.row.action} on {repair.row.date}"
        if repair.fault is fault and repair.unchanged_day:
            changes.append(_Change(repair.unchanged_day, "no_change", fault, done))
        if repair.fault is fault and repair.mended_day:
            day = min(repair.mended_day, fault.closed_day or repair.mended_day)
            if not repair.returned_day or repair.returned_as is not fault:
                changes = [change for change in changes if change.kind != "recovered"]
            changes.append(_Change(day, "mended", fault, done))
        if repair.returned_as is fault:
            changes.append(_Change(repair.returned_day, "came_back", fault, done))
    for acceptance in record.acceptances.get(fault.sensor, ()):
        day, row = acceptance.ended_day, acceptance.row
        is_meant = acceptance.is_for(fault.cause_on(day)) or acceptance.covers(
            fault, before.get(day, "")
        )
        if acceptance.ended_by in ("worse", "expired") and is_meant and fault.is_open_on(day):
            detail = f"it was {row.action} until {row.until}"
            if acceptance.reason:
                detail = f"{acceptance.reason}, so the acceptance of {row.date} has ended"
            changes.append(_Change(day, acceptance.ended_by, fault, detail))
    # Of several changes on one day, the last says the most.
    for change in {change.day: change for change in changes}.values():
        if not record.acceptance_of(fault, change.day):
            yield change


def _is_accepted_later(record: Maintenance, change: _Change) -> bool:
    """Whether a later row accepts the fault. The mine then knows of it, and needs no alert."""
    return any(
        change.day < acceptance.row.date and acceptance.covers(change.fault, acceptance.first_day)
        for acceptance in record.acceptances.get(change.fault.sensor, ())
        if acceptance.first_day <= record.digests[-1]["day"]
    )


def _id_if_told(change: _Change, told: Sequence[Alert]) -> str:
    """The id of an earlier alert about this change, or "".

    Adding older days may move a fault's first day, and an edited table may change its job.
    """
    fault, news = change.fault, _SAME_NEWS.get(change.kind, change.kind)
    is_movable = news == "new" and change.day == fault.first_day
    last_day = fault.last_day if is_movable else change.day
    for alert in told:
        if (
            _SAME_NEWS.get(alert["kind"], alert["kind"]) == news
            and change.day <= alert["day"] <= last_day
            and fault.sensor in (alert["sensors"] or [""])
            and family_of(fault.cause) in map(family_of, alert["causes"])
        ):
            return str(alert["id"])
    return ""


def _text(changes: list[_Change], job: Job | None) -> str:
    day, kind, _, detail = changes[0]
    sensors = some_of(sorted({change.fault.sensor for change in changes}), 8)
    labels = (cause_of(change.fault.cause_on(day)).label.lower() for change in changes)
    what = f"{sensors} {', '.join(dict.fromkeys(labels))}".strip()
    if job and job.suspect not in HARDWARE:
        what += " (they failed together)" if job.suspect == SUGGESTED else f" ({job.suspect})"
    elif job:
        what += f" (suspect: {job.name})" if kind in BAD_NEWS else f" ({job.name})"
    if kind == "recovered":
        detail = f"it lasted {count_of(changes[0].fault.days_open(day), 'day')}"
    return f"{_TITLES[kind]} on {day}: {what}." + (
        f" {detail[0].upper()}{detail[1:]}." if detail else ""
    )
