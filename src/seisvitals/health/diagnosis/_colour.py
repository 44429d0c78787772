"""Axes that colour the events: a mount that rings, or a geophone unlike the listed one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import MAD_TO_SIGMA, Floats, nan_median
from seisvitals.health.diagnosis._measure.colourings import FEWEST_EVENTS, Colouring, Corner, Peak
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.ringing import Hump, Ringing
from seisvitals.health.diagnosis._measure.site_spectra import BANDS_HZ
from seisvitals.health.diagnosis._unchecked import COLOUR, RESPONSE, Unchecked
from seisvitals.health.diagnosis.finding import Finding, Severity
from seisvitals.health.diagnosis.references import WARNING_SHARE

_PEAK_DB = 9.5
"""A resonance with a quality factor of 5 reaches this. Sound rock and most soils stay below."""
_SOIL_HZ, _MOUNT_HZ = 15.0, 40.0
"""Soils and the echoes on one path make low peaks too. Between these, the limit falls by half."""
_RINGING_DB = 18.0
"""Real sites can have such a peak in the noise of one axis. A loose mount shakes two or more."""
_CHANGE_DB = 7.0
"""A lost shunt, which takes the damping from 0.7 to 0.25, gives 9 dB."""
_SIGMAS = 3.5
"""Of the scatter among the other sensors, which soils widen."""
_BETTER_FIT = 2.2
"""How much better the geophone must fit than a slope, such as a site or an accelerometer gives."""
_BEYOND_USUAL_HZ, _BEYOND_USUAL_DB = 50.0, 18.0
"""Where the table gives no natural frequency, only one above those of usual geophones is wrong."""
_UNDAMPED = 0.15
"""No usual geophone has so little damping, whatever its natural frequency."""
_ROUGH_NOISE_DB = 1.4
"""Beside like sensors, a sound one's noise keeps closer than this to a smooth curve."""
_SAME_RATIO = 1.35
"""Natural frequencies that differ by less are the same, for all that one day's events can tell."""


def detect(evidence: Evidence) -> Iterator[Finding | Unchecked]:
    day = evidence.day
    measured = {row.axis: row for row in evidence.colourings if row.events >= FEWEST_EVENTS}
    heights_db = np.array([row.peak.height_db if row.peak else 0 for row in measured.values()])
    for axis, row in measured.items():
        others = [measured[peer].over_db for peer in row.peers.tolist() if peer in measured]
        others_db = np.reshape(others, (-1, len(BANDS_HZ)))
        spans = sp.hull(day.on_duty(day.sensor_of_axis[axis]))
        candidates = []
        if row.peak and (grade := _grade_peak(row.peak, heights_db)):
            candidates.append(("resonance", grade, _describe_peak(row.peak, row.events)))
        if row.hump and (grade := _grade_hump(row.hump, row)):
            candidates.append(("wrong_response", grade, _describe_hump(row.hump, row, grade)))
        if row.corner and (grade := _grade_corner(row.corner, row.listed_hz, others_db)):
            candidates.insert(0, ("wrong_response", grade, _describe_corner(row.corner, row)))
        for cause, grade, text in candidates:
            finding = day.finding(axis, cause, grade, spans, text)
            yield replace(finding, details=_details(row, others_db))
    for axis in sorted(evidence.ringings.keys() - measured.keys()):
        if (ringing := _shared_ringing(evidence, axis)) and ringing.height_db >= _RINGING_DB:
            spans = sp.hull(day.on_duty(day.sensor_of_axis[axis]))
            yield day.finding(axis, "resonance", "warning", spans, _describe_ringing(ringing))
    yield from _unchecked(evidence, measured)


def _shared_ringing(evidence: Evidence, axis: int) -> Ringing | None:
    """The peak in its noise, as high as another of the sensor's axes has it too."""
    day, ringings = evidence.day, evidence.ringings
    if (ringing := ringings.get(axis)) is None:
        return None
    heights_db = [
        ringings[other].height_db
        for other in day.axes_of(day.sensor_of_axis[axis]).tolist()
        if other != axis and other in ringings and ringings[other].is_at(ringing.frequency_hz)
    ]
    if not heights_db:
        return None
    return replace(ringing, height_db=min(ringing.height_db, max(heights_db)))


def _unchecked(evidence: Evidence, measured: dict[int, Colouring]) -> Iterator[Unchecked]:
    day = evidence.day
    for sensor in np.unique(day.sensor_of_axis):
        name, axes = day.sensors["sensor"][sensor], day.axes_of(sensor)
        rows = [measured[axis] for axis in axes.tolist() if axis in measured]
        if not rows:
            needs = f"{FEWEST_EVENTS} strong events that other sensors recorded too"
            yield Unchecked(COLOUR, name, needs)
        elif rows[0].corner is None:
            yield Unchecked(RESPONSE, name, "three more sensors of its kind")
        elif np.isnan(rows[0].listed_hz) and not day.listed.is_accelerometer[axes[0]]:
            needs = "natural_frequency_hz in the sensor table"
            yield Unchecked("Damping and small shifts of natural frequency", name, needs)


def _grade_peak(peak: Peak, heights_db: Floats) -> Severity | None:
    usual_db = float(np.median(heights_db))
    scatter_db = MAD_TO_SIGMA * float(np.median(np.abs(heights_db - usual_db)))
    least_db = _PEAK_DB * float(np.interp(peak.frequency_hz, [_SOIL_HZ, _MOUNT_HZ], [2, 1]))
    return _grade((peak.height_db - peak.error_db) / max(least_db, usual_db + _SIGMAS * scatter_db))


def _grade_hump(hump: Hump, row: Colouring) -> Severity | None:
    """A fault if the events have it too, and a warning if they do not reach so low."""
    is_geophone = hump.smooth_misfit_db >= max(_BETTER_FIT * hump.misfit_db, _ROUGH_NOISE_DB)
    is_geophone &= hump.misfit_db < _ROUGH_NOISE_DB
    if hump.height_db < _CHANGE_DB or not is_geophone:
        return None
    is_near = np.abs(np.log(BANDS_HZ / row.listed_hz)) < np.log(_SAME_RATIO)
    is_near &= np.isfinite(row.over_db)
    if not is_near.any():
        return "warning"
    if row.over_db[is_near].max() < hump.height_db / 2:
        return None
    return "fault" if row.is_clear[is_near].any() else "warning"


def _grade_corner(corner: Corner, listed_hz: float, others_db: Floats) -> Severity | None:
    is_unlisted = np.isnan(listed_hz) and corner.damping > _UNDAMPED
    if corner.site_misfit < _BETTER_FIT * corner.misfit:
        return None
    if is_unlisted and corner.natural_hz < _BEYOND_USUAL_HZ:
        return None
    band = int(np.searchsorted(BANDS_HZ, corner.at_hz))
    scatter_db = MAD_TO_SIGMA * nan_median(np.abs(others_db[:, band]), 0)
    least_db = _BEYOND_USUAL_DB if is_unlisted else _CHANGE_DB
    limit_db = float(np.fmax(least_db, _SIGMAS * scatter_db - corner.error_db))
    return _grade((abs(corner.change_db) - corner.error_db) / limit_db)


def _grade(share_of_limit: float) -> Severity | None:
    if share_of_limit >= 1:
        return "fault"
    return "warning" if share_of_limit >= WARNING_SHARE else None


def _describe_peak(peak: Peak, events: int) -> str:
    return (
        f"In {events} events it rings at {_rounded(peak.frequency_hz)} Hz, {peak.height_db:.0f} dB"
        " above the frequencies on either side. Other sensors show no such peak in those events."
    )


def _describe_ringing(ringing: Ringing) -> str:
    return (
        f"Its noise rings at {_rounded(ringing.frequency_hz)} Hz, {ringing.height_db:.0f} dB above"
        " the frequencies on either side. The peak is wide, unlike a machine's line. There were too"
        " few events to confirm it."
    )


def _describe_hump(hump: Hump, row: Colouring, grade: Severity) -> str:
    return (
        f"Beside like sensors, its noise has a peak of {hump.height_db:.0f} dB at its natural"
        f" frequency, {_rounded(row.listed_hz)} Hz. That fits a damping of about"
        f" {hump.damping:.1g}. "
    ) + ("The events have it too." if grade == "fault" else "The events do not reach so low.")


def _describe_corner(corner: Corner, row: Colouring) -> str:
    text = (
        f"In {row.events} events it is {abs(corner.change_db):.0f} dB"
        f" {'stronger' if corner.change_db > 0 else 'weaker'} at {_rounded(corner.at_hz)} Hz than"
        " like sensors, beside its higher frequencies."
    )
    is_as_listed = abs(np.log(corner.natural_hz / row.listed_hz)) < np.log(_SAME_RATIO)
    if is_as_listed or (np.isnan(row.listed_hz) and corner.damping <= _UNDAMPED):
        return f"{text} That fits a damping of about {corner.damping:.2g}."
    listed = "" if np.isnan(row.listed_hz) else f", not the listed {_rounded(row.listed_hz)} Hz"
    return (
        f"{text} That fits a natural frequency of about {_rounded(corner.natural_hz)} Hz{listed}."
    )


def _rounded(frequency_hz: float) -> str:
    return f"{float(f'{frequency_hz:.2g}'):,g}"


def _details(row: Colouring, others_db: Floats) -> dict[str, Any]:
    shown = np.isfinite(row.over_db)
    spread_db = np.nan_to_num(2 * MAD_TO_SIGMA * nan_median(np.abs(others_db[:, shown]), 0))
    level_db = row.corner.level_db if row.corner and row.corner.misfit < 1 else 0.0
    curves = {
        "frequency_hz": BANDS_HZ[shown],
        "over_db": row.over_db[shown] - level_db,
        "spread_db": spread_db,
    }
    if row.hump:
        shown = np.isfinite(row.noise_over_db) & (8 * row.listed_hz >= BANDS_HZ)
        noise_db = row.noise_over_db[shown]
        curves |= {"noise_hz": BANDS_HZ[shown], "noise_db": noise_db - np.median(noise_db)}
    return {name: values.round(1).tolist() for name, values in curves.items()}
