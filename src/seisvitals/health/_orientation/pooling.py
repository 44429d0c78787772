"""Judging, on several days together, the sensors that have too few events on any one."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from seisvitals._core._bearings import unit_vector
from seisvitals.health._orientation.motions import Motions
from seisvitals.health._orientation.network import Sensor, checks_of, confirmed
from seisvitals.health._orientation.sensor import (
    ORIENTATION,
    POLARITY,
    SOUND,
    Verdict,
    judge_polarity,
    judge_triaxial,
)
from seisvitals.health._orientation.wording import details_of, evidence_of, faulty_axes

POOLED_DAYS = 30
NOTHING_STORED: dict[str, Any] = {
    "directions": [],
    "passed": {},
    "waiting": {},
    "has_own_grid": False,
}
_MOST_EVENTS = 100


def pool_day(
    before: Mapping[str, Any],
    stored: Mapping[str, Mapping[str, Any]],
    installations: Mapping[str, str],
    touched: Collection[str],
) -> dict[str, Any]:
    """What the pools show on the last of the days in `stored`, which holds their own results.

    `before` is this function's answer for the day before. A sensor's pool starts anew once it has
    a verdict, when its installation or its survey changes, and after it was `touched`.
    """
    day, today = list(stored.items())[-1]
    surveys: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for row in today["directions"]:
        surveys[row["sensor"]][row["axis"]] = [row["azimuth"], row["dip"]]
    passed = {check: set(today["passed"].get(check, ())) for check in (ORIENTATION, POLARITY)}
    pools = {
        name: pool
        for name, pool in before.get("pools", {}).items()
        if name not in touched and name not in passed[pool["check"]]
    }
    sensors, days_of = {}, {}
    for check, waiting in today["waiting"].items():
        for name in sorted(set(waiting) - set(touched)):
            setup = [installations[name], surveys[name], today["has_own_grid"], check]
            if pools.get(name, {}).get("setup") != setup:
                pools[name] = {"check": check, "setup": setup, "since": day}
            if len(records := _records(stored, name, pools[name])) > 1:
                axes = np.array([unit_vector(*angles) for angles in surveys[name].values()])
                motions = Motions.of_records(list(records.values())).thinned(_MOST_EVENTS)
                sensors[name], days_of[name] = Sensor(axes, motions), list(records)

    last_sound = {name: on for name, on in before.get("sound", {}).items() if on in stored}
    # A sensor that fitted only once the grid was turned does not vouch for the grid as it is.
    grid = today["has_own_grid"]
    witnesses = {name for name, on in last_sound.items() if stored[on]["has_own_grid"] == grid}
    others = (witnesses | passed[ORIENTATION]) - sensors.keys()
    findings = []
    for name, check, verdict in _judge(sensors, pools, len(others)):
        if verdict.outcome:
            pools.pop(name, None)
        if verdict.outcome == SOUND:
            passed[check].add(name)
        elif verdict.is_fault:
            findings += _findings(name, verdict, sensors[name], list(surveys[name]), days_of[name])
    return {
        "pools": pools,
        "sound": last_sound | dict.fromkeys(sorted(passed[ORIENTATION]), day),
        "passed": {check: sorted(names) for check, names in passed.items()},
        "findings": findings,
    }


def _records(
    stored: Mapping[str, Mapping[str, Any]], name: str, pool: Mapping[str, Any]
) -> dict[str, Any]:
    waiting = {day: results["waiting"].get(pool["check"], {}) for day, results in stored.items()}
    return {day: on[name] for day, on in waiting.items() if day >= pool["since"] and name in on}


def _judge(
    sensors: Mapping[str, Sensor], pools: Mapping[str, Any], sound_elsewhere: int
) -> list[tuple[str, str, Verdict]]:
    turns, polarities = {}, []
    for name, (axes, motions) in sensors.items():
        if pools[name]["check"] == ORIENTATION:
            turns[name] = judge_triaxial(motions, axes)
        else:
            polarities.append((name, POLARITY, judge_polarity(motions, axes)))
    return [*checks_of(sensors, confirmed(sensors, turns, sound_elsewhere)), *polarities]


def _findings(
    name: str, verdict: Verdict, sensor: Sensor, names: list[str], days: list[str]
) -> list[dict[str, Any]]:
    pooled = f"This pools {len(days)} days, from {days[0]}."
    shared = {
        "sensor": name,
        "cause": verdict.outcome,
        "severity": "fault",
        "start": int(sensor.motions.time_ns.min()),
        "end": int(sensor.motions.time_ns.max()),
        "evidence": f"{evidence_of(verdict, sensor, names)} {pooled}",
        "details": details_of(verdict, sensor, names),
    }
    return [shared | {"axis": axis} for axis in faulty_axes(verdict, names)]
