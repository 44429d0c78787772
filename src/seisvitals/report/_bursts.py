"""The spectrum of an axis's bursts of hum or machine noise, which its background leaves out."""

import numpy as np

from seisvitals.events.activations.records import record_spectra
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.report.results import DayResults
from seisvitals.waveforms.spectra.spectrum import Spectrum

_NOISES_WITH_A_SHAPE = ("mains", "machine")
_MOSTLY_STEADY = 0.5
"""Noise that lasts this share of the time is in the background, and its records are events."""


def burst_spectrum(day: DayResults, sensor: str, axis: str) -> Spectrum | None:
    """The mean over the records that count against the axis, if a finding names their noise."""
    noises = {
        cause_of(finding["cause"]).noise
        for finding in day.findings
        if finding["sensor"] == sensor and finding["axis"] in (axis, "")
    }
    failures_s = [
        series.times_s
        for noise in _NOISES_WITH_A_SHAPE
        if noise in noises
        and (series := day.failures.get((sensor, axis, noise)))
        and series.steady_share < _MOSTLY_STEADY
    ]
    if not failures_s or not len(rows := day.rows(day.axes[sensor][axis])):
        return None
    # The stored times are rounded, so each takes the nearest record.
    rows = rows[np.argsort(day.column["time_ns"][rows], kind="stable")]
    times_s = day.seconds(day.column["time_ns"][rows])
    nearest = np.searchsorted((times_s[:-1] + times_s[1:]) / 2, np.concatenate(failures_s))
    spectra = record_spectra(day.records, np.unique(rows[nearest]))
    return spectra.mean() if spectra else None
