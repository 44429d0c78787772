"""`work-orders.html`: a page for each of a day's jobs, to print and take underground."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seisvitals._core.arrays import Floats, distances_m
from seisvitals.health._maintenance.jobs import SUGGESTED
from seisvitals.health._maintenance.rows import days_after
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.inputs.tables._log import HEADER
from seisvitals.report._jobs import Job
from seisvitals.report.maps import _view
from seisvitals.report.page import render
from seisvitals.report.plot import Plot
from seisvitals.report.wording import Row

_NEAREST_SHOWN = 8
_MOST_LISTED = 8
_MOST_CHECKS = 7
_FIRST_CHECK = {
    "digitiser": "Go first to {}, which these sensors share.",
    "cable": "Start with {}, which these sensors share: follow it, and look for cuts and water.",
    SUGGESTED: "Go first to what these sensors share: a digitiser, a cable or a power supply.",
}


def work_orders_page(
    day: str, jobs: Sequence[Job], ranking: list[Row], work: Mapping[str, Any]
) -> str:
    places_m = np.array([[row[axis] for axis in "xyz"] for row in ranking], float)
    numbers = {row["sensor"]: number for number, row in enumerate(ranking)}
    orders = []
    for job in jobs:
        members = [numbers[sensor] for sensor in job.sensors]
        sites = [_site(ranking[number], work.get("sites", {})) for number in members]
        starts = [start for name in job.sensors if (start := work.get("starts", {}).get(name))]
        earlier = [row for name in job.sensors for row in work.get("earlier", {}).get(name, ())]
        logged_as = " + ".join(job.sensors) if job.suspect == SUGGESTED else job.name
        orders.append(
            {
                "job": job,
                "sites": sites,
                "columns": [
                    column
                    for column in ("level", "place", "coordinates", "digitiser", "cable")
                    if any(site.get(column) for site in sites)
                ],
                "start": min(starts, default=""),
                "checks": _checks(job),
                "earlier": list({(r["date"], r["action"]): r for r in earlier}.values()),
                "map": _plan(members, ranking, places_m),
                "log_row": [days_after(day, 1), logged_as, "repaired", "", "", ""],
            }
        )
    return render(
        "work_orders.html", day=day, orders=orders, header=HEADER.split(","), most=_MOST_LISTED
    )


def _site(row: Row, sites: Mapping[str, Row]) -> Row:
    in_metres = ", ".join(f"{axis} {row[axis]:.1f}" for axis in "xyz") + " m"
    return {"sensor": row["sensor"], "coordinates": in_metres} | sites.get(row["sensor"], {})


def _checks(job: Job) -> list[str]:
    """The suspect, then the main fault's own list, then one line for each other fault."""
    checks = [_FIRST_CHECK[job.suspect].format(job.name)] if job.suspect in _FIRST_CHECK else []
    if trouble := job.trouble:
        cause = cause_of(trouble.cause)
        is_special = trouble.action != cause.action
        checks += [trouble.action] * (is_special or not cause.checks) + list(cause.checks)
    for row in job.repairs:
        others = (trouble for trouble in row["troubles"][1:] if trouble.severity == "fault")
        checks += [
            f"{row['sensor']}, {cause_of(other.cause).label.lower()}: {other.action}"
            for other in others
        ]
    return checks[:_MOST_CHECKS]


def _plan(members: list[int], ranking: list[Row], places_m: Floats) -> Plot:
    """The job's sensors among their nearest neighbours."""
    nearest = np.argsort(distances_m(places_m[members], places_m).min(axis=0), kind="stable")
    shown = list(dict.fromkeys([*members, *nearest[: len(members) + _NEAREST_SHOWN].tolist()]))
    plan = _view(places_m[shown], 0, 1, "Plan: squares mark this job", (0.6, 0.75))
    for number in reversed(shown):
        x, y, _ = places_m[number]
        shape = "fault" if number in members else "unknown"
        plan.marker(x, y, shape, label=ranking[number]["sensor"])
    return plan
