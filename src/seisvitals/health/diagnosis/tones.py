"""Steady lines: mains hum, and the tones and combs of fans and pumps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisvitals._core.phrases import percent
from seisvitals._core.spans import Spans
from seisvitals.events.activations.indicators import IndicatorMethod
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.lines import Tone, sorted_lines
from seisvitals.health.diagnosis.day import Criteria, Day
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding, Severity, severity
from seisvitals.waveforms.noise.mains import SortedLines
from seisvitals.waveforms.spectra.lines import Line
from seisvitals.waveforms.spectra.spectrum import Spectrum

SERIOUS_SHARE = 0.3
"""Hum that holds this share of the noise raises the smallest detectable amplitude by a fifth."""
_SERIOUS_MACHINE_SHARE = 0.6
"""A machine is harder to silence than a cable, so it must raise that amplitude by over a half."""
_HARMLESS_SHARE = 0.1
"""Below this share, hum is reported only if it stands far higher than the network's usual."""
_TRIFLING_SHARE = 0.01
"""A faint hum may be a failing shield. A machine this faint costs nothing and foretells nothing."""
_COMB_CREDIT_DB = 4.0
"""Many teeth are plainer than one line of their height."""
_NETWORK_SHARE, _NETWORK_SENSORS = 0.6, 4
"""Lines on this many of the sensors are the network's trouble."""
_STANDS_OUT_DB = 10.0
_USUAL_HUM = 0.72
"""The quantile of the sensors' hum that is usual. A median misses hum near the limit of sight."""
_WEAK_DB = 8.0
"""An axis whose events are this weak may have ordinary pickup that only seems loud."""


def detect(evidence: Evidence) -> Iterator[Finding]:
    """What most sensors share is one finding, unless it is much worse on one of them."""
    day = evidence.day
    heights_db = np.zeros(len(day.sensors))
    for tone in evidence.tones:
        if tone.is_mains:
            sensor = day.sensor_of_axis[tone.axis]
            heights_db[sensor] = max(heights_db[sensor], tone.height_db)
    usual_db = float(np.quantile(heights_db[np.unique(day.sensor_of_axis)], _USUAL_HUM))
    findings = {
        tone: _finding(day, tone, "warning" if _is_in_doubt(evidence, tone) else grade)
        for tone in evidence.tones
        if (grade := _grade(tone, day.criteria, usual_db, evidence.is_deaf[tone.axis]))
    }
    recording = len(np.unique(day.sensor_of_axis))
    for is_mains in (True, False):
        alike = [tone for tone in findings if tone.is_mains == is_mains]
        shared = alike if is_mains else _of_one_machine(alike)
        sensors = len({findings[tone].sensor for tone in shared})
        if sensors >= max(_NETWORK_SHARE * recording, _NETWORK_SENSORS):
            typical = sorted(shared, key=lambda tone: tone.ratio)[len(shared) // 2]
            yield _of_the_network(findings[typical], f"{sensors} of {recording}")
            least = typical.ratio * 10 ** (_STANDS_OUT_DB / 10)
            alike = [
                tone
                for tone in alike
                if tone not in shared
                or (findings[tone].severity == "fault" and tone.ratio >= least)
            ]
        yield from (findings[tone] for tone in alike)


def steady_tones(day: Day, dead: list[Spans]) -> Iterator[Finding]:
    return detect(Evidence(day, dead=dead))


def _grade(
    tone: Tone, criteria: Criteria, usual_hum_db: float = 0.0, misses_events: bool = False
) -> Severity | None:
    least_db = criteria.line_db - _COMB_CREDIT_DB * np.isfinite(tone.comb_hz)
    if tone.is_mains and tone.share < _HARMLESS_SHARE:
        least_db = max(least_db, usual_hum_db + _STANDS_OUT_DB)
    is_trifle = not tone.is_mains and tone.share < _TRIFLING_SHARE
    if tone.height_db < least_db or is_trifle or tone.is_mining:
        return None
    # Hum that comes and goes costs less, and may be a drill that strikes at the supply's rate.
    is_cable = tone.is_mains and not tone.has_pauses
    is_loud = tone.share >= (SERIOUS_SHARE if is_cable else _SERIOUS_MACHINE_SHARE)
    # A line that stops the triggers leaves few records. The events that it hid are evidence too.
    is_proven = tone.is_proven or (misses_events and tone.height_db >= 2 * criteria.line_db)
    return severity(is_loud and tone.duty >= criteria.lost_share and is_proven)


def _is_in_doubt(evidence: Evidence, tone: Tone) -> bool:
    return _only_seems_loud(evidence, tone) or _may_be_ringing(evidence, tone)


def _may_be_ringing(evidence: Evidence, tone: Tone) -> bool:
    """The top of a sharp resonance looks like a line. A mount rings alike on all its axes."""
    day = evidence.day
    if tone.is_mains or np.isfinite(tone.comb_hz):
        return False
    peaks = map(evidence.ringings.get, day.axes_of(day.sensor_of_axis[tone.axis]).tolist())
    return any(peak and peak.is_at(tone.lines[0].frequency_hz) for peak in peaks)


def _only_seems_loud(evidence: Evidence, tone: Tone) -> bool:
    """The axis is weak, and its hum is below the noise that a sound one has anyway."""
    return tone.is_mains and any(
        loss.loss_db >= _WEAK_DB and loss.quieter_db >= max(10 * np.log10(tone.ratio), 0) + 3
        for loss in evidence.losses
        if loss.axis == tone.axis and tone.ratio > 0
    )


def _finding(day: Day, tone: Tone, grade: Severity) -> Finding:
    lines = describe_lines(tone.lines, tone.comb_hz)
    text = f"{lines}, with {percent(tone.share)} of the noise power."
    cause = "mains_hum" if tone.is_mains else "machine_noise"
    return day.finding(tone.axis, cause, grade, tone.spans, text)


def _of_one_machine(tones: list[Tone]) -> list[Tone]:
    """The most tones whose lines include one frequency."""
    groups = (
        [tone for tone in tones if tone.has_line_at(seed.lines[0].frequency_hz)]
        for seed in tones[:50]
    )
    return max(groups, key=len, default=[])


def _of_the_network(typical: Finding, extent: str) -> Finding:
    what = "Mains hum" if typical.cause == "mains_hum" else "One machine's noise"
    return replace(
        typical,
        sensor="",
        axis="",
        cause="network_noise",
        evidence=f"{what} is on {extent} sensors. Typical is {typical.sensor}: {typical.evidence}",
        seismograms=NO_ROWS,  # a line does not drown the records, so it excuses nothing
        advice="Look for a source that the sensors share: the earthing, a supply or a main fan.",
    )


def lines_in(spectrum: Spectrum, method: IndicatorMethod) -> SortedLines:
    return sorted_lines(spectrum, method)


def describe_lines(lines: list[Line], comb_hz: float = np.nan) -> str:
    listed = ", ".join(
        f"{line.frequency_hz:.1f} Hz (+{line.height_db:.0f} dB)" for line in lines[:3]
    )
    more = f" and {len(lines) - 3} more" if len(lines) > 3 else ""
    if np.isfinite(comb_hz):
        return f"A comb of lines {comb_hz:.1f} Hz apart, highest at {listed}{more}"
    return f"{'Lines' if len(lines) > 1 else 'A line'} at {listed}{more}"
