"""The rows of `trigger_levels.csv`: a fixed level for each sensor, and what to expect of it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals._core.name_lists import join_names
from seisvitals.events.tuning.continuous import TunedDay
from seisvitals.events.tuning.errors import LEVELS, Errors, place_of
from seisvitals.events.tuning.neighbours import FEWEST_VOTERS
from seisvitals.events.tuning.workable import floods, in_range, why_none_works, workable_place
from seisvitals.waveforms.trigger.design import TriggerDesign

COLUMNS = (
    *("sensor", "level", "false_per_h", "missed_per_h", "missed_pct", "status"),
    *("start_level", "start_false_per_h", "start_missed_per_h", "final_level"),
    *("amplitude_level", "off_level", "sta_s", "lta_s", "low_hz", "high_hz"),
    *("events", "neighbours", "note"),
)
_ENOUGH_EVENTS = 30
FEW_VOTERS = f"Fewer than {FEWEST_VOTERS} working neighbours recorded with it, so nobody can vote."
DEAF = (
    "Repair first: it shares almost none of its neighbours' events, so it is deaf, mistimed or far"
    " from them. No level can mend that."
)
_DEAD = "Repair first: it has no usable data. Leave its level as it is."
_NO_USE = (
    "Repair first: it fires far more often without its neighbours than the others do, and too"
    " strongly for a higher level to help."
)
_MANY, _MOST_LEFT, _OVER_TUNED = 0.25, 0.5, 2.0
_OVER_TYPICAL, _LEAST_SHARE, _FEWEST_FALSE, _TIMES_THE_FALSE = 2.0, 0.1, 10, 5


class Raised(NamedTuple):
    """A sensor whose level had to be driven up: from when to when, and the proof in a sentence."""

    start_ns: int
    end_ns: int
    evidence: str


def advise(day: TunedDay, names: list[str], designs: list[TriggerDesign | None]) -> pd.DataFrame:
    """`designs` has each sensor's trigger as it was scanned, or None if it has no channel."""
    raised, rows = driven_up(day), []
    for sensor, (errors, design) in enumerate(zip(day.errors, designs, strict=True)):
        row = identity(names, sensor, day.voters, errors) | {"start_level": day.start_level}
        if design and day.peaks.steps[sensor].any():
            row["final_level"] = day.through_the_day[sensor].dropna().iloc[-1]
            row |= rates(day.scanned_errors[sensor], place_of(day.start_level), "start_")
            row |= _verdict(day, sensor, design, raised.get(sensor))
        else:
            row |= to_enter(day.start_level, design) | {"status": "dead", "note": _DEAD}
        rows.append(row)
    return as_table(rows)


def driven_up(day: TunedDay) -> dict[int, Raised]:
    """Those whose false detections drive them far above the median sensor's level."""
    found, levels = {}, day.through_the_day
    typical_level = float(day.typical.median())
    false = np.array([errors.false[place_of(typical_level)] for errors in day.errors])
    is_judged = np.array([errors.hours > 0 for errors in day.errors])
    usual = np.median(false[is_judged]) if is_judged.any() else 0
    for sensor in np.flatnonzero(false >= max(_FEWEST_FALSE, _TIMES_THE_FALSE * usual)).tolist():
        own = levels[sensor].dropna()
        high = own[own >= _OVER_TYPICAL * day.typical[own.index]]
        if len(high) < max(_LEAST_SHARE * len(own), 2):
            # A short recording can end before the level has climbed to where the errors drive it.
            high = pd.Series(LEVELS[day.errors[sensor].best()], own.index)
        if high.median() >= _OVER_TYPICAL * day.typical[high.index].median():
            found[sensor] = Raised(
                int(high.index[0]),
                int(high.index[-1]),
                f"Its trigger level had to be driven up to {high.median():.3g}. At the median"
                f" sensor's level, {typical_level:.3g}, it would fire {false[sensor]:,} times"
                f" without its neighbours, and the median sensor {usual:,.0f}.",
            )
    return found


def identity(names: list[str], sensor: int, voters: Flags, errors: Errors) -> dict[str, Any]:
    listed = join_names(names[other] for other in np.flatnonzero(voters[sensor]))
    return {"sensor": names[sensor], "events": errors.events, "neighbours": listed, "note": ""}


def rates(errors: Errors, place: int, prefix: str = "") -> dict[str, float]:
    """Nothing can be said of missing events where the neighbours saw none."""
    hours, found = errors.hours, {}
    if hours:
        found["false_per_h"] = errors.false[place] / hours
    if hours and errors.events:
        found["missed_per_h"] = errors.missed[place] / hours
        found["missed_pct"] = 100 * errors.missed[place] / errors.events
    return {prefix + name: value for name, value in found.items()}


def to_enter(level: float, design: TriggerDesign | None) -> dict[str, float]:
    """A level means nothing without its windows and its band."""
    entry = {"level": level, "amplitude_level": level**0.5}
    if design:
        entry |= {name: getattr(design, name) for name in ("sta_s", "lta_s", "low_hz", "high_hz")}
        entry["off_level"] = min(design.off_level, level)
    return entry


def as_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=COLUMNS)
    for name in table.select_dtypes(float):
        table[name] = [float(f"{value:.4g}") for value in table[name]]
    return table


def _verdict(
    day: TunedDay, sensor: int, design: TriggerDesign, raised: Raised | None
) -> dict[str, Any]:
    errors = day.errors[sensor]
    if not errors.hours:
        return {"status": "not_measurable", "note": FEW_VOTERS}
    if day.verdicts.is_deaf(sensor):
        if raised or floods(errors)[place_of(day.start_level)]:
            return {"status": "repair_first", "note": f"{DEAF} It also fires often without them."}
        return to_enter(day.start_level, design) | {"status": "deaf", "note": DEAF}
    allowed = _allowed(day, sensor, design, is_raised=raised is not None)
    if (place := workable_place(errors, allowed)) is None:
        return {"status": "repair_first", "note": why_none_works(errors, allowed)}
    status, note = "ok", ""
    if raised:
        typical = place_of(float(day.typical.median()))
        if errors.false[place] > _MOST_LEFT * errors.false[typical]:
            return {"status": "repair_first", "note": _NO_USE}
        status, note = "driven_up", f"{raised.evidence} Inspect it before you change its level."
    elif errors.events < _ENOUGH_EVENTS:
        status = "provisional"
        note = f"Its neighbours agreed on under {_ENOUGH_EVENTS} events, which is little proof."
    elif errors.missed[place] > _MANY * errors.events:
        note = "It misses many of its neighbours' events even so: see if the findings say why."
    entry = to_enter(round(LEVELS[place], 2), design.variants[day.variants[sensor]])
    return entry | rates(errors, place) | {"status": status, "note": note}


def _allowed(day: TunedDay, sensor: int, design: TriggerDesign, *, is_raised: bool) -> Flags:
    """A few events cannot show what a high level would lose, so it stays near the tuned one."""
    if is_raised or day.errors[sensor].events >= _ENOUGH_EVENTS:
        return in_range(design.off_level)
    return in_range(design.off_level, _OVER_TUNED * day.through_the_day[sensor].max())
