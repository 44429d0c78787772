"""Reversed polarity, swapped axes and turned sensors; and what the history needs to pool days."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats
from seisvitals.health._orientation.network import checks_of
from seisvitals.health._orientation.sensor import (
    MISORIENTED,
    MORE_BLASTS,
    MORE_DIRECTIONS,
    MORE_EVENTS,
    ORIENTATION,
    POLARITY,
    SOUND,
    outward,
)
from seisvitals.health._orientation.wording import details_of, evidence_of, faulty_axes
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.orientations import Orientations
from seisvitals.health.diagnosis._unchecked import Unchecked
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.finding import Finding

_MOST_KEPT = 24
_MOST_BLASTS_DRAWN, _MOST_OTHERS_DRAWN = 5, 8


def detect(evidence: Evidence) -> Iterator[Finding | Unchecked]:
    day, measured = evidence.day, evidence.orientations
    numbers = {name: number for number, name in day.sensors["sensor"].items()}
    for name, needs in measured.left_out.items():
        yield Unchecked(ORIENTATION if measured.axis_names[name][1:] else POLARITY, name, needs)
    if measured.judged.frame is not None:
        yield Unchecked("The grid", "", _about_grid(measured.judged.frame))
    for name, check, verdict in checks_of(measured.judged.sensors, measured.judged.verdicts):
        if verdict.needs:
            yield Unchecked(check, name, verdict.needs)
        elif verdict.is_fault and len(duty := day.on_duty(numbers[name])):
            about = verdict, measured.judged.sensors[name], measured.axis_names[name]
            text, details = evidence_of(*about), details_of(*about)
            if verdict.is_wholly_reversed:
                details["blast_swings"] = _blast_swings(measured, name)
            for axis in faulty_axes(verdict, about[2]):
                yield Finding(
                    name, axis, verdict.outcome, "fault", sp.hull(duty), text, details=details
                )
                details = {}  # one set of plots serves all its axes


def _about_grid(frame: Floats) -> str:
    north_deg = np.degrees(np.arctan2(frame[0, 1], frame[1, 1]))
    mirrored = ", and the grid is left-handed" if np.linalg.det(frame) < 0 else ""
    return (
        f"coordinates and azimuths with one north. By most sensors, the y axis has an azimuth of"
        f" {round(north_deg) % 360}°{mirrored}. Each sensor was judged against the others"
    )


def _blast_swings(measured: Orientations, name: str) -> list[dict[str, Any]]:
    """Records to draw: the sensor's blasts, and one of them as other sensors felt it."""
    sensors, swings = measured.judged.sensors, []
    own_blasts = sensors[name].motions.blast[sensors[name].motions.push != 0]
    sound = [other for other, one in measured.judged.verdicts.items() if one.outcome == SOUND]
    for other in dict.fromkeys([name, *sound]):
        axes, motions = sensors[other]
        is_drawn = np.isin(motions.blast, own_blasts) & (outward(motions, axes) != 0)
        for event in np.flatnonzero(is_drawn)[: _MOST_BLASTS_DRAWN if other == name else 1]:
            along = axes @ motions.rays[event]
            axis = int(np.abs(along).argmax())
            swings.append(
                {
                    "sensor": other,
                    "axis": measured.axis_names[other][axis],
                    "time_ns": int(motions.time_ns[event]),
                    "sign": int(np.sign(along[axis]) * motions.push[event]),
                }
            )
    return swings[: _MOST_BLASTS_DRAWN + _MOST_OTHERS_DRAWN]


def for_history(measured: Orientations, findings: Iterable[Finding]) -> dict[str, Any]:
    """Who passed each check, and the first motions of those who lacked only more events."""
    spoiled = {
        finding.sensor
        for finding in findings
        if finding.severity == "fault" and MISORIENTED in CAUSES[finding.cause].explains
    }
    passed: dict[str, list[str]] = {ORIENTATION: [], POLARITY: []}
    waiting: dict[str, dict[str, Any]] = {ORIENTATION: {}, POLARITY: {}}
    for name, check, verdict in checks_of(measured.judged.sensors, measured.judged.verdicts):
        motions = measured.judged.sensors[name].motions
        motions = motions.only(motions.push != 0) if check == POLARITY else motions
        if name in spoiled:
            continue
        if verdict.outcome == SOUND:
            passed[check].append(name)
        elif motions.events and verdict.needs in (MORE_EVENTS, MORE_DIRECTIONS, MORE_BLASTS):
            waiting[check][name] = motions.thinned(_MOST_KEPT).as_record()
    return {
        "directions": measured.directions,
        "has_own_grid": measured.judged.frame is not None,
        "passed": passed,
        "waiting": waiting,
    }
