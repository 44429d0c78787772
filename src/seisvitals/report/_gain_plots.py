"""The plots behind a wrong gain, a resonance and a wrong response."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seisvitals.report import scales
from seisvitals.report.plot import Plot
from seisvitals.report.results import DayResults


def colour_plots(_: DayResults, details: dict[str, Any]) -> Iterator[Plot]:
    hz, over_db, spread_db = (
        np.array(details[k]) for k in ("frequency_hz", "over_db", "spread_db")
    )
    plot = Plot(
        scales.logarithmic(hz[0], hz[-1], "Frequency (Hz)"),
        scales.linear([*over_db, *spread_db, *-spread_db], "Over like sensors (dB)", 0.08),
        f"The same events, axis {details['axis']} beside like sensors",
        caption="Each event's own spectrum, its distance and the gain are taken out. A sound"
        " sensor's line is flat.",
        key=[("series-0", "this axis"), ("usual", "95% of like axes")],
    )
    plot.band(hz, -spread_db, spread_db, "usual")
    plot.line(hz, over_db, "series-0")
    yield plot
    if "noise_hz" in details:
        hz, noise_db = details["noise_hz"], details["noise_db"]
        plot = Plot(
            scales.logarithmic(hz[0], hz[-1], "Frequency (Hz)"),
            scales.linear(noise_db, "Over like sensors (dB)", 0.08),
            f"The noise, axis {details['axis']} beside like sensors",
            caption="A sound sensor's line is smooth. A geophone that has lost its damping has a"
            " peak at its natural frequency.",
        )
        plot.line(hz, noise_db, "series-0")
        yield plot


def gain_plots(day: DayResults, details: dict[str, Any]) -> Iterator[Plot]:
    if not (over_db := details["over_db"]):
        return
    plot = Plot(
        day.clock,
        scales.linear([*over_db, -6, 6], "Over the expected level (dB)", 0.08),
        f"Strong events on axis {details['axis']}, beside {details['reference']}",
        caption="Each dot is an event, allowing for its size and distance. A sound sensor's dots"
        " lie around 0 dB, and 20 dB is ten times the amplitude.",
    )
    plot.line([day.clock.low, day.clock.high], [0, 0], "median")
    plot.dots(np.array(details["time_ns"], float), over_db, "series-0")
    yield plot
