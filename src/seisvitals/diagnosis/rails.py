"""Finding the rails at which an axis clips, from its records' extremes."""

import numpy as np

from seisvitals.arrays import Flags, Floats, Integers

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
    found = np.zeros(len(reach), bool)
    values, counts = np.unique(reach[telling], return_counts=True)
    for value in values[counts >= 2]:
        hits = np.flatnonzero(reach == value)
        passed = np.cumsum(reach > value)[hits]
        for chain in np.split(hits, np.flatnonzero(np.diff(passed)) + 1):
            least = _CHAIN_AT_THE_LIMIT if value == reach.max() else _CHAIN
            # Records that overlap may hold the very same peak.
            apart = chain[np.append(True, spans_ns[chain[1:], 0] >= spans_ns[chain[:-1], 1])]
            is_rail = telling[apart].sum() >= least or flat_tops[apart].sum() >= _CERTAIN_SAMPLES
            found[chain] |= is_rail
    return found
