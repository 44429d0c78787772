"""`summary.json`: the latest day against the days before, for schedulers and webhooks."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisvitals.phrases import count_of
from seisvitals.report.wording import cause_name, is_known
from seisvitals.stores.atomic import read_note
from seisvitals.stores.version import FORMAT_VERSION, check_format

if TYPE_CHECKING:  # reading a summary should not cost the import of xarray
    from seisvitals.history.record import History

SUMMARY = "summary.json"
STATES = ("new", "continuing", "recovered")

Summary = dict[str, Any]

_MOST_NAMED = 8


def summarise(history: "History") -> Summary:
    day, latest = history.latest_day, history.dataset.isel(day=-1)
    faults: dict[str, list[dict[str, Any]]] = {state: [] for state in STATES}
    for each in history.episodes:
        if (state := each.state_on(day)) in faults:
            faults[state].append(each.as_record() | {"days_open": each.days_open(day)})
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
        "common_horizon_h": history.dataset.attrs["common_horizon_h"],
        "statuses": Counter(each["status"] for each in sensors),
        "sensors": sensors,
        **{f"{state}_faults": its for state, its in faults.items()},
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
    """
    summary = read_summary(out)
    older = summary.get("continuing_faults", [])
    return bool(summary.get("new_faults")) or any(each["first_day"] in also_days for each in older)


def change_lines(summary: Summary) -> list[str]:
    lines = []
    for state in STATES:
        faults = summary[f"{state}_faults"]
        named = [_named(each, state) for each in faults[:_MOST_NAMED]]
        if len(faults) > _MOST_NAMED:
            named.append(f"and {len(faults) - _MOST_NAMED:,} more")
        if named:
            lines.append(f"{state.capitalize()}: {'; '.join(named)}.")
    return lines or ["No fault is open."]


def _named(fault: dict[str, Any], state: str) -> str:
    age = f" ({count_of(fault['days_open'], 'day')})" if state != "new" else ""
    return f"{fault['sensor']} {cause_name(fault['cause']).lower()}{age}".strip()
