"""How each axis colours the events' spectra, in thirds of an octave.

A record's spectrum in dB is the sum of its own level, the source's spectrum, the path's loss and
the axis's site term. A median polish parts them. The site term has no level, so no gain changes it.
"""

from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core.arrays import MAD_TO_SIGMA, Flags, Floats, Integers, nan_median
from seisvitals.health.diagnosis.day import Day

BANDS_HZ = 10 ** (np.arange(0, 44) / 10)
_EDGES_HZ = 10 ** (np.arange(-0.5, 44) / 10)
_MOST_EVENTS = 120
_FEWEST_EVENTS = 5
_FEWEST_AXES = 4
"""With fewer, an event's own spectrum is not known."""
_LOWEST_BINS = 4
"""The taper spreads slower motion into the bands below this many bins."""
_LOWEST_NOISE_BINS = 1.9
"""Noise has no strong slow motion to spread."""
_HIGHEST_SHARE = 0.38
"""Of the rate. Above it the anti-alias filter falls."""
_CLEAR_DB = 7.0
"""A band this far above the noise measures the event."""
_MOST_CLIPPED = 0.25
_ROUNDS = 4
_LEAST_SCATTER_DB = 2.0


@dataclass(frozen=True)
class SiteSpectra:
    """Axes by `BANDS_HZ`; NaN where the events did not reach."""

    site_db: Floats
    error_db: Floats
    """Its standard error."""
    is_clear: Flags
    """Where false, the noise hid most events, so the site term is only an upper bound."""
    events: Integers
    """For each axis, how many events measured it."""
    noise_db: Floats
    """The noise, in the bands that its spectrum resolves."""


def measure_site_spectra(day: Day, usable: Flags) -> SiteSpectra:
    """`usable` is events by axes."""
    usable = usable & day.responses.seen & (day.responses.rows >= 0)
    # Where many records are clipped, others are distorted too little to be noticed.
    usable &= day.at_events(day.clipped > 0).sum(axis=0) <= _MOST_CLIPPED * usable.sum(axis=0)
    events = _best_events(day, usable)
    levels_db = _band_levels_db(day, events, usable[events])
    usual_db, loud_db = _noise_levels_db(day)
    loss_db = day.expectation.sources.loss_db[events][:, day.sensor_of_axis]
    levels_db[:, np.isnan(loud_db).all(axis=1)] = np.nan
    # The louder noise, so that a line which comes and goes is not taken for the events'.
    return replace(polish(levels_db, loud_db, loss_db), noise_db=usual_db)


def polish(levels_db: Floats, noise_db: Floats, loss_db: Floats) -> SiteSpectra:
    """Levels are events by axes by bands. The noise has no events, and the loss no bands."""
    is_clear = levels_db >= noise_db + _CLEAR_DB
    is_clear &= is_clear.sum(axis=1, keepdims=True) >= _FEWEST_AXES
    clear_db = np.where(is_clear, levels_db, np.nan)
    further_db = np.where(is_clear.any(axis=2), loss_db, np.nan)
    further_db = (further_db - nan_median(further_db, 1)[:, None])[..., None]
    site_db, path_db = np.zeros(levels_db.shape[1:]), np.zeros(levels_db.shape)
    record_db = nan_median(clear_db, 2)[..., None]
    for _ in range(_ROUNDS):
        source_db = nan_median(clear_db - record_db - path_db - site_db, 1)[:, None]
        record_db = nan_median(clear_db - source_db - path_db - site_db, 2)[..., None]
        residuals_db = clear_db - record_db - source_db
        path_db = further_db * _slopes(further_db, residuals_db - nan_median(residuals_db, 0))
        site_db = np.nan_to_num(nan_median(residuals_db - path_db, 0))
    # A band that should be clear counts even if it is not: else a loss would hide itself.
    modelled_db = record_db + source_db + path_db
    is_due = modelled_db + np.maximum(site_db, 0) >= noise_db + _CLEAR_DB
    return _site_terms(levels_db, np.where(is_due, modelled_db, np.nan), is_clear, noise_db)


def _site_terms(
    levels_db: Floats, modelled_db: Floats, is_clear: Flags, noise_db: Floats
) -> SiteSpectra:
    residuals_db = levels_db - modelled_db
    is_measured = np.isfinite(residuals_db)
    site_db, counts = nan_median(residuals_db, 0), is_measured.sum(axis=0)
    site_db[counts < _FEWEST_EVENTS] = np.nan
    scatter_db = MAD_TO_SIGMA * nan_median(abs(residuals_db - site_db), 0)
    error_db = 1.25 * np.fmax(scatter_db, _LEAST_SCATTER_DB) / np.sqrt(np.maximum(counts, 1))
    # A signal grows with the event, and a machine's line does not.
    is_strong = modelled_db > nan_median(modelled_db, 0)
    grown_db, due_db = (
        nan_median(np.where(is_measured & is_strong, values_db, np.nan), 0)
        - nan_median(np.where(is_measured & ~is_strong, values_db, np.nan), 0)
        for values_db in (levels_db, modelled_db)
    )
    is_ground = (2 * (is_measured & is_clear).sum(axis=0) > counts) & (2 * grown_db >= due_db)
    events = is_measured.any(axis=2).sum(axis=0)
    return SiteSpectra(site_db, error_db, is_ground & np.isfinite(site_db), events, noise_db)


def _slopes(further_db: Floats, residuals_db: Floats) -> Floats:
    """For each band: how much more than others it fades with distance."""
    further_db = np.where(np.isfinite(residuals_db), further_db, np.nan)
    centred_db = further_db - nan_median(further_db, 0)
    spread = np.nansum(centred_db**2, axis=(0, 1))
    return np.asarray(np.nansum(centred_db * residuals_db.clip(-10, 10), (0, 1)) / (spread + 100))


def _best_events(day: Day, usable: Flags) -> Integers:
    """Each sensor's strongest, in turn, of those that enough axes recorded."""
    is_wide = usable.sum(axis=1) >= _FEWEST_AXES
    is_usable = day.per_sensor(usable) & is_wide[:, None]
    strength_db = np.where(is_usable, day.expectation.predicted_db, -np.inf)
    places = np.argsort(np.argsort(-strength_db, axis=0, kind="stable"), axis=0)
    best_places = np.where(is_usable, places, len(places)).min(axis=1, initial=len(places))
    chosen = np.argsort(best_places, kind="stable")[: min(_MOST_EVENTS, is_wide.sum())]
    return np.sort(chosen)


def _noise_levels_db(day: Day) -> Floats:
    """The median and the 80th percentile of the day's windows, each as axes by bands."""
    levels_db = np.full((2, len(day.records.axes), len(BANDS_HZ)), np.nan)
    for axis in range(levels_db.shape[1]):
        if (background := day.records.background(axis)) is not None:
            powers = _band_powers(background.psds, background.step_hz)
            levels_db[:, axis] = _decibels(np.quantile(powers, [0.5, 0.8], axis=0))
            levels_db[0, axis, _LOWEST_NOISE_BINS * background.step_hz > BANDS_HZ] = np.nan
    return levels_db


def _band_levels_db(day: Day, events: Integers, usable: Flags) -> Floats:
    levels_db, column = np.full((*usable.shape, len(BANDS_HZ)), np.nan), day.column
    for axis in np.flatnonzero(usable.sum(axis=0) >= _FEWEST_EVENTS).tolist():
        chosen = np.flatnonzero(usable[:, axis])
        rows = day.responses.rows[events[chosen], axis]
        psds = day.records.psds(rows)
        grids = np.column_stack([column["rate_hz"][rows], column["psd_length"][rows]])
        for rate_hz, length in np.unique(grids, axis=0):
            alike = np.flatnonzero((grids == (rate_hz, length)).all(axis=1))
            powers = _band_powers(np.array([psds[k] for k in alike], float), rate_hz / length)
            is_within = (_LOWEST_BINS * rate_hz / length <= BANDS_HZ) & (
                _EDGES_HZ[1:] <= _HIGHEST_SHARE * rate_hz
            )
            levels_db[chosen[alike], axis] = np.where(is_within, _decibels(powers), np.nan)
    return levels_db


def _band_powers(psds: Floats, step_hz: float) -> Floats:
    """The mean density in each band. A bin counts for the part of it that lies in the band."""
    places = np.clip(_EDGES_HZ / step_hz + 0.5, 0, psds.shape[1] - 1e-6)
    bins = places.astype(int)
    sums = np.cumsum(psds, axis=1)[:, bins] - psds[:, bins] * (bins + 1 - places)
    return np.asarray(np.diff(sums, axis=1) * step_hz / np.diff(_EDGES_HZ))


def _decibels(powers: Floats) -> Floats:
    return 10 * np.log10(np.where(powers > 0, powers, np.nan))
