"""The last step of the diagnosis, and the one place where symptoms give way to their causes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import compress
from typing import NamedTuple

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.finding import Finding

_COVERED = 0.7
"""A symptom is explained if this share of it falls in the time of its causes."""


class Alibi(NamedTuple):
    """A fact from outside the waveforms, such as a new instrument, that accounts for findings."""

    sensor: str
    covers: Callable[[Finding], bool]
    stand_in: Callable[[list[Finding]], Finding] | None = None
    """What is reported instead, given the findings that it covers."""


def resolve(candidates: Iterable[Finding], times_ns: Integers, continuous: bool) -> list[Finding]:
    """`times_ns` has the time of each seismogram."""
    by_sensor = defaultdict(list)
    for finding in candidates:
        by_sensor[finding.sensor].append(finding)
    kept, order = by_sensor.pop("", []), list(CAUSES)
    for findings in by_sensor.values():
        roots: list[Finding] = []
        # Deeper causes come first, so that a symptom cannot explain anything itself.
        for finding in sorted(findings, key=lambda finding: order.index(_as_symptom(finding))):
            causes = [root for root in roots if _explains(root, finding)]
            if _covered_share(finding, causes, times_ns, continuous) <= _COVERED:
                roots.append(finding)
        kept += gravest(roots)
    return kept


def give_way(findings: list[Finding], alibis: Iterable[Alibi]) -> list[Finding]:
    for alibi in alibis:
        is_covered = [row.sensor == alibi.sensor and alibi.covers(row) for row in findings]
        covered = list(compress(findings, is_covered))
        findings = [row for row, goes in zip(findings, is_covered, strict=True) if not goes]
        if alibi.stand_in:
            findings.append(alibi.stand_in(covered))
    return findings


def unless_reported(hints: Iterable[Finding], findings: list[Finding]) -> list[Finding]:
    """A hint adds nothing for a sensor that has a fault, or a finding of the same cause."""
    faulty = {finding.sensor for finding in findings if finding.severity == "fault"}
    named = {(finding.sensor, finding.cause) for finding in findings}
    return [h for h in hints if h.sensor not in faulty and (h.sensor, h.cause) not in named]


def gravest(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each cause on each axis: the gravest, or else the first."""
    kept: dict[tuple[str, str, str], Finding] = {}
    for finding in findings:
        key = (finding.sensor, finding.axis, finding.cause)
        if key not in kept or (kept[key].severity, finding.severity) == ("warning", "fault"):
            kept[key] = finding
    return list(kept.values())


def _as_symptom(finding: Finding) -> str:
    return finding.inferred_from or finding.cause


def _explains(root: Finding, symptom: Finding) -> bool:
    cause = CAUSES[root.cause]
    is_same_axis = root.axis == symptom.axis or "" in (root.axis, symptom.axis)
    is_same_axis |= CAUSES[symptom.cause].rests_on_all_axes
    is_as_grave = root.severity == "fault" or symptom.severity == "warning" or cause.is_never_fault
    if symptom.cause == root.cause:  # a steady line also makes its records look like bursts
        is_burst = symptom.seismograms is not None
        return root.is_steady_fault and is_burst and root.axis == symptom.axis
    return _as_symptom(symptom) in cause.explains and is_same_axis and is_as_grave


def _covered_share(
    symptom: Finding, causes: list[Finding], times_ns: Integers, continuous: bool
) -> float:
    # A sensor that a fault deafens leaves no triggered record then, so the fault's time is unknown.
    is_deafened = any(root.is_steady_fault and root.cause != "gaps" for root in causes)
    if is_deafened and not continuous and _as_symptom(symptom) == "missed_events":
        return 1.0
    spans = sp.union(*(root.spans for root in causes))
    if symptom.seismograms is not None and len(symptom.seismograms):
        return float(sp.contains(spans, times_ns[symptom.seismograms]).mean())
    return symptom.share_within(spans)
