"""`summary.json`: the latest day against the days before, for schedulers and webhooks."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisvitals._core.phrases import count_of, some_of
from seisvitals.report.wording import _job_anchor, cause_name, is_known
from seisvitals.results.history.absences import SUMMARY, day_ranges
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.paths import WORK_ORDERS
from seisvitals.results.stores.version import FORMAT_VERSION, check_format

if TYPE_CHECKING:  # reading a summary should not cost the import of xarray
    from seisvitals.health.history.episodes import Episode
    from seisvitals.results.history.record import History

STATES = ("new", "continuing", "recovered")

Summary = dict[str, Any]

_MOST_NAMED = 8
_SETBACKS = ("came_back", "no_change", "worse", "expired")
_PARTS = ("digitiser", "cable")


def faults_by_state(history: "History", reported: Summary) -> "dict[str, list[Episode]]":
    """`reported` is the summary that stood before this one."""
    by_state: dict[str, list[Episode]] = {state: [] for state in (*STATES, "accepted")}
    day = history.latest_day
    for fault in history.episodes:
        if history.maintenance.acceptance_of(fault, day):
            if fault.is_open_on(day):
                by_state["accepted"].append(fault)
        elif not fault.closed_day and {fault.first_day, fault.last_day} & history.empty.keys():
            by_state[_outage_state(fault, reported)].append(fault)
        elif fault.first_day <= day and (state := fault.state_on(day)) in by_state:
            by_state[state].append(fault)
    return by_state


def _outage_state(outage: "Episode", reported: Summary) -> str:
    """Several empty days may be found at once, so their outage is new when first reported."""
    for state in ("new", "continuing"):
        for fault in reported.get(f"{state}_faults", ()):
            if fault["cause"] == outage.cause and fault["last_day"] >= outage.first_day:
                return state if fault["last_day"] == outage.last_day else "continuing"
    return "new"


def summarise(
    history: "History", by_state: "dict[str, list[Episode]]", reported: Summary | None = None
) -> Summary:
    """`reported` is the summary that stood before this one."""
    from seisvitals.health._maintenance.alerts import alerts_of
    from seisvitals.health._maintenance.days import day_work, fault_notes

    day, latest, record = history.latest_day, history.dataset.isel(day=-1), history.maintenance
    reported = reported or {}
    faults = {
        state: [
            fault.as_record()
            | {"days_open": history.days_open(fault)}
            | fault_notes(record, fault, day)
            for fault in listed
        ]
        for state, listed in by_state.items()
    }
    jobs = [
        {name: job[name] for name in ("job", "sensors", "suspect")}
        | {"work_order": f"days/{day}/{WORK_ORDERS}#{_job_anchor(job['job'])}"}
        for job in day_work(record, history.digests[-1])["jobs"]
    ]
    columns = (latest[name].to_numpy().tolist() for name in ("sensor", "status", "s"))
    sensors = [
        {"sensor": sensor, "status": status, "s": round(s, 4) if is_known(s) else None}
        for sensor, status, s in zip(*columns, strict=True)
        if status
    ]
    return {
        "format_version": FORMAT_VERSION,
        "day": day,
        "previous_day": history.digests[-2]["day"] if history.digests[1:] else None,
        "days": len(history.digests),
        "days_left_out": history.left_out,
        "days_without_data": sorted(history.empty),
        "days_not_processed": history.unprocessed,
        "common_horizon_h": history.dataset.attrs["common_horizon_h"],
        "statuses": Counter(row["status"] for row in sensors),
        "sensors": sensors,
        **{f"{state}_faults": rows for state, rows in faults.items()},
        "jobs": jobs,
        "alerts": alerts_of(record, reported.get("alerts", ()), reported.get("day", "")),
        "report": f"days/{day}/report.html",
    }


def read_summary(out: Path | str) -> Summary:
    """Empty if the folder has no history."""
    if summary := read_note(path := Path(out) / SUMMARY):
        check_format(summary.get("format_version"), path)
    return summary


def has_new_faults(out: Path | str, also_days: Collection[str] = ()) -> bool:
    """Whether a fault appeared on the latest day, or appeared on one of `also_days` and is open.

    A run that catches up on several days passes them, so that Saturday's fault is news on Monday.
    A fault that returns to the queue counts too: it got worse, or its repair or acceptance ended.
    """
    summary = read_summary(out)
    older = summary.get("continuing_faults", [])
    days = {summary.get("day"), *also_days}
    still_open = {fault["sensor"] for fault in older}
    return (
        bool(summary.get("new_faults"))
        or any(fault["first_day"] in also_days for fault in older)
        or any(still_open.intersection(a["sensors"]) for a in _alerts(summary, _SETBACKS, days))
    )


def _alerts(
    summary: Summary, kinds: Collection[str], days: Collection[str | None]
) -> list[dict[str, Any]]:
    return [a for a in summary.get("alerts", ()) if a["kind"] in kinds and a["day"] in days]


def change_lines(summary: Summary) -> list[str]:
    lines = []
    parts = {job["job"] for job in summary.get("jobs", ()) if job["suspect"] in _PARTS}
    for state in STATES:
        named = _named_by_job(summary[f"{state}_faults"], state, parts)
        if len(named) > _MOST_NAMED:
            named[_MOST_NAMED:] = [f"and {len(named) - _MOST_NAMED:,} more"]
        if named:
            lines.append(f"{state.capitalize()}: {'; '.join(named)}.")
    # The lists of faults say nothing of repairs and acceptances.
    logged = _alerts(summary, (*_SETBACKS, "mended"), [summary["day"]])
    lines += [alert["text"] for alert in logged[:_MOST_NAMED]]
    if accepted := summary.get("accepted_faults"):
        return [*lines, f"Accepted in the log: {count_of(len(accepted), 'open fault')}."]
    return lines or ["No fault is open."]


def _named_by_job(faults: list[dict[str, Any]], state: str, parts: set[str]) -> list[str]:
    """`parts` are the jobs that are named after a digitiser or a cable."""
    by_job: dict[Any, list[dict[str, Any]]] = {}
    for number, fault in enumerate(faults):
        has_own_line = state == "new" and fault.get("repair", {}).get("outcome") == "came_back"
        if not has_own_line:
            by_job.setdefault(fault.get("job", number), []).append(fault)
    return [
        _named(shared[0] | {"sensor": some_of(sorted({f["sensor"] for f in shared}))}, state)
        + f" (suspect: {job})" * (state == "new" and job in parts)
        for job, shared in by_job.items()
    ]


def silence_lines(summary: Summary) -> list[str]:
    """What is known of the days after the latest results, which their report cannot say."""
    for fault in summary["new_faults"] + summary["continuing_faults"]:
        if fault["last_day"] > summary["day"]:
            return [f"Network outage (fault), still open: {fault['evidence']}"]
    later = day_ranges(day for day in summary.get("days_without_data", ()) if day > summary["day"])
    return [f"The archive has no waveforms for {some_of(later)}."] if later else []


def _named(fault: dict[str, Any], state: str) -> str:
    age = f" ({count_of(fault['days_open'], 'day')})" if state != "new" else ""
    return f"{fault['sensor']} {cause_name(fault['cause']).lower()}{age}".strip()
