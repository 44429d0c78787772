"""Steady lines in an axis's spectrum: mains hum, and the tones and combs of machines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats
from seisvitals._core.phrases import percent
from seisvitals._core.spans import Spans
from seisvitals.events.activations.indicators import IndicatorMethod
from seisvitals.events.activations.records import steady_spectra
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import NO_ROWS, SHORTEST_S, Finding, severity
from seisvitals.waveforms.noise.mains import SortedLines, sort_lines
from seisvitals.waveforms.spectra.lines import Line, find_lines, floor_of
from seisvitals.waveforms.spectra.spectrum import Spectra, Spectrum

SERIOUS_SHARE = 0.3
"""Lines that hold this share of the noise raise the smallest detectable amplitude by a fifth."""
_NOTABLE_SHARE = 0.1
_COMB_CREDIT_DB = 4.0  # many teeth are plainer than one line of their height
_REFERENCE_RESOLUTION_HZ = 0.5
_SERIOUS_ABOVE_LIMIT_DB = 15.0
_NETWORK_SHARE = 0.6
_STANDS_OUT_DB = 10.0


@dataclass(frozen=True, eq=False)
class _Tone:
    finding: Finding
    strength_db: float
    """The lines' power over the rest of the noise."""
    frequencies_hz: Floats
    """Of the highest lines."""


def steady_tones(day: Day, dead: list[Spans]) -> Iterator[Finding]:
    """What most sensors share is one finding, unless it is much worse on one of them."""
    tones = [tone for axis in day.records.axes.index for tone in _tones(day, axis, dead[axis])]
    recording = len(np.unique(day.sensor_of_axis))
    for cause in ("mains_hum", "machine_noise"):
        alike = [tone for tone in tones if tone.finding.cause == cause]
        shared = alike if cause == "mains_hum" else _of_one_machine(alike)
        sensors = len({tone.finding.sensor for tone in shared})
        if sensors >= max(_NETWORK_SHARE * recording, 4):
            typical = sorted(shared, key=lambda tone: tone.strength_db)[len(shared) // 2]
            yield _of_the_network(typical.finding, f"{sensors} of {recording}")
            margin_db = _STANDS_OUT_DB if typical.finding.severity == "fault" else 0
            alike = [
                tone
                for tone in alike
                if tone not in shared
                or (
                    tone.finding.severity == "fault"
                    and tone.strength_db >= typical.strength_db + margin_db
                )
            ]
        yield from (tone.finding for tone in alike)


def _of_one_machine(tones: list[_Tone]) -> list[_Tone]:
    """The most tones whose lines include one frequency."""

    def having(hz: float) -> list[_Tone]:
        return [
            tone for tone in tones if np.abs(tone.frequencies_hz - hz).min() <= 0.005 * hz + 0.3
        ]

    return max((having(tone.frequencies_hz[0]) for tone in tones[:50]), key=len, default=[])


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
        # The same tone stands lower in a coarser spectrum.
        if share >= _NOTABLE_SHARE and spectrum.averages >= 3:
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
        highest_hz = np.array([line.frequency_hz for line in lines[:3]])
        yield _Tone(finding, 10 * np.log10(max(ratio, 1e-9)), highest_hz)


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
