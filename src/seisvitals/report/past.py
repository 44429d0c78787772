"""A sensor's spectra against its own on earlier days."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from seisvitals._core.arrays import Floats, nan_median
from seisvitals.report.page import anchor
from seisvitals.report.plot import shared_curve
from seisvitals.results.stores.backgrounds import POINTS, BackgroundCurve, frequencies_hz

_NOTABLE_DB = 4.0
_NEW_LINE_DB = 10.0
_PASSBAND = 0.4
"""Of the sample rate. Above it lies the anti-alias filter's fall."""


@dataclass(frozen=True)
class Past:
    curves: Markup
    """For the day's own plots to draw, one for each axis."""
    days: list[str]
    changes: list[str]


def past_curve(sensor: str, axis_number: int) -> str:
    return f"past-{axis_number}-{anchor(sensor)}"


def own_past(
    sensor: str,
    today: Mapping[str, BackgroundCurve],
    earlier: Mapping[str, Mapping[str, BackgroundCurve]],
) -> Past:
    """The median over the `earlier` days on which an axis had today's sample rate."""
    curves = Markup()
    days: set[str] = set()
    gone = sorted({axis for axes in earlier.values() for axis in axes} - today.keys())
    changes = [f"Axis {axis} had a spectrum, and has none today." for axis in gone]
    for number, (axis, now) in enumerate(today.items()):
        alike = {
            day: axes[axis].level_db
            for day, axes in earlier.items()
            if axis in axes and axes[axis].rate_hz == now.rate_hz
        }
        past_db = nan_median(np.reshape(list(alike.values()), (-1, POINTS)), 0)
        curves += shared_curve(past_curve(sensor, number), past_db)
        days |= alike.keys()
        if said := alike and _change(now.level_db - past_db, now.rate_hz):
            changes.append(f"Axis {axis} {said}.")
    return Past(curves, sorted(days), changes)


def _change(rise_db: Floats, rate_hz: float) -> str:
    points_hz = frequencies_hz(rate_hz)
    known = np.isfinite(rise_db) & (points_hz < _PASSBAND * rate_hz)
    if not known.any():
        return ""
    rise_db, points_hz = rise_db[known], points_hz[known]
    usual_db, said = np.median(rise_db), []
    if abs(usual_db) >= _NOTABLE_DB:
        said.append(f"is {abs(usual_db):.0f} dB {'noisier' if usual_db > 0 else 'quieter'}")
    if rise_db.max() - max(usual_db, 0) >= _NEW_LINE_DB:
        # A strong line is as high on the points beside its own.
        peak = slice(max(rise_db.argmax() - 3, 0), rise_db.argmax() + 4)
        line_hz = np.average(points_hz[peak], weights=10 ** (rise_db[peak] / 20))
        said.append(f"has risen by {rise_db.max():.0f} dB near {float(f'{line_hz:.3g}'):g} Hz")
    return ", and ".join(said)
