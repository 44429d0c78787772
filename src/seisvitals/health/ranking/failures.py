"""Which noisy seismograms are the sensor's failures."""

from dataclasses import replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags
from seisvitals._core.spans import NS, Spans
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.day import Day, spans_by_axis
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.ranking._clarity import clarity
from seisvitals.health.ranking._worth import PARTLY_USABLE
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.ratios import _due_events
from seisvitals.health.ranking.series import Series

FLAGS = dict(zip(NOISES, ("noisy_enm", "noisy_hfnr", "noisy_snr"), strict=True))
_CAUSES = {
    noise: {name for name, cause in CAUSES.items() if cause.noise == noise} - {"mining_noise"}
    for noise in NOISES
}


def published_failures(day: Day) -> dict[str, Flags]:
    return {noise: day.column[flag] & day.column["counted"] for noise, flag in FLAGS.items()}


def own_failures(day: Day, findings: list[Finding]) -> dict[str, Flags]:
    """A noisy seismogram is excused if it is a weak real event, shared noise or the mine's work.

    So it counts if no neighbour saw anything then, or if that noise was found on that axis. What
    the mine's work hides is charged to the activation ratio.
    """
    column = day.column
    shared = [finding for finding in findings if finding.drowns_the_network]
    counts = column["counted"] & ~_within(day, spans_by_axis(day, shared))
    is_spike = column["peak_is_spike"]
    unexplained = column["lone"] & ~_during_mining(day, findings)
    # A quiet axis of an activation that another axis recorded well has done nothing wrong.
    blamed = {"mains": unexplained, "machine": unexplained & ~is_spike}
    blamed["measurement"] = unexplained & ~column["satisfactory"]
    failures = {}
    for noise, flag in FLAGS.items():
        of_noise = [finding for finding in findings if finding.cause in _CAUSES[noise]]
        steady = [finding for finding in of_noise if finding.seismograms is None]
        failed = counts & column[flag] & blamed[noise]
        failed |= column["counted"] & column[flag] & _within(day, spans_by_axis(day, steady))
        for finding in of_noise:
            if finding.seismograms is not None:
                failed[finding.seismograms] = True
        failures[noise] = failed
    failures["measurement"] |= counts & is_spike
    return failures


def failure_series(
    day: Day, failures: dict[str, Flags], findings: list[Finding], min_intervals: int
) -> list[list[Series]]:
    """Axes by kinds of noise. An axis is observed while it is on duty, live and has data."""
    start_ns = day.interval[0, 0]
    unobserved = spans_by_axis(day, [f for f in findings if f.cause == "dead_axis"])
    faults = [finding for finding in findings if finding.severity == "fault"]
    steady = {
        noise: spans_by_axis(day, _lasting(faults, causes)) for noise, causes in _CAUSES.items()
    }
    is_under_steady_noise = {
        noise: _within(day, spans_by_axis(day, _lasting(findings, causes)))
        for noise, causes in _CAUSES.items()
    }
    kept = clarity(day) * day.expectation.seen[:, day.sensor_of_axis]
    due = _due_events(day)[:, day.sensor_of_axis]

    def hidden_share(axis: int, noisy: Spans, observed: Spans) -> float:
        """A steady noise makes its time unclean as far as it hides the events in that time."""
        if not len(noisy):
            return 0.0
        noisy = sp.intersection(noisy, observed)
        events = due[:, axis] & sp.contains(noisy, day.responses.time_ns)
        hidden = 1 - (kept[events, axis].mean() if events.any() else PARTLY_USABLE)
        return float(hidden * sp.total_s(noisy) / (sp.total_s(observed) or 1))

    series = []
    for axis, sensor in enumerate(day.sensor_of_axis):
        observed = sp.difference(day.on_duty(sensor), unobserved[axis])
        if day.records.continuous:
            observed = sp.intersection(observed, day.coverage.axes[axis].live)
        rows = day.rows(axis)
        rows = rows[sp.contains(observed, day.column["time_ns"][rows])]
        series.append(
            [
                Series(
                    (day.column["time_ns"][rows[failures[noise][rows]]] - start_ns) / NS,
                    (observed - start_ns) / NS,
                    hidden_share(axis, steady[noise][axis], observed),
                    min_intervals,
                    is_steady=_is_most(is_under_steady_noise[noise][rows[failures[noise][rows]]]),
                )
                for noise in NOISES
            ]
        )
    return series


def _lasting(findings: list[Finding], causes: set[str]) -> list[Finding]:
    return [f for f in findings if f.cause in causes and f.seismograms is None]


def _is_most(flags: Flags) -> bool:
    return bool(2 * flags.sum() > len(flags))


def _during_mining(day: Day, findings: list[Finding]) -> Flags:
    """The mine's work shakes all axes of a sensor, whichever of them the finding names."""
    mining = [replace(finding, axis="") for finding in findings if finding.cause == "mining_noise"]
    return _within(day, spans_by_axis(day, mining))


def _within(day: Day, spans: list[Spans]) -> Flags:
    inside = np.zeros(len(day.seismograms), bool)
    for axis, axis_spans in enumerate(spans):
        if len(axis_spans):
            rows = day.rows(axis)
            inside[rows] = sp.contains(axis_spans, day.column["time_ns"][rows])
    return inside
