"""A day's findings, in three steps: measure the evidence, detect candidates, resolve symptoms."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from seisvitals.health.diagnosis import (
    _clipping,
    _crosstalk,
    _mining,
    _orientation,
    availability,
    dead,
    high_floor,
    low_gain,
    tones,
    transients,
)
from seisvitals.health.diagnosis._maintenance import long_calibrations, without_effects_of_changes
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._positions import wrong_positions
from seisvitals.health.diagnosis._resolve import resolve
from seisvitals.health.diagnosis._timing_quality import poor_timing
from seisvitals.health.diagnosis._unchecked import Unchecked
from seisvitals.health.diagnosis.clocks import clock_offsets
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import ACTIONS, Finding
from seisvitals.health.diagnosis.missed import missed_events
from seisvitals.health.diagnosis.network_noise import network_noise

# No detector knows what another found. The causes' records say which finding gives way.
_DETECTORS: tuple[Callable[[Evidence], Iterable[Finding | Unchecked]], ...] = (
    lambda evidence: availability.network_outages(evidence.day, evidence.ran_before),
    lambda evidence: network_noise(evidence.day, evidence.floors),
    lambda evidence: availability.silent_sensors(evidence.day),
    lambda evidence: availability.gaps(evidence.day),
    lambda evidence: clock_offsets(evidence.day),
    lambda evidence: wrong_positions(evidence.day),
    dead.detect,
    _clipping.detect,
    low_gain.detect,
    _crosstalk.detect,
    _orientation.detect,
    tones.detect,
    high_floor.detect,
    lambda evidence: transients.spikes(evidence.day),
    transients.detect_glitches,
    transients.detect_bursts,
    transients.detect_false_triggers,
    _mining.detect,
    lambda evidence: missed_events(evidence.day, evidence.excused),
    lambda evidence: poor_timing(evidence.day),
    lambda evidence: long_calibrations(evidence.day),
)


def diagnose(day: Day, *, ran_before: bool = False) -> list[Finding]:
    """`ran_before` says that the archive has data for the seconds before the day."""
    return _examine(Evidence(day, ran_before))[0]


def _examine(evidence: Evidence) -> tuple[list[Finding], list[Unchecked]]:
    day, results = evidence.day, [result for detect in _DETECTORS for result in detect(evidence)]
    candidates = without_effects_of_changes(day, [r for r in results if isinstance(r, Finding)])
    findings = resolve(candidates, day.column["time_ns"], day.records.continuous)
    return findings, [result for result in results if isinstance(result, Unchecked)]


def findings_table(findings: list[Finding]) -> pd.DataFrame:
    """The network's findings first, then by sensor, each led by its gravest and deepest cause."""
    causes = list(ACTIONS)
    faulty = {each.sensor for each in findings if each.severity == "fault"}
    ordered = sorted(
        findings,
        key=lambda each: (
            *(each.sensor != "", each.sensor not in faulty, each.sensor, each.severity),
            *(causes.index(each.cause), each.axis, each.spans[0, 0], each.evidence),
        ),
    )
    return pd.DataFrame(
        {
            **{
                name: [getattr(each, name) for each in ordered]
                for name in ("sensor", "axis", "cause", "severity")
            },
            "start": np.array([each.spans[0, 0] for each in ordered], "datetime64[ns]"),
            "end": np.array([each.spans[-1, 1] for each in ordered], "datetime64[ns]"),
            "evidence": [each.evidence for each in ordered],
            "action": [each.action for each in ordered],
        }
    )
