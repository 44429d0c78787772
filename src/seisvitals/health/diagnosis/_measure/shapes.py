"""The shape of a noise spectrum in octave bands. Unlike its level, it does not depend on a gain."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health.diagnosis.floors import EDGES_HZ

FEWEST_BANDS = 4
"""Fewer octaves than this have no shape to speak of."""
_FLAT_DB = 3.5
"""Hiss stays within this range over the top four octaves. Ground noise falls by 6 dB or more."""
_STRAIGHT_DB = 1.6
"""Flicker noise stays this close to a straight line. Ground noise has bends and humps."""
_FLICKER_DB_PER_OCTAVE = (-4.0, -1.0)
_BAND_STANDS_OUT = 10.0
"""A machine's band has this many times the power density of the octaves that it leaves alone."""


def density_db(powers: Floats) -> Floats:
    """The power per hertz of the bands that are known."""
    known = np.isfinite(powers) & (powers > 0)
    return np.asarray(10 * np.log10(powers[known] / np.diff(EDGES_HZ)[known]))


def has_a_shape(powers: Floats) -> bool:
    return len(density_db(powers)) >= FEWEST_BANDS


def is_hiss(powers: Floats, leeway: float = 1.0) -> bool:
    levels_db = density_db(powers)[-FEWEST_BANDS:]
    return len(levels_db) == FEWEST_BANDS and bool(np.ptp(levels_db) <= leeway * _FLAT_DB)


def is_flicker(powers: Floats, leeway: float = 1.0) -> bool:
    levels_db = density_db(powers)
    if len(levels_db) < FEWEST_BANDS:
        return False
    octaves = np.arange(len(levels_db))
    line = np.polyfit(octaves, levels_db, 1)
    is_straight = np.abs(levels_db - np.polyval(line, octaves)).max() <= leeway * _STRAIGHT_DB
    return bool(is_straight and _FLICKER_DB_PER_OCTAVE[0] <= line[0] <= _FLICKER_DB_PER_OCTAVE[1])


def is_electronic(powers: Floats) -> bool:
    return is_hiss(powers) or is_flicker(powers)


def is_unlike_the_ground(powers: Floats, ground: Floats) -> bool:
    """It has the shape of electronic noise, and `ground` is far from having that same shape."""
    ground = np.where(np.isfinite(powers), ground, np.nan)
    return (is_hiss(powers) and not is_hiss(ground, leeway=2)) or (
        is_flicker(powers) and not is_flicker(ground, leeway=2)
    )


def low_cut_db(powers: Floats, reference: Floats) -> float:
    """How much more the lowest octaves lie under the upper ones than in the reference."""
    shared = np.isfinite(powers + reference)
    levels, usual = (density_db(np.where(shared, values, np.nan)) for values in (powers, reference))
    if len(levels) < FEWEST_BANDS or len(levels) != len(usual):
        return 0.0
    own_db, usual_db = (np.median(db[len(db) // 2 :]) - db[:2].min() for db in (levels, usual))
    # A spectrum that has sunk into flat hiss has lost its fall, but does not rise.
    return float(own_db - max(usual_db, 0))


def lone_band_hz(powers: Floats, reference: Floats) -> tuple[float, float] | None:
    """The octaves of the added noise, if it leaves the lowest ones alone, as a machine's does."""
    bands = np.flatnonzero(np.isfinite(powers + reference))
    if len(bands) < FEWEST_BANDS:
        return None
    widths_hz = np.diff(EDGES_HZ)[bands]
    added = np.maximum(powers - reference, 0)[bands] / widths_hz
    is_loud = added > added.max() / _BAND_STANDS_OUT
    is_untouched = (powers < 2 * reference)[bands] & (
        added.max() > _BAND_STANDS_OUT * reference[bands] / widths_hz
    )
    if is_loud[:2].any() or not is_loud.any() or not is_untouched.any():
        return None
    return EDGES_HZ[bands[is_loud][0]], EDGES_HZ[bands[is_loud][-1] + 1]
