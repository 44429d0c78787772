"""What a day's repairs, work orders and page take from the log and the sensor table."""

from collections import defaultdict
from typing import Any

from seisvitals.health._maintenance.accepted import Acceptance
from seisvitals.health._maintenance.jobs import Job
from seisvitals.health._maintenance.record import Maintenance
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.decline import DECLINES
from seisvitals.health.history.episodes import Episode, iso_time
from seisvitals.inputs.tables._log import LogRow
from seisvitals.inputs.tables._sites import HARDWARE, Site

Plain = dict[str, Any]

_SITE = ("coordinates", *HARDWARE, "level", "place")
_FINDING = ("sensor", "axis", "cause", "severity", "start", "end", "action")
_EARLIER_ROWS = 3


def fault_notes(record: Maintenance, fault: Episode, day: str) -> Plain:
    """Whichever of `accepted`, `reopened`, `repair` and `job` the fault has on that day."""
    notes: Plain = {}
    if acceptance := record.acceptance_of(fault, day):
        notes["accepted"] = _logged(acceptance.row)
    elif (ended := _last_ended(record, fault, day)) and fault.is_open_on(ended.ended_day):
        notes["reopened"] = {"why": ended.ended_by, "day": ended.ended_day, "how": ended.reason}
    if repair := record.repair_of(fault, day):
        outcome, since = repair.outcome_on(day)
        notes["repair"] = {"date": repair.row.date, "outcome": outcome, "day": since}
    if job := record.job_of(fault, day if fault.is_open_on(day) else fault.last_day):
        notes["job"] = job.name
    return notes


def day_work(record: Maintenance, digest: Digest) -> Plain:
    """The day's `jobs`, the sensors that are `accepted` or lost, and what work orders need."""
    day, table, sites = digest["day"], digest["sensors"], record.sites_on(digest)
    members: dict[str, list[str]] = defaultdict(list)
    shared: dict[str, Job] = {}
    other_days: list[Plain] = []
    accepted, starts, repaired = [], {}, set()
    for sensor, status in zip(table["sensor"], table["status"], strict=True):
        faults = _faults_to_list(record, sensor, day, is_faulty=status in FAULTY_STATUSES)
        other_days += _findings_of_other_days(faults, digest)
        to_mend = [fault for fault in faults if not record.acceptance_of(fault, day)]
        if faults and not to_mend and (acceptance := record.acceptance_of(faults[0], day)):
            accepted.append({"sensor": sensor} | _logged(acceptance.row))
        elif to_mend or status in FAULTY_STATUSES:
            jobs = {job: fault for fault in to_mend if (job := record.job_of(fault, day))}
            if largest := max(jobs, key=lambda job: len(job.sensors), default=None):
                shared[largest.name], to_mend = largest, [jobs[largest]]
            members[largest.name if largest else sensor].append(sensor)
            if to_mend:
                starts[sensor] = iso_time(min(fault.start_ns for fault in to_mend))
                repairs = [record.repair_of(fault, day) for fault in to_mend]
                if all(repair and repair.outcome_on(day)[0] == "waiting" for repair in repairs):
                    repaired.add(sensor)
    queued = {sensor for sensors in members.values() for sensor in sensors}
    earlier = defaultdict(list)
    for row in record.rows:
        if row.sensor in queued and record.counts_from(row) <= day:
            earlier[row.sensor].append(_logged(row))
    installed = {name: sites[name] for name in table["sensor"] if name in sites}
    return {
        "jobs": [
            _job(sorted(names), shared.get(job), installed) | {"is_done": repaired >= {*names}}
            for job, names in members.items()
        ],
        "accepted": accepted + _lost_and_removed(record, digest),
        "sites": {
            name: {key: getattr(site, key) for key in _SITE}
            for name, site in installed.items()
            if name in queued
        },
        "earlier": {sensor: rows[-_EARLIER_ROWS:] for sensor, rows in earlier.items()},
        "starts": starts,
        "findings": other_days,
    }


def _faults_to_list(record: Maintenance, sensor: str, day: str, is_faulty: bool) -> list[Episode]:
    """The faults seen on that day. If none, the open ones that it had too few events to show."""
    faults = [
        fault
        for fault in record.faults.get(sensor, ())
        if fault.is_open_on(day) and fault.cause not in DECLINES
    ]
    if (seen := [fault for fault in faults if fault.is_seen_on(day)]) or is_faulty:
        return seen
    return [
        fault
        for fault in faults
        if cause_of(fault.cause).needs_events and fault.is_seen_on(_last_sign_day(fault, day))
    ]


def _last_sign_day(fault: Episode, day: str) -> str:
    return max((earlier for earlier in fault.signs if earlier <= day), default=day)


def _findings_of_other_days(faults: list[Episode], digest: Digest) -> list[Plain]:
    """The findings that the day's table lacks: those pooled from several days, or older."""
    findings = []
    for fault in faults:
        seen_on = _last_sign_day(fault, digest["day"])
        lead = f"Last seen on {seen_on}. " if seen_on < digest["day"] else ""
        findings += [
            {key: sign[key] for key in _FINDING} | {"evidence": lead + sign["evidence"]}
            for sign in fault.signs.get(seen_on, ())
            if lead or not any(sign is listed for listed in digest["findings"])
        ]
    return findings


def _job(sensors: list[str], shared: Job | None, sites: dict[str, Site]) -> Plain:
    """The job's record. Of a shared job only one sensor may be left, which then names it."""
    if not shared or len(sensors) == 1:
        return {"job": sensors[0], "sensors": sensors, "suspect": ""}
    others = []
    if shared.suspect in HARDWARE:
        parts = {name: getattr(site, shared.suspect) for name, site in sites.items()}
        others = sorted({name for name in parts if parts[name] == parts[sensors[0]]} - {*sensors})
    described = {"suspect": shared.suspect, "cause": shared.cause, "others": others}
    return {"job": shared.name, "sensors": sensors} | described


def _lost_and_removed(record: Maintenance, digest: Digest) -> list[Plain]:
    """A lost sensor stays listed when it leaves the table, at the place where it last was."""
    day, lost = digest["day"], []
    for sensor, acceptances in record.acceptances.items():
        rows = [a.row for a in acceptances if a.row.action == "lost" and a.holds_on(day)]
        is_removed = bool(rows) and sensor not in digest["sensors"]["sensor"]
        if is_removed and (position_m := _last_position_m(record, sensor, digest)):
            lost.append({"sensor": sensor, "position_m": position_m} | _logged(rows[-1]))
    return lost


def _last_position_m(record: Maintenance, sensor: str, today: Digest) -> list[float]:
    for digest in reversed(record.digests):
        if digest["day"] < today["day"] and sensor in (table := digest["sensors"])["sensor"]:
            return [table[axis][table["sensor"].index(sensor)] for axis in "xyz"]
    site = record.sites_on(today).get(sensor)
    return list(site.position_m) if site else []


def _last_ended(record: Maintenance, fault: Episode, day: str) -> Acceptance | None:
    for acceptance in reversed(record.acceptances.get(fault.sensor, ())):
        has_ended = acceptance.ended_by in ("worse", "expired") and acceptance.ended_day <= day
        if has_ended and acceptance.is_for(fault.cause_on(acceptance.row.date)):
            return acceptance
    return None


def _logged(row: LogRow) -> Plain:
    return {name: getattr(row, name) for name in ("action", "date", "cause", "until", "note")}
