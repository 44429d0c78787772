"""Which sensors' counts may be compared: like instruments, told apart by their codes or levels."""

from collections import defaultdict

import numpy as np

from seisvitals._core.arrays import MAD_TO_SIGMA, Floats, Integers
from seisvitals.health.diagnosis.day import Day

FEWEST_PEERS = 3
_BROADBAND_CODES = "FCHBLMV"
_TYPES_APART_DB, _TYPES_APART_SCATTERS = 7.0, 4.8


def like_instruments(day: Day, gain_db: Floats, noise_db: Floats) -> list[Integers]:
    """Groups of sensor numbers, given each sensor's level of events and of noise in counts."""
    return [part for group in _listed_alike(day) for part in _split(group, gain_db, noise_db)]


def _listed_alike(day: Day) -> list[Integers]:
    """Groups of sensor numbers that neither the table nor their codes tell apart."""
    groups = defaultdict(list)
    for sensor in np.unique(day.sensor_of_axis):
        network, _, _, code = day.records.axes["channels"][day.axes_of(sensor)[0]][0].split(".")
        # The band letter follows the rate, so only its class says anything of the instrument.
        family = (code[0] in _BROADBAND_CODES, code[1]) if len(code) == 3 else ()
        natural_hz = f"{day.listed.natural_hz[day.axes_of(sensor)[0]]:.2g}"
        groups[day.sensors["kind"][sensor].lower(), network, family, natural_hz].append(sensor)
    return [np.array(group) for group in groups.values()]


def _split(sensors: Integers, gain_db: Floats, noise_db: Floats) -> list[Integers]:
    """Part two types that nothing labels: several sensors whose events and noise shift together."""
    gain, noise = gain_db[sensors], noise_db[sensors]
    known = np.isfinite(gain + noise)
    if known.sum() < 2 * FEWEST_PEERS:
        return [sensors]
    ordinary = known & (np.abs(gain - noise - np.median((gain - noise)[known])) < 10)
    levels = np.sort(((gain + noise) / 2)[ordinary])
    best, boundary = 0.0, np.nan
    for k in range(FEWEST_PEERS, len(levels) - FEWEST_PEERS + 1):
        low, high = np.median(levels[:k]), np.median(levels[k:])
        scatter = np.mean(np.abs(levels - np.where(np.arange(len(levels)) < k, low, high)))
        if high - low >= _TYPES_APART_DB and (high - low) / (scatter + 0.5) > max(
            best, _TYPES_APART_SCATTERS
        ):
            best, boundary = (high - low) / (scatter + 0.5), (low + high) / 2
    if np.isnan(boundary):
        return [sensors]
    # A sensor with one level out of line goes by the other: a fault lowers gain or raises noise.
    level = np.where(ordinary, (gain + noise) / 2, np.nan)
    centres = np.array(
        [np.median(levels[levels < boundary]), np.median(levels[levels >= boundary])]
    )
    half = np.median((gain - noise)[ordinary]) / 2
    for k in np.flatnonzero(~ordinary).tolist():
        misfits = np.abs(np.array([[gain[k] - half], [noise[k] + half]]) - centres)
        level[k] = centres[np.argmin(np.nan_to_num(misfits, nan=np.inf).min(axis=0))]
    return [sensors[level < boundary], sensors[level >= boundary]]


def scatter_db(values: Floats) -> float:
    """A σ that a faulty few cannot inflate much, of deviations from zero."""
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_PEERS:
        return 0.0
    return float(MAD_TO_SIGMA * np.median(np.abs(values)))
