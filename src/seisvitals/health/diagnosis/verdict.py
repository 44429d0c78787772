"""A day's findings, in three steps: measure the evidence, detect candidates, resolve symptoms."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from seisvitals.health.diagnosis import (
    _clipping,
    _colour,
    _crosstalk,
    _high_gain,
    _mining,
    _orientation,
    availability,
    dead,
    high_floor,
    low_gain,
    tones,
    transients,
)
from seisvitals.health.diagnosis._maintenance import long_calibrations, new_instruments
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._positions import wrong_positions
from seisvitals.health.diagnosis._resolve import give_way, resolve
from seisvitals.health.diagnosis._timing_quality import poor_timing
from seisvitals.health.diagnosis._unchecked import Unchecked
from seisvitals.health.diagnosis.clocks import clock_offsets
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import ACTIONS, Finding
from seisvitals.health.diagnosis.missed import missed_events
from seisvitals.health.diagnosis.network_noise import _beyond_blasts

# No detector knows what another found. The causes' records say which finding gives way.
_DETECTORS: tuple[Callable[[Evidence], Iterable[Finding | Unchecked]], ...] = (
    lambda evidence: availability.network_outages(evidence.day, evidence.ran_before),
    lambda evidence: _beyond_blasts(evidence.day, evidence.network_noise),
    lambda evidence: availability.silent_sensors(evidence.day),
    lambda evidence: availability.gaps(evidence.day),
    lambda evidence: clock_offsets(evidence.day),
    lambda evidence: wrong_positions(evidence.day),
    dead.detect,
    _clipping.detect,
    low_gain.detect,
    _crosstalk.detect,
    _orientation.detect,
    _high_gain.detect,
    _colour.detect,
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
    candidates = give_way([r for r in results if isinstance(r, Finding)], new_instruments(day))
    findings = resolve(candidates, day.column["time_ns"], day.records.continuous)
    return findings, [result for result in results if isinstance(result, Unchecked)]


def findings_table(findings: list[Finding]) -> pd.DataFrame:
    """The network's findings first, then by sensor, each led by its gravest and deepest cause."""
    causes = list(ACTIONS)
    faulty = {finding.sensor for finding in findings if finding.severity == "fault"}
    ordered = sorted(
        findings,
        key=lambda finding: (
            *(finding.sensor != "", finding.sensor not in faulty, finding.sensor, finding.severity),
            *(causes.index(finding.cause), finding.axis, finding.spans[0, 0], finding.evidence),
        ),
    )
    return pd.DataFrame(
        {
            **{
                name: [getattr(finding, name) for finding in ordered]
                for name in ("sensor", "axis", "cause", "severity")
            },
            "start": np.array([finding.spans[0, 0] for finding in ordered], "datetime64[ns]"),
            "end": np.array([finding.spans[-1, 1] for finding in ordered], "datetime64[ns]"),
            "evidence": [finding.evidence for finding in ordered],
            "action": [finding.action for finding in ordered],
        }
    )
