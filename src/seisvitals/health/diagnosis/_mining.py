"""The mine's own work near a sound sensor: ore passes, breakers, drills and traffic."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.phrases import all_of, count_of, duration, percent
from seisvitals._core.spans import HOUR_S, NS, Spans
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding

_AUDIBLE_DB = 1.0
"""A drill that raises the noise by less costs nothing worth a warning."""
_PAUSE_S = 1.5 * HOUR_S
"""A shorter pause belongs to the same spell of work."""
_MOST_SPELLS = 4


def detect(evidence: Evidence) -> Iterator[Finding]:
    day = evidence.day
    bursts: dict[int, list[Integers]] = defaultdict(list)
    steady: dict[int, list[tuple[float, str, Spans]]] = defaultdict(list)
    for row in evidence.bursts:
        if row.is_mining:
            bursts[day.sensor_of_axis[row.axis]].append(row.rows)
    for tone in evidence.tones:
        if tone.is_mining and (rise_db := 10 * np.log10(1 + tone.ratio)) >= _AUDIBLE_DB:
            source = f"A machine at {tone.lines[0].frequency_hz:.0f} Hz"
            if np.isfinite(tone.comb_hz):
                source = f"A drill or hammer with {tone.comb_hz:.0f} blows a second"
            steady[day.sensor_of_axis[tone.axis]].append((rise_db, source, tone.spans))
    for rise in evidence.rises:
        if rise.is_mining and rise.own_rise_db >= day.criteria.level_db:
            entry = (rise.own_rise_db, "Work nearby", rise.spans)
            steady[day.sensor_of_axis[rise.axis]].append(entry)
    for sensor in sorted({*bursts, *steady}):
        yield _finding(day, sensor, np.concatenate([NO_ROWS, *bursts[sensor]]), steady[sensor])


def _finding(
    day: Day, sensor: int, rows: Integers, steady: list[tuple[float, str, Spans]]
) -> Finding:
    column, parts = day.column, []
    duty_s = max(sp.total_s(day.on_duty(sensor)), 1e-9)
    spans = sp.union(np.column_stack([column["time_ns"][rows], column["end_ns"][rows] + 1]))
    if len(rows):
        count = len(np.unique(column["activation"][rows]))
        over_db = np.median(column["peak_db"][rows] - column["noise_db"][rows])
        parts.append(
            f"{count_of(count, 'burst')} of falling or struck rock, typically {over_db:.0f} dB"
            f" above the noise, hid smaller events for {duration(sp.total_s(spans))}"
            f" ({percent(sp.total_s(spans) / duty_s)} of the time)."
        )
    if steady:
        rise_db, source, loud = max(steady, key=lambda entry: entry[0])
        parts.append(
            f"{source} raised the noise by {rise_db:.0f} dB for {duration(sp.total_s(loud))}"
            f" ({percent(sp.total_s(loud) / duty_s)} of the time), so an event had to be"
            f" {10 ** (rise_db / 20):.1f} times as strong to show."
        )
        sensor_rows = np.concatenate([day.rows(axis) for axis in day.axes_of(sensor)])
        is_noisy = (column["noisy_enm"] | column["noisy_hfnr"])[sensor_rows] & column["counted"][
            sensor_rows
        ]
        rows = np.union1d(
            rows, sensor_rows[is_noisy & sp.contains(loud, column["time_ns"][sensor_rows])]
        )
        spans = sp.union(spans, loud)
    text = f"{' '.join(parts)} Hours: {_hours(spans)} UTC."
    return Finding(day.sensors["sensor"][sensor], "", "mining_noise", "warning", spans, text, rows)


def _hours(spans: Spans) -> str:
    pause_s = _PAUSE_S
    while len(spells := sp.union(spans, bridging_ns=round(pause_s * NS))) > _MOST_SPELLS:
        pause_s *= 1.5
    minutes = (spells + np.array([0, 60 * NS - 1])).astype("datetime64[ns]").astype("datetime64[m]")
    return all_of([f"{str(start)[11:]} to {str(end)[11:]}" for start, end in minutes])
