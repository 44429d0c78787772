"""Clocks that are off."""

from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals.events.location.clocks import Clock
from seisvitals.events.location.coincidence import Shift
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity

_FEWEST_FOR_A_FAULT = 3
"""Two signals at one lag can be chance."""


def clock_offsets(day: Day) -> Iterator[Finding]:
    for clock in day.timing.bad_clocks:
        duty, spans = day.on_duty(clock.sensor), day.mistimed_spans[clock.sensor]
        if len(spans):
            lasts = sp.total_s(spans) >= day.criteria.lost_share * sp.total_s(duty)
            name = day.sensors["sensor"][clock.sensor]
            is_fault = lasts and len(clock.offsets_s) >= _FEWEST_FOR_A_FAULT
            is_fault &= not (isinstance(clock, Clock) and clock.is_slight)
            yield Finding(
                name, "", "clock_offset", severity(is_fault), spans, _evidence(day, clock)
            )


def _evidence(day: Day, clock: Clock | Shift) -> str:
    offsets_s, medium = clock.offsets_s, day.timing.medium
    usual_s = float(np.median(offsets_s))
    way = "ahead, so its onsets are late" if usual_s > 0 else "behind, so its onsets are early"
    if isinstance(clock, Shift):
        return (
            f"The clock is off by about {usual_s:+.1f} s: {way}. Its neighbours shared"
            f" {len(offsets_s):,} of its onsets at that lag, and a wave explains"
            f" {clock.limit_s:.1f} s at most."
        )
    text = (
        f"The clock is off by {_signed(usual_s)}: {way}, in {len(offsets_s)} events that the other"
        " sensors located"
    )
    text += f" at {1 / medium.model.slowness_s_m:,.0f} m/s." if medium else "."
    first_s, last_s = (float(np.median(part)) for part in np.array_split(offsets_s, 4)[::3])
    scatter_s = medium.pick_sd_s if medium else 0.0  # the mine's picks need no medium of ours
    if abs(last_s - first_s) > max(day.criteria.clock_limit_s, 4 * scatter_s):
        text += f" It went from about {_signed(first_s)} to {_signed(last_s)}."
    return text


def _signed(seconds: float) -> str:
    return f"{seconds:+.3f} s" if abs(seconds) >= 1 else f"{1000 * seconds:+.0f} ms"
