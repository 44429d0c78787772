"""The band-pass before the SNR, on four records at a time."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.compiled import compiled
from seisvitals.lanes import LANES, load, store

_HIGH_PASS_POLES, _LOW_PASS_POLES = 4, 8


def band_limited(
    records: Sequence[Floats], rate_hz: float, low_hz: float, cutoff_hz: float
) -> Floats:
    """Records of one length, filtered, less the first few samples, in which the filter settles.

    An edge that is 0, NaN or beyond Nyquist is not applied. Each record loses the trend of its
    start and is faded in, or an offset, swell or a high tone would make the filter ring like a
    signal.
    """
    cutoff_hz = cutoff_hz if cutoff_hz < rate_hz / 2 else 0.0
    size = len(records[0])
    fade = min(round(3 * rate_hz / cutoff_hz), size // 40) if cutoff_hz else 0
    lead = min(max(round(0.3 * rate_hz / low_hz), 8), size) if low_hz else size
    rows = np.empty((-(-len(records) // LANES) * LANES, size))
    for record, row in zip(records, rows, strict=False):
        row[:] = record
    rows[len(records) :] = 0
    _prepare(rows[: len(records)], lead, fade, low_hz > 0)
    _filter(rows, _sections(rate_hz, low_hz, cutoff_hz))
    return rows[: len(records), 2 * fade :]


@lru_cache(maxsize=4096)
def _sections(rate_hz: float, low_hz: float, cutoff_hz: float) -> Floats:
    """Rows of (gain, middle numerator term, a1, a2). SciPy's would cost 0.5 s to import."""
    rows = []
    for edge_hz, poles, sign in ((low_hz, _HIGH_PASS_POLES, -1), (cutoff_hz, _LOW_PASS_POLES, 1)):
        warped = np.tan(np.pi * edge_hz / rate_hz)
        for k in range(poles // 2 if edge_hz else 0):
            damping = 2 * np.cos(np.pi * (2 * k + 1) / (2 * poles)) * warped
            norm = 1 / (1 + damping + warped**2)
            denominator = 2 * (warped**2 - 1) * norm, (1 - damping + warped**2) * norm
            rows.append((norm * warped**2 if sign > 0 else norm, 2.0 * sign, *denominator))
    return np.array(rows).reshape(-1, 4)


@compiled
def _prepare(rows: Floats, lead: int, fade: int, sloping: bool) -> None:
    """The trend is fitted under a bell, which keeps high tones out of it."""
    middle = (lead - 1) / 2
    for k in range(len(rows)):
        row = rows[k]
        weights = level = moment = spread = 0.0
        for i in range(lead):
            weight = ((i + 1.0) * (lead - i)) ** 2
            weights, level = weights + weight, level + weight * (row[i] - row[0])
            moment += weight * (i - middle) * (row[i] - row[0])
            spread += weight * (i - middle) ** 2
        level, slope = row[0] + level / weights, moment / spread if sloping else 0.0
        for i in range(len(row)):
            row[i] -= level + slope * (i - middle)
        for i in range(fade):
            share = i / fade
            row[i] *= share * share * (3 - 2 * share)


@compiled
def _filter(rows: Floats, sections: Floats) -> None:
    """Two sections at a time, which keeps the processor's pipeline full."""
    size, zero = rows.shape[1], load(np.zeros(1), 0, 0)
    for first in range(0, rows.size, LANES * size):
        for k in range(0, len(sections), 2):
            one, two = sections[k], sections[k + 1]
            g, m, a1, a2 = load(one, 0, 0), load(one, 1, 0), load(one, 2, 0), load(one, 3, 0)
            h, n, b1, b2 = load(two, 0, 0), load(two, 1, 0), load(two, 2, 0), load(two, 3, 0)
            x1 = x2 = u1 = u2 = v1 = v2 = zero
            for i in range(first, first + size):
                x = load(rows, i, size)
                u = (g * (x + m * x1 + x2) - a2 * u2) - a1 * u1
                v = (h * (u + n * u1 + u2) - b2 * v2) - b1 * v1
                store(rows, i, size, v)
                x1, x2, u1, u2, v1, v2 = x, x1, u, u1, v, v1
