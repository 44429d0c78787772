"""The parts of a day's report that need other days or the catalogue."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags
from seisvitals._core.name_lists import split_names
from seisvitals._core.phrases import all_of, count_of
from seisvitals.coverage.repairs.blind import BlindSpots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.report.coverage import coverage_maps
from seisvitals.report.page import anchor, call_macro
from seisvitals.report.past import Past
from seisvitals.report.verdict import judge, troubles_by_sensor
from seisvitals.report.wording import Row, is_known, number

_TEMPLATE = "daily_context.html"
_LEAST_MAGNITUDE = 0.005
_LEAST_SHARE = 0.005
_LEAST_CLAIMED = 0.02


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


def slot_texts(context: DayContext) -> dict[str, str]:
    """The HTML of each such section, by the name under which the page's template takes it."""
    troubles = troubles_by_sensor(context.findings)
    notes = {row["sensor"]: row["note"] for row in context.ranking}
    yesterday = str(dt.date.fromisoformat(context.day) - dt.timedelta(days=1))
    values = vars(context) | {
        "since": "yesterday" if context.previous_day in (yesterday, None) else context.previous_day,
        "changes": {
            state: [each for each in context.faults if each["state"] == state]
            for state in ("new", "recovered", "continuing")
        },
        "names": list(notes),
        "doubts": judge(context.ranking, []).doubts,
        "shared": [each for each in troubles.get("", []) if each.severity == "fault"],
        "repairs": [
            row
            | {
                "troubles": troubles.get(row["sensor"], []),
                "note": notes[row["sensor"]],
                "age": _age(row["days_open"], context.previous_day),
                "worth": _worth(row, context.network.rank),
            }
            for row in context.repairs
        ],
        "claim": _claim(context.repairs, context.network),
        "maps": coverage_maps(context.network, context.ranking, context.working, context.spots),
    }
    texts = {
        name: call_macro(_TEMPLATE, name, values)
        for name in ("answers", "repairs", "changes", "coverage")
    }
    return texts | {
        f"past-{anchor(sensor)}": call_macro(_TEMPLATE, "past", past)
        for sensor, past in context.pasts.items()
    }


def _age(days_open: int | None, previous_day: str | None) -> str:
    if not days_open or not previous_day:
        return ""
    return "new" if days_open == 1 else f"open {count_of(days_open, 'day')}"


def _worth(repair: Row, rank: int) -> str:
    """What it restores, as means over the active volume."""
    said = []
    if is_known(d5_m := repair["d5_restored_m"]):
        most_m = repair["d5_restored_most_m"]
        local = f" (up to {_metres(most_m)} in places)" * bool(most_m >= max(2 * d5_m, 1))
        said += [f"D{rank} by {_metres(d5_m)}{local}"] * bool(most_m >= 1)
    if is_known(m_min := repair["m_min_restored"]) and m_min >= _LEAST_MAGNITUDE:
        said.append(f"m_min by {number(m_min)}")
    before_m, after_m = (repair[f"location_error_{when}_m"] for when in ("before", "after"))
    if is_known(before_m) and (share := 1 - after_m / before_m) >= _LEAST_SHARE:
        said.append(f"the location error by {share:.0%}")
    sentences = []
    if np.isinf(repair["location_error_restored_m"]):
        sentences.append("Events can be located again.")
    if np.isinf(d5_m):
        sentences.append(f"It brings the network back to {rank} working sensors.")
    if said:
        sentences.append(f"Repair lowers {all_of(said)}.")
    elif not sentences:
        sentences.append(
            "Other sensors cover its part of the active volume."
            if is_known(before_m) and not repair["together_with"]
            else "It restores nothing measurable until more sensors work."
        )
    if others := repair["together_with"]:
        sentences.append(f"Worth most together with {' and '.join(split_names(others))}.")
    return " ".join(sentences)


def _claim(repairs: list[Row], network: InstalledNetwork) -> str:
    """What the first repair does better than any other, if one figure shows it."""

    def greatest(restored: str, before: str = "") -> float:
        gains = [row[restored] / (row.get(before) or 1) for row in repairs]
        return gains[0] if gains and is_known(gains[0]) and gains[0] == np.nanmax(gains) else 0.0

    sharper = greatest("location_error_restored_m", "location_error_before_m")
    nearer, smaller = greatest("d5_restored_m", "d5_before_m"), greatest("m_min_restored")
    if sharper >= max(nearer, _LEAST_CLAIMED):
        return f"locations {sharper:.0%} more precise"
    if smaller >= _LEAST_CLAIMED and network.relation and network.relation.is_informative:
        return f"events smaller by {smaller:.2f} in magnitude are recorded"
    if nearer >= _LEAST_CLAIMED:
        return f"events get {network.rank} working sensors {nearer:.0%} closer"
    return ""


def _metres(length_m: float) -> str:
    return format(length_m, ",.0f" if length_m >= 20 else ".1f") + "\N{NO-BREAK SPACE}m"
