"""A plot's scales: their range, their ticks, and a label that gives the unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats
from seisvitals._core.spans import NS
from seisvitals.report.wording import moment, number

STRETCHES = (1, 2, 5, 10, 20)
"""By how much a flat section's heights may be stretched."""
_MOST_TICKS = 6
_MOST_DAYS_BY_DATE = 120
_CLOCK_STEPS_S = (1, 2, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    label: str
    ticks: Sequence[tuple[float, str]]
    is_log: bool = False
    reading: Literal["number", "time", "day", "row", "hazard"] = "number"
    """How `plots.js` puts a place on the scale into words."""
    row_span: float = 0.0
    """If the rows hold traces: the amplitude from one row's centre to the next."""

    def share(self, values: ArrayLike) -> Floats:
        """0 at `low` and 1 at `high`."""
        values = np.asarray(values, np.float64)
        if self.is_log:
            return np.log(np.maximum(values, 1e-300) / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)


def linear(values: ArrayLike, label: str, margin: float = 0.0, most: int = _MOST_TICKS) -> Scale:
    """A scale that holds the finite values, with `margin` of their range to spare at each end."""
    finite = np.asarray(values, np.float64)
    finite = finite[np.isfinite(finite)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    spare = margin * (high - low) if high > low else 1.0
    low, high = low - spare, high + spare
    power = math.floor(math.log10((high - low) / most))
    step = next(k * 10.0**power for k in (1, 2, 5, 10) if k * 10.0**power * most > high - low)
    multiples = range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
    form = f",.{max(-math.floor(math.log10(step)), 0)}f"
    return Scale(low, high, label, [(k * step, number(k * step, form)) for k in multiples])


def logarithmic(low: float, high: float, label: str) -> Scale:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leading in ((1, 2, 5), (1, 3), (1,)):
        ticks = [k * 10.0**p for p in powers for k in leading if low <= k * 10.0**p <= high]
        if len(ticks) <= _MOST_TICKS:
            break
    ticks = ticks[:: -(-len(ticks) // _MOST_TICKS) or 1]
    return Scale(low, high, label, [(tick, f"{tick:,.10g}") for tick in ticks], is_log=True)


def clock(start_ns: int, end_ns: int) -> Scale:
    """Times within about a day, in nanoseconds since 1970."""
    end_ns = max(end_ns, start_ns + NS)
    fitting = (s for s in _CLOCK_STEPS_S if s * NS * (4 if s < 60 else 5) >= end_ns - start_ns)
    step_ns = next(fitting, 86_400) * NS
    form = "%H:%M:%S" if step_ns < 60 * NS else "%H:%M"
    ticks = range(-(-start_ns // step_ns) * step_ns, end_ns + 1, step_ns)
    named = [(tick, moment(tick, form)) for tick in ticks]
    return Scale(start_ns, end_ns, "Time (UTC)", named, reading="time")


def calendar(first: int, last: int) -> Scale:
    """Days since 1970, each centred on its number."""
    days = np.arange(first, last + 1).astype("datetime64[D]")
    form = "%d %b"
    if len(days) > _MOST_DAYS_BY_DATE:
        days, form = days[days == days.astype("datetime64[M]")], "%b %Y"
    ticks = [(day.astype(int), moment(day, form)) for day in days[:: -(-len(days) // 5)]]
    return Scale(first - 0.5, last + 0.5, "Day", ticks, reading="day")


def rows(names: Sequence[str], label: str = "") -> Scale:
    """Row k is centred on k, counted from the top."""
    return Scale(len(names) - 0.5, -0.5, label, list(enumerate(names)), reading="row")


def _traces(names: Sequence[str], peak: float, label: str) -> Scale:
    """Rows that share one amplitude scale. A value v of row k lies at k - v / `row_span`."""
    span = 2.1 * (peak or 1.0)
    power = 10.0 ** math.floor(math.log10(0.38 * span))
    step = math.floor(0.38 * span / power) * power
    form = ",g" if 1e-3 <= step < 1e6 else ".0e"
    ticks: list[tuple[float, str]] = list(enumerate(names))
    for value in (step, -step) if peak else ():
        ticks += [(row - value / span, number(value, "+" + form)) for row in range(len(names))]
    return Scale(len(names) - 0.5, -0.5, label, ticks, reading="row", row_span=span)
