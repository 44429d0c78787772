"""Steady lines in an axis's spectrum: mains hum, and the tones and combs of machines."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals import spans as sp
from seisvitals.activations.indicators import Method
from seisvitals.activations.records import steady_spectra
from seisvitals.arrays import Floats
from seisvitals.diagnosis.day import Day
from seisvitals.diagnosis.finding import SHORTEST_S, Finding, percent, severity
from seisvitals.noise.mains import SortedLines, sort_lines
from seisvitals.spans import Spans
from seisvitals.spectra.lines import Line, find_lines, floor_of
from seisvitals.spectra.spectrum import Spectra, Spectrum

SERIOUS_SHARE = 0.3
"""Lines that hold this share of the noise raise the smallest detectable amplitude by a fifth."""
_NOTABLE_SHARE = 0.1
_COMB_CREDIT_DB = 4.0  # many teeth are plainer than one line of their height
_REFERENCE_RESOLUTION_HZ = 0.5
_SERIOUS_ABOVE_LIMIT_DB = 15.0
_NETWORK_SHARE = 0.6
_STANDS_OUT_DB = 10.0


@dataclass(frozen=True)
class _Tone:
    axis: int
    cause: str
    strength_db: float
    """The lines' power over the rest of the noise."""
    finding: Finding


def steady_tones(day: Day, dead: list[Spans]) -> Iterator[Finding]:
    tones = [tone for axis in day.records.axes.index for tone in _tones(day, axis, dead[axis])]
    recording = len(np.unique(day.sensor_of_axis))
    for cause in ("mains_hum", "machine_noise"):
        alike = [tone for tone in tones if tone.cause == cause]
        strengths: dict[str, float] = {}
        for tone in alike:
            strengths[tone.finding.sensor] = max(
                tone.strength_db, strengths.get(tone.finding.sensor, -99)
            )
        if len(strengths) >= max(_NETWORK_SHARE * recording, 4):
            typical = sorted(alike, key=lambda tone: tone.strength_db)[len(alike) // 2]
            what = "Mains hum" if cause == "mains_hum" else "Machine noise"
            evidence = (
                f"{what} is on {len(strengths)} of {recording} sensors."
                f" Typical is {typical.finding.sensor}: {typical.finding.evidence}"
            )
            advice = (
                "Look for a source that the sensors share: the earthing, a supply or a main fan."
            )
            found = typical.finding
            yield Finding(
                "", "", "network_noise", found.severity, found.spans, evidence, advice=advice
            )
            alike = [t for t in alike if t.strength_db >= typical.strength_db + _STANDS_OUT_DB]
        yield from (tone.finding for tone in alike)


def lines_in(spectrum: Spectrum, method: Method) -> SortedLines:
    lines = find_lines(spectrum, method.lower_edge_hz(spectrum.rate_hz))
    return sort_lines(lines, method.mains_hz, spectrum.resolution_hz, method.drift_hz)


def describe_lines(lines: list[Line], comb_hz: float = np.nan) -> str:
    listed = ", ".join(
        f"{line.frequency_hz:.1f} Hz (+{line.height_db:.0f} dB)" for line in lines[:3]
    )
    more = f" and {len(lines) - 3} more" if len(lines) > 3 else ""
    if np.isfinite(comb_hz):
        return f"A comb of lines {comb_hz:.1f} Hz apart, highest at {listed}{more}"
    return f"{'Lines' if len(lines) > 1 else 'A line'} at {listed}{more}"


def _tones(day: Day, axis: int, dead: Spans) -> Iterator[_Tone]:
    spectra = steady_spectra(day.records, axis)
    if spectra is None:
        return
    live = ~sp.contains(dead, spectra.spans_ns.sum(axis=1) // 2)
    if not live.any():
        return
    whole = lines_in(spectra.mean(live), day.method)
    for cause, lines in (("mains_hum", whole.mains), ("machine_noise", whole.others)):
        if not lines:
            continue
        ratios = _line_to_rest(spectra, lines, whole.mains + whole.others)
        # A machine that ran for an hour is judged by that hour, not by the day's mean.
        loud = np.sort(ratios[live])[-max(int(live.sum() * day.criteria.lost_share), 1)]
        active = live & (ratios >= min(loud / 10, 0.1))
        spectrum = spectra.mean(active) if active.any() else spectra.mean(live)
        then = lines_in(spectrum, day.method)
        lines = then.mains if cause == "mains_hum" else then.others
        ratio = float(np.median(ratios[active])) if active.any() else 0.0
        share = ratio / (1 + ratio)
        over_limit_db = lines[0].height_db - day.criteria.line_db if lines else -np.inf
        comb_hz = then.comb_hz if cause == "machine_noise" else np.nan
        if share >= _NOTABLE_SHARE:  # the same tone stands lower in a coarser spectrum
            over_limit_db += 10 * np.log10(
                max(spectrum.resolution_hz / _REFERENCE_RESOLUTION_HZ, 1)
            )
        if over_limit_db + _COMB_CREDIT_DB * np.isfinite(comb_hz) < 0 or not active.any():
            continue
        spans = day.spans_of(active[live], spectra.spans_ns[live])
        is_loud = share >= SERIOUS_SHARE or (
            over_limit_db >= _SERIOUS_ABOVE_LIMIT_DB and share >= _NOTABLE_SHARE
        )
        is_lasting = day.share_of_duty(axis, spans) >= day.criteria.lost_share
        is_proven = (spectrum.averages >= 2 or share > 0.9) and sp.total_s(spans) >= SHORTEST_S
        evidence = f"{describe_lines(lines, comb_hz)}, with {percent(share)} of the noise power."
        grade = severity(is_loud and is_lasting and is_proven)
        finding = day.finding(axis, cause, grade, spans, evidence)
        yield _Tone(axis, cause, 10 * np.log10(max(ratio, 1e-9)), finding)


def _line_to_rest(spectra: Spectra, lines: list[Line], every_line: list[Line]) -> Floats:
    """In each row, the power of the lines over the power of the noise without any line."""

    def power(chosen: list[Line]) -> Floats:
        on_lines = np.zeros(spectra.psds.shape[1], bool)
        for line in chosen:
            on_lines[line.first : line.stop] = True
        excess = spectra.psds[:, on_lines].sum(axis=1) - scales * floor[on_lines].sum()
        return np.asarray(np.maximum(excess, 0) * spectra.step_hz)

    floor = floor_of(spectra.mean())
    stride = max(len(floor) // 128, 1)
    scales = np.median(spectra.psds[:, ::stride] / floor[::stride], axis=1)
    noise = 10 ** (spectra.noise_db / 10)
    return power(lines) / np.maximum(noise - power(every_line), 0.002 * noise)
