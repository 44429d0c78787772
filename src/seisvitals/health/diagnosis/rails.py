"""Finding the rails at which an axis clips, from its records' extremes."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.compiled import compiled

_CERTAIN_SAMPLES = 16
_CHAIN, _CHAIN_AT_THE_LIMIT = 6, 3
_BEYOND_NOISE, _FEWEST_COUNTS = 5.0, 20.0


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
        on_rail |= _stops_repeatedly(reach, is_large | (flat_tops > 0), flat_tops, spans_ns)
    return np.where(on_rail, np.maximum(flat_tops, 1), 0)


def _stops_repeatedly(
    reach: Floats, telling: Flags, flat_tops: Integers, spans_ns: Integers
) -> Flags:
    """A chain is the records that stop at one value, with none between them that passes it."""
    chain, previous = _chains(reach)
    # Records that overlap may hold the very same peak.
    apart = (previous < 0) | (spans_ns[:, 0] >= spans_ns[previous, 1])
    least = np.where(reach == reach.max(), _CHAIN_AT_THE_LIMIT, _CHAIN)
    is_rail = np.bincount(chain, telling & apart)[chain] >= least
    is_rail |= np.bincount(chain, flat_tops * apart)[chain] >= _CERTAIN_SAMPLES
    values, counts = np.unique(reach[telling], return_counts=True)
    return np.asarray(is_rail & np.isin(reach, values[counts >= 2]))


@compiled
def _chains(reach: Floats) -> tuple[Integers, Integers]:
    """Each record's chain, named by its first record, and the record before it there, or -1."""
    chain, previous = np.arange(len(reach)), np.full(len(reach), -1)
    unpassed, depth = np.empty(len(reach), np.int64), 0
    for i in range(len(reach)):
        while depth and reach[unpassed[depth - 1]] < reach[i]:
            depth -= 1
        if depth and reach[unpassed[depth - 1]] == reach[i]:
            previous[i] = unpassed[depth - 1]
            chain[i] = chain[previous[i]]
        unpassed[depth], depth = i, depth + 1
    return chain, previous
