"""Faults that come and go: clipping, spikes, bursts of noise and false triggers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import HOUR_S, Spans
from seisvitals.events.activations.records import of_axis, record_spectra
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity
from seisvitals.health.diagnosis.tones import describe_lines, lines_in
from seisvitals.waveforms.noise.thresholds import SNR_BOUNDS_DB

_FEW, _MANY = 3, 20
_FREQUENT_PER_H, _FEWEST_FREQUENT = 40.0, 8
_OVER_TYPICAL = 5
_LINE_SHARE = 0.3
_ALL_HIGH_DB, _ALL_HUM_PCT = -10.0, 70.0
_SPIKE_WIDTH = 0.2
_BEHIND_DB, _CLEAR_DB = 6.0, 9.0


def _is_serious(day: Day, axis: int, count: int) -> bool:
    hours = sp.total_s(day.on_duty(day.sensor_of_axis[axis])) / HOUR_S
    return count >= _MANY or (count >= _FEWEST_FREQUENT and count >= _FREQUENT_PER_H * hours)


def clipping(day: Day) -> Iterator[Finding]:
    column, is_clipped = day.column, day.clipped > 0
    at_events = day.per_sensor(day.at_events(is_clipped))
    # A blast or a large event clips healthy sensors too; what counts is clipping alone.
    is_large = at_events.sum(axis=1) >= np.maximum(0.4 * day.expectation.seen.sum(axis=1), 4)
    excused = np.append(is_large, False)[column["event"]]
    for axis in np.unique(column["axis"][is_clipped]):
        rows = day.rows(axis)
        rows = rows[column["counted"][rows] & (column["shows"][rows] | is_clipped[rows])]
        clipped = rows[is_clipped[rows]]
        own = clipped[~excused[clipped]]
        if not len(own):
            continue
        worst = own[np.argmax(day.clipped[own])]
        rail = max(column["low"][worst], column["high"][worst], key=abs)
        evidence = (
            f"{len(clipped):,} of {count_of(len(rows), 'record')} with a signal are clipped, the"
            f" worst for {count_of(day.clipped[worst], 'sample')}, at {rail:g}."
        )
        is_fault = len(own) >= max(_FEW, day.criteria.lost_share * len(rows))
        yield day.finding(
            axis, "clipping", severity(is_fault), day.spans_of_rows(clipped), evidence, clipped
        )


def spikes(day: Day) -> Iterator[Finding]:
    for axis in day.records.axes.index:
        windows = of_axis(day.records.windows, axis)
        count, zeros = int(windows["spikes"].sum()), int(windows["zero_spikes"].sum())
        if count < _FEW:
            continue
        rows = day.rows(axis)
        rows = rows[(day.column["spikes"][rows] > 0) & day.column["counted"][rows]]
        spans = sp.hull(windows[windows["spikes"] > 0][["start_ns", "end_ns"]].to_numpy())
        spans = sp.intersection(spans, sp.hull(day.coverage.network))
        evidence = (
            f"{count_of(count, 'spike')} of one to three samples in {duration(sp.total_s(spans))}."
        )
        finding = day.finding(
            axis, "spikes", severity(_is_serious(day, axis, count)), spans, evidence, rows
        )
        if 2 * zeros > count:
            finding = replace(
                finding,
                evidence=f"{evidence} {zeros:,} are dropouts: a zero sample on an offset of"
                f" {windows['mean'].median():,.6g}.",
                advice="The digitiser or its link writes zeros for lost samples: check both.",
            )
        yield finding


def bursts(day: Day, explained: list[Spans]) -> Iterator[Finding]:
    """Activations that no neighbour shared and that do not look like small events.

    `explained` is when each axis already has a steady fault that would cause them.
    """
    column = day.column
    is_odd = _unlike_events(day)
    for axis, spans in enumerate(explained):
        rows = day.rows(axis)
        is_odd[rows] &= ~sp.contains(spans, column["time_ns"][rows])
    is_empty = is_odd & ~column["shows"] & ~column["noisy_enm"] & ~column["noisy_hfnr"]
    # An axis that only came along with a sibling's burst shows nothing, and is not to blame.
    is_burst = is_odd & ~is_empty
    has_cause = (
        column["noisy_enm"] | column["noisy_hfnr"] | column["shows"] | (column["spikes"] > 0)
    )
    is_empty &= np.bincount(column["activation"], has_cause)[column["activation"]] == 0
    for kind, describe in ((is_burst, _burst_finding), (is_empty, _false_triggers)):
        counts = np.bincount(column["axis"][kind], minlength=len(explained))
        least = max(_FEWEST_FREQUENT, _OVER_TYPICAL * np.median(counts))
        for axis in np.flatnonzero(counts >= least).tolist():
            rows = day.rows(axis)
            yield describe(day, axis, rows[kind[rows]])


def _unlike_events(day: Day) -> Flags:
    column = day.column
    in_events = (column["event"] >= 0) & column["shows"]
    sustains = day.seismograms["sustain_s"][in_events].groupby(column["sensor"][in_events])
    longest_s = 1.5 * sustains.quantile(0.9).median() if in_events.any() else np.inf
    noisy = column["noisy_enm"] | column["noisy_hfnr"] | (column["noisy_snr"] & ~column["shows"])
    # Where a burst is on one axis, the others' noise is measured over its length too.
    over_noise_db = column["peak_db"] - column["noise_db"]
    loudest_db = np.zeros(len(over_noise_db))
    np.maximum.at(loudest_db, column["activation"], over_noise_db)
    leads = over_noise_db >= np.maximum(loudest_db[column["activation"]] - _BEHIND_DB, _CLEAR_DB)
    is_long = leads & (column["sustain_s"] > longest_s)
    # On a busy day most bursts meet an event by chance. They outlast it, which a soft site's
    # ringing can too, so that alone is not enough.
    outlasts = column["sustain_s"] / np.fmax(
        np.append(day.sustains_s, 0)[column["event"]], longest_s / 2
    )
    is_flagged = column["noisy_enm"] | column["noisy_hfnr"]
    meets_event = is_long & (outlasts >= np.where(is_flagged, 3, 8))
    # Or they are strong, and yet nothing is left once hum and high frequencies are taken out.
    is_all_noise = is_flagged & ((column["hfnr"] <= _ALL_HIGH_DB) | (column["enm"] >= _ALL_HUM_PCT))
    meets_event |= leads & is_all_noise & (column["snr"] < SNR_BOUNDS_DB[1])
    meets_event &= column["counted"]
    return np.asarray(((noisy | is_long) & column["lone"] | meets_event) & ~column["peak_is_spike"])


def _burst_finding(day: Day, axis: int, rows: Integers) -> Finding:
    column = day.column
    spectra = record_spectra(day.records, rows)
    assert spectra is not None
    sustain_s = float(np.median(column["sustain_s"][rows]))
    # A short burst has wide lines, however long the record around it.
    blur_hz = min(0.5 / sustain_s, day.method.mains_hz / 12) if sustain_s else 0.0
    spectrum = replace(spectra, resolution_hz=max(spectra.resolution_hz, blur_hz)).mean()
    first = int(day.method.lower_edge_hz(spectrum.rate_hz) / spectrum.step_hz) + 1
    sums = np.cumsum(spectrum.psd[first:]) * spectrum.step_hz
    lines = lines_in(spectrum, day.method)
    mains, others = (
        sum(line.power for line in each) / sums[-1] for each in (lines.mains, lines.others)
    )
    hums = column["noisy_enm"][rows].mean() > 0.5
    cause = "mains_hum" if mains > others and (hums or mains > _LINE_SHARE) else "machine_noise"
    if cause == "mains_hum":
        shape = describe_lines(lines.mains)
    elif others > _LINE_SHARE:
        shape = describe_lines(lines.others, lines.comb_hz)
    else:
        low, high = (
            first + np.searchsorted(sums, [0.1 * sums[-1], 0.9 * sums[-1]])
        ) * spectrum.step_hz
        shape = f"Most of their power is between {low:.0f} and {high:.0f} Hz"
        # A spike that came in before the anti-alias filter rings, but is still brief and wide.
        rate_hz = spectrum.rate_hz
        if 0 < sustain_s < 1.5 * day.trigger(rate_hz).sta_s and high - low > _SPIKE_WIDTH * rate_hz:
            cause = "spikes"
    spans = day.spans_of_rows(rows)
    heard = count_of(len(rows), "ringing spike" if cause == "spikes" else "burst")
    evidence = f"{heard} in {duration(sp.total_s(spans))} that no neighbour saw. {shape}."
    return day.finding(
        axis, cause, severity(_is_serious(day, axis, len(rows))), spans, evidence, rows
    )


def _false_triggers(day: Day, axis: int, rows: Integers) -> Finding:
    spans = day.spans_of_rows(rows)
    evidence = (
        f"{count_of(len(rows), 'record')} in {duration(sp.total_s(spans))} hold only noise,"
        " and no neighbour saw anything then."
    )
    return day.finding(
        axis, "false_triggers", severity(_is_serious(day, axis, len(rows))), spans, evidence, rows
    )
