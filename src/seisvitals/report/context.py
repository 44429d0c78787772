"""The parts of a day's report that need other days or the catalogue."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from seisvitals._core.arrays import Flags
from seisvitals.coverage._areas import Area
from seisvitals.coverage.repairs.blind import BlindSpots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report._jobs import accepted_faults, day_jobs, first_jobs_claim
from seisvitals.report.coverage import coverage_maps
from seisvitals.report.page import anchor, call_macro
from seisvitals.report.past import Past
from seisvitals.report.verdict import judge, troubles_by_sensor
from seisvitals.report.wording import Row

_TEMPLATE = "daily_context.html"


@dataclass(frozen=True)
class DayContext:
    day: str
    previous_day: str | None
    faults: list[Row]
    ranking: list[Row]
    findings: list[Row]
    repairs: list[Row]
    network: InstalledNetwork
    working: Flags
    volume_source: str
    spots: BlindSpots
    pasts: dict[str, Past]
    map_notes: Sequence[Sequence[str]] = ()
    """Why the sensitivity map is old, missing or unused: a gist and a reason each."""
    map_filters: Sequence[str] = ()
    """The rules by which the user left events out of that map."""
    recent_days: Sequence[str] = ()
    """The first and the last day of its recent events."""
    work: Mapping[str, Any] = field(default_factory=dict)
    """The history's account of the day's jobs, and of what the log accepts."""
    areas: Sequence[Row] = ()
    """The rows of areas.csv."""
    area_shapes: Sequence[Area] = ()
    workings: Sequence[Outline] = ()


def slot_texts(context: DayContext) -> dict[str, str]:
    """The HTML of each such section, by the name under which the page's template takes it."""
    troubles = troubles_by_sensor(context.findings)
    notes = {row["sensor"]: row["note"] for row in context.ranking}
    yesterday = str(dt.date.fromisoformat(context.day) - dt.timedelta(days=1))
    rank, verdict = context.network.rank, judge(context.ranking, troubles.get("", []))
    jobs = day_jobs(
        *(context.repairs, context.findings, context.faults, context.work),
        *(rank, bool(context.previous_day)),
    )
    accepted = accepted_faults(context.repairs, context.work, rank)
    values = vars(context) | {
        "since": "yesterday" if context.previous_day in (yesterday, None) else context.previous_day,
        "changes": {
            state: _one_for_each_job(context.faults, state)
            for state in ("new", "recovered", "continuing")
        },
        "names": list(notes),
        "doubts": verdict.doubts,
        "shared": [trouble for trouble in troubles.get("", []) if trouble.severity == "fault"],
        "notes": notes,
        "jobs": jobs,
        "accepted": accepted,
        "claim": first_jobs_claim(jobs, context.network),
        "maps": coverage_maps(
            *(context.network, context.ranking, context.working, context.spots),
            *(context.workings, context.area_shapes),
        ),
    }
    texts = {
        name: call_macro(_TEMPLATE, name, values)
        for name in ("answers", "repairs", "changes", "coverage")
    }
    if verdict.health == "warning" and not jobs:
        texts["headline"] = "The network is working, with accepted faults"
    elif verdict.health == "ok" and jobs:
        texts["headline"] = "The network is working, but needs repairs"
        texts["detail"] = "This day alone shows no fault, but one is known from other days."
    return texts | {
        f"past-{anchor(sensor)}": call_macro(_TEMPLATE, "past", past)
        for sensor, past in context.pasts.items()
    }


def _one_for_each_job(faults: list[Row], state: str) -> list[Row]:
    """The faults in that state, but for the accepted."""
    listed = (fault for fault in faults if fault["state"] == state and "accepted" not in fault)
    return list({fault.get("job", number): fault for number, fault in enumerate(listed)}.values())
