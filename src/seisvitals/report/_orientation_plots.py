"""The evidence of a wrong direction, and of crosstalk."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seisvitals._core._bearings import unit_vector
from seisvitals._core.arrays import Floats
from seisvitals._core.spans import NS
from seisvitals.health._orientation.motions import Motions
from seisvitals.report import scales
from seisvitals.report.plot import Plot, axis_style
from seisvitals.report.results import DayResults
from seisvitals.report.wording import moment
from seisvitals.waveforms._first_motion import half_window

_Details = dict[str, Any]


def direction_plots(day: DayResults, details: _Details) -> Iterator[Plot]:
    yield from motion_plots(details)
    if swings := details.get("blast_swings"):
        yield _blast_plot(day, details["sensor"], swings)


def motion_plots(details: _Details) -> Iterator[Plot]:
    """These need no waveforms, so they also serve for pooled days."""
    motions, names = Motions.of_records([details["motions"]]), details["names"]
    surveyed, fitted = (
        motions.rays @ np.array([unit_vector(*angles) for angles in details[name]]).T
        for name in ("surveyed", "fitted")
    )
    # An event may push or pull. A blast's sign is known, and the others' are the fit's.
    signs = np.where(motions.push, motions.push, np.sign(np.sum(fitted * motions.direction, 1)))
    recorded = motions.direction * signs[:, None]
    if np.allclose(fitted, -surveyed, atol=0.01):  # only blasts show this
        surveyed, fitted, recorded = (
            rows[motions.push != 0] for rows in (surveyed, fitted, recorded)
        )
    caption = "A dot for each event and axis. Those of a sound sensor follow the dashed line."
    if len(names) == 1:
        caption = "A dot for each blast. A sound sensor's are at the top right or bottom left."
    yield _against_rays("First motions, as surveyed", surveyed, recorded, names, caption)
    yield _against_rays("The same, once corrected", fitted, recorded, names)


def _against_rays(
    title: str, expected: Floats, recorded: Floats, names: list[str], caption: str = ""
) -> Plot:
    plot = Plot(
        scales.linear([-1.08, 1.08], "Part of the ray that lies along the axis"),
        scales.linear([-1.08, 1.08], "Part of the first motion"),
        title,
        caption=caption,
        key=[(axis_style(number), name) for number, name in enumerate(names)],
    )
    plot.line([-1, 1], [-1, 1], "start")
    for number in range(len(names)):
        plot.dots(expected[:, number], recorded[:, number], axis_style(number))
    return plot


def _blast_plot(day: DayResults, sensor: str, swings: list[_Details]) -> Plot:
    span_s = _swing_span_s(day, swings[0])
    plot = Plot(
        scales.linear([-500 * span_s, 1000 * span_s], "Milliseconds from the first swing"),
        scales.Scale(-1.1, 1.1, "As surveyed", [(-0.8, "In"), (0, "0"), (0.8, "Out")]),
        "The first swing of blasts",
        caption="Each on the axis nearest to the ray. A blast pushes every sensor the same way.",
        key=[("series-1", sensor), ("other", "Other sensors")],
    )
    for swing in reversed(swings):
        times_s, values = _trace(day, swing, -span_s / 2, span_s)
        style = "series-1" if swing["sensor"] == sensor else "other"
        plot.line(1000 * times_s, swing["sign"] * _scaled(values), style)
    return plot


def _swing_span_s(day: DayResults, swing: _Details) -> float:
    """About one cycle, so that later and larger swings do not hide the first."""
    rate_hz = day.records.axes["rate_hz"][day.axes[swing["sensor"]][swing["axis"]]]
    times_s, values = _trace(day, swing, -8 / rate_hz, half_window(rate_hz) / rate_hz)
    turns_s = times_s[1:][(np.diff(np.sign(values)) != 0) & (times_s[1:] > 1 / rate_hz)]
    return float(max([6 / rate_hz, *(2 * turns_s[:1])]))


def crosstalk_plots(day: DayResults, details: _Details) -> Iterator[Plot]:
    sensor, correlations = details["sensor"], details["correlations"]
    axes = day.axes[sensor]
    span_s = (
        2 * half_window(rate_hz := day.records.axes["rate_hz"][axes[details["axis"]]]) / rate_hz
    )
    plot = Plot(
        scales.linear(
            [-100 * span_s, 1000 * span_s], f"Milliseconds from {moment(details['time_ns'])} UTC"
        ),
        scales.rows(list(axes), "Each axis on its own scale"),
        "One event on each axis",
    )
    for number, axis in enumerate(axes):
        times_s, values = _trace(day, details | {"axis": axis}, -span_s / 10, span_s)
        plot.line(1000 * times_s, number - 0.48 * _scaled(values), f"thin {axis_style(number)}")
    yield plot
    plot = Plot(
        scales.linear([-1.05, 1.05], "Correlation"),
        scales.rows(list(correlations)),
        "How alike the axes are in events",
        caption="A dot for each event. Those of sound axes scatter round 0.",
    )
    for number, values in enumerate(correlations.values()):
        plot.dots(values, number + np.linspace(-0.3, 0.3, len(values)), "series-0")
    yield plot


def _trace(day: DayResults, at: _Details, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    """Round the `time_ns` of a `sensor` and `axis`, less the level before it."""
    rows = np.flatnonzero(day.column["axis"] == day.axes[at["sensor"]][at["axis"]])
    starts_s = (day.column["start_ns"][rows] - at["time_ns"]) / NS
    rates_hz, sizes = day.column["rate_hz"][rows], day.column["samples_size"][rows]
    best = np.minimum(-starts_s, starts_s + sizes / rates_hz).argmax()
    samples = day.records.samples(rows[[best]])[0]
    times_s = starts_s[best] + np.arange(len(samples)) / rates_hz[best]
    is_drawn = (times_s >= from_s) & (times_s <= to_s)
    before = samples[is_drawn & (times_s < 0)]
    return times_s[is_drawn], samples[is_drawn] - (np.median(before) if len(before) else 0)


def _scaled(values: Floats) -> Floats:
    return values / (np.abs(values).max(initial=0) or 1)
