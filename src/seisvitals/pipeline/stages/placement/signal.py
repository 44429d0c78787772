"""The signal and noise that a placement study assumes: a finished day's, or the settings'."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of
from seisvitals.coverage.placement.signal import MeasuredSignal, ObservedEvent, measure_signal
from seisvitals.coverage.placement.variance import (
    Coefficients,
    spectral_coefficients,
    white_coefficients,
)
from seisvitals.inputs.settings.placement import Placement
from seisvitals.inputs.settings.section import fixed
from seisvitals.results.stores._velocity import day_velocity_m_s
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.waveforms.spectra.spectrum import Spectrum
from seisvitals.waveforms.trigger.design import lower_band_edge_hz

_MOST_RECORDS, _FEW_EVENTS = 300, 10
# Errington (2006), §5.1. The last two stand in for spectra that it only plots.
_THESIS = {
    "velocity": 2581.0,
    "duration": 0.8,
    "snr_db": -11.5,
    "bandwidth": 138.26,
    "signal_frequency": 85.26,
}


class Assumed(NamedTuple):
    """`origins` has the source of each of `values`: `settings`, `day`, `latest`, `thesis`."""

    values: dict[str, float]
    origins: dict[str, str]
    coefficients: Coefficients
    measured: MeasuredSignal | None
    doubt: str | None

    @property
    def snr_distance_m(self) -> float | None:
        is_measured = self.measured and self.origins["snr_db"] == "day"
        return self.measured.distance_m if self.measured and is_measured else None


def assume_signal(
    settings: Placement,
    day: DayPaths | None,
    given_m_s: float | None = None,
    fitted_m_s: float | None = None,
) -> Assumed:
    """The velocities are those of the locations: the setting, and the latest day's fit."""
    values, origins = dict(_THESIS), dict.fromkeys(_THESIS, "thesis")
    if fitted_m_s:
        values["velocity"], origins["velocity"] = fitted_m_s, "latest"
    measured = measure_day(day) if day else None
    of_day: dict[str, float | None] = {}
    if day and measured:
        of_day = {
            "velocity": day_velocity_m_s(day),
            "duration": measured.duration_s,
            "snr_db": measured.snr_db,
            "bandwidth": measured.bandwidth_hz,
            "signal_frequency": measured.signal_hz,
        }
    given = {key: fixed(getattr(settings, key)) for key in _THESIS}
    given["velocity"] = given["velocity"] or given_m_s
    for origin, offered in (("day", of_day), ("settings", given)):
        for key, value in offered.items():
            if value is not None:
                values[key], origins[key] = value, origin
    doubt = None
    if day and (events := len(read_table(day / "events.csv"))) < _FEW_EVENTS:
        doubt = f"The signal is from only {count_of(events, 'event')}, and may not be typical."
    shared = (values["velocity"], values["duration"], values["snr_db"])
    if measured and origins["bandwidth"] == origins["signal_frequency"] == "day":
        spectra = (measured.frequencies_hz, measured.signal, measured.noise)
        return Assumed(values, origins, spectral_coefficients(*shared, *spectra), measured, doubt)
    white = white_coefficients(*shared, values["bandwidth"], values["signal_frequency"])
    return Assumed(values, origins, white, measured, doubt)


def measure_day(paths: DayPaths) -> MeasuredSignal:
    records = day_records(paths)
    low_hz = lower_band_edge_hz(min((record.rate_hz for record in records), default=1.0))
    if measured := measure_signal(records, low_hz):
        return measured
    raise InputError(
        f"{paths.folder}: this day has no event that stands clear of its noise, so it gives no"
        " signal spectrum. Choose another with --from-day, or leave that out and set"
        " placement.snr_db, bandwidth and signal_frequency."
    )


def day_records(paths: DayPaths) -> list[ObservedEvent]:
    """The strongest unclipped axis of each sensor in each event; a sample, if they are many."""
    scanned = ScannedDay(paths)
    table = scanned.seismograms.join(read_activations(paths)[0])
    table = table[(table["event"] >= 0) & (table["onset"] >= 0) & (table["clipped"] == 0)]
    table = table[~table["peak_is_spike"] & table["counted"]]
    clearest = (table["peak_db"] - table["noise_db"]).fillna(-np.inf).groupby(table["activation"])
    table = table.loc[clearest.idxmax()]
    if len(table) > _MOST_RECORDS:
        table = table.sample(_MOST_RECORDS, random_state=0).sort_index()

    @cache
    def noise_of(axis: int) -> Spectrum | None:
        spectra = scanned.background(axis)
        return spectra.mean() if spectra else None

    sensors = scanned.axes["sensor"].to_numpy()[table["axis"]]
    rows = zip(
        table.itertuples(),
        scanned.samples(table.index.to_numpy()),
        _distances_m(paths, table["event"], sensors),
        strict=True,
    )
    return [
        ObservedEvent(samples, row.rate_hz, row.onset, row.signal_end, noise, distance_m)
        for row, samples, distance_m in rows
        if (noise := noise_of(row.axis))
    ]


def _distances_m(paths: DayPaths, events: pd.Series, sensors: Floats) -> Floats:
    """NaN for an event with no location."""
    places = [
        read_table(paths / name).set_index(key).reindex(index=wanted, columns=list("xyz"))
        for name, key, wanted in (
            ("events.csv", "event", events),
            ("ranking.csv", "sensor", sensors),
        )
    ]
    return np.asarray(np.linalg.norm(np.subtract(*(p.to_numpy(float) for p in places)), axis=1))
