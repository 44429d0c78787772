"""All of a day's findings, each cause named once and its symptoms left out."""

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals.health.diagnosis import availability, transients
from seisvitals.health.diagnosis._maintenance import long_calibrations, without_effects_of_changes
from seisvitals.health.diagnosis._timing_quality import poor_timing
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.clocks import clock_offsets
from seisvitals.health.diagnosis.day import Day, spans_by_axis
from seisvitals.health.diagnosis.dead import dead_axes
from seisvitals.health.diagnosis.finding import ACTIONS, Finding
from seisvitals.health.diagnosis.floors import measure_floors
from seisvitals.health.diagnosis.gains import measure_gains
from seisvitals.health.diagnosis.high_floor import high_floors
from seisvitals.health.diagnosis.low_gain import low_gains
from seisvitals.health.diagnosis.missed import missed_events, misses_many
from seisvitals.health.diagnosis.network_noise import network_noise
from seisvitals.health.diagnosis.tones import steady_tones


def diagnose(day: Day, *, ran_before: bool = False) -> list[Finding]:
    """`ran_before` says that the archive has data for the seconds before the day."""
    findings = list(dead_axes(day))
    dead = spans_by_axis(day, findings)
    findings += clock_offsets(day)
    floors, gains = measure_floors(day, dead), measure_gains(day, dead)
    findings += [*availability.network_outages(day, ran_before), *network_noise(day, floors)]
    findings += [*availability.silent_sensors(day), *availability.gaps(day)]
    findings += [*steady_tones(day, dead), *transients.clipping(day), *transients.spikes(day)]

    # A sensor that misses many events needs less proof of a low gain or a high floor as the reason.
    missing = [each.sensor for each in _unexplained_misses(day, findings)]
    is_deaf = day.sensors["sensor"].isin(missing).to_numpy() & misses_many(day)
    is_deaf = is_deaf[day.sensor_of_axis]
    weak = list(low_gains(day, floors, gains, is_deaf))
    findings += [*weak, *high_floors(day, floors, gains, spans_by_axis(day, weak), is_deaf)]

    # A piece of a record, or one drowned in a steady noise, also looks like a burst.
    noisy = [
        each
        for each in findings
        if each.is_steady_fault or each.drowns_the_network or each.cause == "gaps"
    ]
    findings += transients.bursts(day, spans_by_axis(day, noisy))
    findings += [*poor_timing(day), *long_calibrations(day)]
    findings = _root_causes(without_effects_of_changes(day, findings))
    return findings + _unexplained_misses(day, findings)


def _unexplained_misses(day: Day, findings: list[Finding]) -> list[Finding]:
    deafening = [
        each
        for each in findings
        if (each.sensor and each.severity == "fault" and each.cause != "clipping")
        or each.drowns_the_network
    ]
    return list(missed_events(day, spans_by_axis(day, deafening)))


def _root_causes(findings: list[Finding]) -> list[Finding]:
    faults: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        if finding.severity == "fault":
            faults.setdefault((finding.sensor, finding.axis), []).append(finding)

    def is_symptom(finding: Finding) -> bool:
        causes = [name for name, cause in CAUSES.items() if finding.cause in cause.explains]
        others = faults.get((finding.sensor, finding.axis), [])
        spans = sp.union(*(other.spans for other in others if other.cause in causes))
        return finding.share_within(spans) > 0.7

    # A steady line and bursts of it are one trouble: keep the graver finding, or else the first.
    kept: dict[object, Finding] = {}
    for k, finding in enumerate(findings):
        key = (finding.sensor, finding.axis, finding.cause) if finding.sensor else k
        is_graver = key not in kept or (kept[key].severity, finding.severity) == (
            "warning",
            "fault",
        )
        if is_graver and not is_symptom(finding):
            kept[key] = finding
    return list(kept.values())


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
