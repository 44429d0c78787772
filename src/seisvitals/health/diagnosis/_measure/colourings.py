"""How each axis's site spectrum differs from those of like sensors: a peak, or another corner."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals.health.diagnosis._listed import geophone_db
from seisvitals.health.diagnosis._measure.ringing import Hump, fit_hump
from seisvitals.health.diagnosis._measure.site_spectra import BANDS_HZ, SiteSpectra
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.peers import FEWEST_PEERS, _listed_alike

FEWEST_BANDS, FEWEST_EVENTS = 7, 6
_NOTABLE_PEAK_DB = 7.0
_PEAK_BANDS = 3
"""A peak is measured against what lies within an octave on either side."""
_COVERING_SHARE = 0.5
_SHARED_BY = 0.25
"""A peak that this share of like axes has too belongs to their type."""
_PEAK_ERROR_DB = 2.5
_UNKNOWN_NATURAL_HZ = 10.0
_NATURAL_RATIOS = 2 ** (np.arange(-12, 40) / 6)
_DAMPINGS = np.array([0.1, 0.14, 0.2, 0.28, 0.4, 0.55, 0.7, 1.0, 1.5, 2.5])
_DAMPING_LEEWAY = 0.5
_SITE_ERROR_DB = 1.5
"""No sound site's spectrum is smoother than this, however many events measure it."""
_ABSORPTION_DB = 6.0
"""How much more or less than others a sound site absorbs, at the top of its band."""


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    height_db: float
    """Over the higher of the two sides."""
    error_db: float


@dataclass(frozen=True)
class Corner:
    """The geophone that fits best."""

    natural_hz: float
    damping: float
    at_hz: float
    change_db: float
    """Its largest effect that the events show, which is at `at_hz`."""
    error_db: float
    misfit: float
    site_misfit: float
    """In σ for each band: of this geophone, and of a mere slope such as a site can give."""
    level_db: float
    """Where the flat part of the axis's spectrum lies."""


@dataclass(frozen=True)
class Colouring:
    axis: int
    events: int
    over_db: Floats
    """For each of `BANDS_HZ`, over like sensors."""
    peers: Integers
    """Their axes."""
    listed_hz: float
    """Its natural frequency, if the table says."""
    peak: Peak | None
    corner: Corner | None
    """None without like sensors to compare."""
    is_clear: Flags
    noise_over_db: Floats
    """As `over_db`, for its noise."""
    hump: Hump | None

    @property
    def is_surely_flat(self) -> bool:
        """Enough events measured it, and they show no notable peak."""
        has_peak = self.peak is not None and self.peak.height_db >= _NOTABLE_PEAK_DB
        return self.events >= FEWEST_EVENTS and not has_peak


def measure_colourings(day: Day, spectra: SiteSpectra) -> Iterator[Colouring]:
    listed = day.listed
    nominal_db = geophone_db(BANDS_HZ, listed.natural_hz[:, None], listed.damping[:, None])
    site_db = spectra.site_db - np.nan_to_num(nominal_db)
    noise_db = spectra.noise_db - np.nan_to_num(nominal_db)
    is_measured = spectra.is_clear.sum(axis=1) >= FEWEST_BANDS
    for axis, (peers, are_alike) in _peers(day, is_measured).items():
        over_db = site_db[axis] - _typical_db(site_db[peers])
        is_clear = spectra.is_clear[axis] & np.isfinite(over_db)
        if is_clear.sum() < FEWEST_BANDS:
            continue
        over_db = over_db - np.median(over_db[is_clear])
        error_db, corner = np.hypot(spectra.error_db[axis], _SITE_ERROR_DB), None
        nominal = (listed.natural_hz[axis], listed.damping[axis])
        if are_alike:
            corner = fit_corner(over_db, error_db, is_clear, *nominal)
        peak = highest_peak(
            over_db, spectra.error_db[axis], is_clear, site_db[axis] - site_db[peers]
        )
        noise_over_db = noise_db[axis] - _typical_db(noise_db[peers])
        hump = fit_hump(noise_over_db, *nominal) if are_alike else None
        of_events = (int(spectra.events[axis]), over_db, peers, nominal[0], peak, corner, is_clear)
        yield Colouring(axis, *of_events, noise_over_db, hump)


def _peers(day: Day, is_measured: Flags) -> dict[int, tuple[Integers, bool]]:
    """Its own kind if there are enough; else all whose nominal response is known; else all."""
    is_known = np.isfinite(day.listed.natural_hz)
    peers: dict[int, tuple[Integers, bool]] = {}
    for sensors in _listed_alike(day):
        is_kind = np.isin(day.sensor_of_axis, sensors)
        for axis in np.flatnonzero(is_kind & is_measured).tolist():
            others = is_measured & (day.sensor_of_axis != day.sensor_of_axis[axis])
            choices = (
                (others & is_kind, FEWEST_PEERS, True),
                (others & is_known & is_known[axis], FEWEST_PEERS, True),
                (others, FEWEST_PEERS - 1, False),
            )
            for chosen, fewest, are_alike in choices:
                if axis not in peers and len(np.unique(day.sensor_of_axis[chosen])) >= fewest:
                    axes = without_majority(np.flatnonzero(chosen), day.sensor_of_axis)
                    peers[axis] = axes, are_alike
    return peers


def without_majority(axes: Integers, sensor_of_axis: Integers) -> Integers:
    """If one sensor has half of the axes, each keeps one. Else its fault would pass for usual."""
    _, firsts, counts = np.unique(sensor_of_axis[axes], return_index=True, return_counts=True)
    return axes[firsts] if len(counts) > 2 and 2 * counts.max() >= len(axes) else axes


def _typical_db(curves_db: Floats) -> Floats:
    """The median of curves that have no level of their own, and differ in their bands."""
    typical_db = nan_median(curves_db, 0)
    typical_db = nan_median(curves_db - nan_median(curves_db - typical_db, 1)[:, None], 0)
    # Where many curves end, the median would step to those that remain.
    fewest = max(FEWEST_PEERS - 1, _COVERING_SHARE * len(curves_db))
    return np.where(np.isfinite(curves_db).sum(axis=0) >= fewest, typical_db, np.nan)


def _heights_db(curves_db: Floats) -> Floats:
    """Of each band over the higher of its two sides, along the last dimension."""
    widths = [(0, 0)] * (curves_db.ndim - 1) + [(_PEAK_BANDS, _PEAK_BANDS)]
    padded_db = np.pad(curves_db, widths, constant_values=np.nan)
    around_db = np.lib.stride_tricks.sliding_window_view(padded_db, 2 * _PEAK_BANDS + 1, axis=-1)
    below_db = np.fmin.reduce(around_db[..., :_PEAK_BANDS], axis=-1)
    above_db = np.fmin.reduce(around_db[..., -_PEAK_BANDS:], axis=-1)
    return np.asarray(curves_db - np.maximum(below_db, above_db))


def highest_peak(
    over_db: Floats, error_db: Floats, is_clear: Flags, over_each_db: Floats
) -> Peak | None:
    """The curves are over the typical like axis, and over each one.

    A band that the noise hides is only an upper bound, so it can be a side but no peak.
    """
    heights_db = np.where(is_clear & (error_db <= _PEAK_ERROR_DB), _heights_db(over_db), np.nan)
    if not np.nanmax([0, *heights_db]) > 0:
        return None
    band = int(np.nanargmax(heights_db))
    over_each_db = over_each_db[np.isfinite(over_each_db[:, band])]
    if len(over_each_db) < FEWEST_PEERS - 1:
        return None
    # Where another axis's curve ends beside the peak, it is taken to go on as the typical one.
    typical_db = over_db + nan_median(over_each_db - over_db, 1)[:, None]
    each_db = _heights_db(np.where(np.isnan(over_each_db), typical_db, over_each_db))[:, band]
    height_db = min(heights_db[band], np.quantile(each_db, _SHARED_BY) + _SITE_ERROR_DB)
    powers = np.nan_to_num(10 ** (over_db[band - 1 : band + 2] / 10))
    frequency_hz = np.exp(np.average(np.log(BANDS_HZ[band - 1 : band + 2]), weights=powers))
    error = np.sqrt(2) * np.nanmax(error_db[band - 1 : band + 2])
    return Peak(float(frequency_hz), float(height_db), float(error))


def fit_corner(
    over_db: Floats, error_db: Floats, is_clear: Flags, natural_hz: float, damping: float
) -> Corner:
    """Try geophones in place of the listed one, each with a free level and some absorption."""
    if np.isnan(natural_hz):
        natural_hz, damping = _UNKNOWN_NATURAL_HZ, 0.7
    known = np.isfinite(over_db)
    hz, over_db, error_db = (values[known] for values in (BANDS_HZ, over_db, error_db))
    is_clear = is_clear[known]
    trials_hz = natural_hz * _NATURAL_RATIOS
    # The flat part must show too, or a corner could not be told from a slope.
    trials_hz = trials_hz[trials_hz <= max(hz[is_clear][-1] / 1.5, natural_hz)]
    trials = np.array(np.meshgrid(trials_hz, _DAMPINGS)).reshape(2, -1, 1)
    # No fault makes a spring both softer and less damped, but soil can ring like that.
    trials = trials[:, (trials[0, :, 0] > 0.75 * natural_hz) | (trials[1, :, 0] > 0.5)]
    changes_db = geophone_db(hz, *trials) - geophone_db(hz, np.array(natural_hz), np.array(damping))
    slopes_db = np.arange(-7, 7.1, 0.5)[:, None] * np.log2(hz / hz[0])
    misfits, sites_db = _fit_sites(over_db - changes_db, hz, error_db, is_clear)
    # More damping looks much like a higher natural frequency. The simpler change is likelier.
    doubts = (np.log(trials[1, :, 0] / damping) / _DAMPING_LEEWAY) ** 2
    best = int(np.argmin(len(hz) * misfits**2 + doubts))
    shown_db = np.sign(changes_db[best]) * (over_db - sites_db[best])
    # What the noise hides may be lower still, but is no proof of a rise.
    shown_db = np.minimum(shown_db, abs(changes_db[best])) * (is_clear | (changes_db[best] < 0))
    band = int(np.argmax(shown_db - error_db))
    return Corner(
        natural_hz=float(trials[0, best, 0]),
        damping=float(trials[1, best, 0]),
        at_hz=float(hz[band]),
        change_db=float(np.sign(changes_db[best, band]) * max(shown_db[band], 0)),
        error_db=float(error_db[band]),
        misfit=float(misfits[best]),
        site_misfit=float(_fit_sites(over_db - slopes_db, hz, error_db, is_clear)[0].min()),
        level_db=float(sites_db[best, 0]),
    )


def _fit_sites(
    curves_db: Floats, hz: Floats, error_db: Floats, is_clear: Flags
) -> tuple[Floats, Floats]:
    """Each curve's misfit to a level and an absorption, and that fit."""
    terms, weights = np.column_stack([np.ones(len(hz)), hz / hz[-1]]), is_clear / error_db**2
    normal = terms.T @ (weights[:, None] * terms) + np.diag([0, _ABSORPTION_DB**-2])
    fitted = np.linalg.solve(normal, terms.T @ (weights * curves_db).T)
    sites_db = (terms @ fitted).T
    residuals = (curves_db - sites_db) / error_db
    squares = np.where(is_clear, residuals, np.minimum(residuals, 0)) ** 2
    costs = squares.sum(axis=1) + (fitted[1] / _ABSORPTION_DB) ** 2
    return np.sqrt(costs / len(hz)), sites_db
