"""Findings and noisy activations through the day, a row for each sensor."""

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats
from seisvitals._core.spans import NS
from seisvitals.health.ranking.index import NOISES
from seisvitals.report import scales
from seisvitals.report.plot import Plot
from seisvitals.report.results import DayResults
from seisvitals.report.verdict import by_sensor
from seisvitals.report.wording import NOISE_NAMES, Row, cause_name, period

_SLOTS = 250
_ROW_PX = 32
_PAGE_ROWS = 22
_KEY = [
    ("span-fault", "Fault"),
    ("span-warning", "Warning"),
    *((noise, NOISE_NAMES[noise]) for noise in NOISES),
]


def timeline(day: DayResults, worst_first: list[Row]) -> list[Plot]:
    """A plot for each page of rows. Sensors with neither a finding nor a failure are left out."""
    findings = by_sensor(day.findings)
    failing = {sensor for sensor, *_ in day.failures}
    names = [""] * bool(findings[""])
    names += [s for row in worst_first if findings[s := row["sensor"]] or s in failing]
    edges = [time.value for finding in findings[""] for time in (finding["start"], finding["end"])]
    edges += [int(day.clock.low), int(day.clock.high)]
    clock = scales.clock(min(edges), max(edges))
    pages = (names[k : k + _PAGE_ROWS] for k in range(0, len(names), _PAGE_ROWS))
    return [_page(day, page, findings, clock) for page in pages]


def _page(
    day: DayResults, names: list[str], findings: dict[str, list[Row]], clock: scales.Scale
) -> Plot:
    plot = Plot(
        clock,
        scales.rows([name or "Network" for name in names], "Sensor"),
        "Findings and noisy activations",
        height_px=_ROW_PX * len(names),
        key=_KEY,
    )
    for place, name in enumerate(names):
        plot.bars([clock.low, clock.high], place - 0.45, place + 0.45, "row")
        for finding in reversed(findings[name]):
            tip = f"{cause_name(finding['cause'])}, {period(finding['start'], finding['end'])}"
            span = [finding["start"].value, finding["end"].value]
            plot.bars(span, place - 0.45, place + 0.45, f"span-{finding['severity']}", tip)
        if findings[name]:
            causes = dict.fromkeys(cause_name(finding["cause"]) for finding in findings[name])
            plot.text(findings[name][0]["start"].value, place - 0.22, ", ".join(list(causes)[:2]))
        for lane, noise in enumerate(NOISES if name else ()):
            times_ns = day.start_ns + day.failure_times_s(name, noise) * NS
            top = place + 0.13 * lane
            plot.bars(_filled_slots(times_ns, plot.x), top, top + 0.13, noise)
    return plot


def _filled_slots(times_ns: Floats, clock: scales.Scale) -> Floats:
    counts, edges = np.histogram(times_ns, _SLOTS, (clock.low, clock.high))
    return np.asarray(edges[sp.runs_of(counts > 0)])
