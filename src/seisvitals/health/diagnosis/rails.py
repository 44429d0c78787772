"""Finding the rails at which an axis clips, from its records' extremes."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.compiled import compiled

_CERTAIN_SAMPLES = 16
_CHAIN, _CHAIN_AT_THE_LIMIT = 6, 3
_BEYOND_NOISE, _FEWEST_COUNTS = 5.0, 20.0
_COARSE_COUNTS = 100.0
"""Peaks below this have few values to choose from, so chance makes chains of them: a rail there
needs three times as long a one."""
_SOFT_SHARE, _HISS_COUNTS = 0.02, 7.0
"""Hiss after the rail spreads the extremes by this share, or this many counts."""
_ENERGIES_DIFFER_DB = 4.0


def clipped_counts(
    extremes: Floats, spans_ns: Integers, flat_tops: Integers, noise_rms: Floats, count_size: float
) -> Integers:
    """Each record's clipped samples, for one axis's records in order of time.

    `extremes` has each record's (low, high), and `spans_ns` its (start, end).
    A few equal samples at a record's extreme (`flat_tops`) happen by chance in whole counts. It is
    a rail if they are many, or if record after record stops at that very value.
    """
    centre = np.median(extremes.mean(axis=1))
    on_rail = flat_tops >= _CERTAIN_SAMPLES
    for reach in (extremes[:, 1] - centre, centre - extremes[:, 0]):
        is_large = reach >= np.maximum(_BEYOND_NOISE * noise_rms, _FEWEST_COUNTS * count_size)
        is_coarse = reach < _COARSE_COUNTS * count_size
        telling = is_large | (flat_tops > 0)
        on_rail |= _stops_repeatedly(reach, telling, is_coarse, flat_tops, spans_ns)
    return np.where(on_rail, np.maximum(flat_tops, 1), 0)


def on_a_soft_rail(
    extremes: Floats,
    peaks_db: Floats,
    noise_rms: float,
    count_size: float,
    spans_ns: Integers | None = None,
) -> Flags:
    """The records of events that stop at nearly one value, although their energies differ.

    An amplifier clips before the digitiser adds its hiss, so no two samples need be equal.
    With the records' `spans_ns`, a peak counts once, however many records hold it.
    """
    on_rail, centre = np.zeros(len(extremes), bool), np.median(extremes.mean(axis=1))
    for reach in (extremes[:, 1] - centre, centre - extremes[:, 0]):
        top = reach.max()
        margin = max(_SOFT_SHARE * top, _HISS_COUNTS * count_size)
        piled = reach >= top - margin
        below = np.sum(reach >= top - 4 * margin) - piled.sum()
        is_clear = top >= max(_BEYOND_NOISE * 1.5 * noise_rms, 10 * margin)
        repeats = 0 if spans_ns is None else _repeats(reach[piled], spans_ns[piled])
        if is_clear and piled.sum() >= max(_CHAIN + repeats, below):
            on_rail |= (reach >= top - 2 * margin) & (
                np.ptp(peaks_db[piled]) >= _ENERGIES_DIFFER_DB
            )
    return on_rail


def _repeats(reach: Floats, spans_ns: Integers) -> int:
    """How many records overlap the one before, and have the very same peak."""
    return int(np.sum((np.diff(reach) == 0) & (spans_ns[1:, 0] < spans_ns[:-1, 1])))


def _stops_repeatedly(
    reach: Floats, telling: Flags, is_coarse: Flags, flat_tops: Integers, spans_ns: Integers
) -> Flags:
    """A chain is the records that stop at one value, with none between them that passes it."""
    chain, previous = _chains(reach)
    # Records that overlap may hold the very same peak.
    apart = (previous < 0) | (spans_ns[:, 0] >= spans_ns[previous, 1])
    least = np.where(reach == reach.max(), _CHAIN_AT_THE_LIMIT, _CHAIN)
    is_rail = np.bincount(chain, telling & apart)[chain] >= least * np.where(is_coarse, 3, 1)
    is_rail |= np.bincount(chain, flat_tops * apart)[chain] >= _CERTAIN_SAMPLES
    values, counts = np.unique(reach[telling], return_counts=True)
    return np.asarray(is_rail & np.isin(reach, values[counts >= 2]))


@compiled
def _chains(reach: Floats) -> tuple[Integers, Integers]:
    """Each record's chain, named by its first record, and the record before it there, or -1."""
    chain, previous = np.empty(len(reach), np.int64), np.empty(len(reach), np.int64)
    unpassed, depth = np.empty(len(reach), np.int64), 0
    for i in range(len(reach)):
        chain[i], previous[i] = i, -1
        while depth and reach[unpassed[depth - 1]] < reach[i]:
            depth -= 1
        if depth and reach[unpassed[depth - 1]] == reach[i]:
            previous[i] = unpassed[depth - 1]
            chain[i] = chain[previous[i]]
        unpassed[depth], depth = i, depth + 1
    return chain, previous
