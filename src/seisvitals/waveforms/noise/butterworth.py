"""The band-pass before the SNR, on four records at a time."""

from functools import lru_cache

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers, alike
from seisvitals._core.compiled import compiled, compiled_in_order
from seisvitals._core.lanes import LANES, load, load_run, store_run, transpose

_HIGH_PASS_POLES, _LOW_PASS_POLES = 4, 8
_SECTIONS, _TERMS = (_HIGH_PASS_POLES + _LOW_PASS_POLES) // 2, 4


def band_limit(
    samples: Floats,
    offsets: Integers,
    sizes: Integers,
    rates_hz: Floats,
    lows_hz: Floats,
    cutoffs_hz: Floats,
) -> Integers:
    """Filter records in place, and give how many first samples of each the filter settles in.

    An edge that is 0, NaN or beyond Nyquist is not applied. Each record loses the trend of its
    start and is faded in, or an offset, swell or a high tone would make the filter ring like a
    signal.
    """
    cutoffs_hz = np.where(cutoffs_hz < rates_hz / 2, cutoffs_hz, 0.0)
    fades, leads = np.zeros_like(sizes), sizes.copy()
    gains, sections = np.empty(len(sizes)), np.empty((len(sizes), _SECTIONS * _TERMS))
    for (rate_hz, low_hz, cutoff_hz), own in alike(rates_hz, lows_hz, cutoffs_hz):
        if cutoff_hz:
            fades[own] = np.minimum(round(3 * rate_hz / cutoff_hz), sizes[own] // 40)
        if low_hz:
            leads[own] = np.minimum(max(round(0.3 * rate_hz / low_hz), 8), sizes[own])
        gains[own], sections[own] = _design(rate_hz, low_hz, cutoff_hz)
    order = np.argsort(sizes, kind="stable")
    _filter_all(samples, order, offsets, sizes, leads, fades, lows_hz > 0, gains, sections)
    return 2 * fades


@lru_cache(maxsize=4096)
def _design(rate_hz: float, low_hz: float, cutoff_hz: float) -> tuple[float, Floats]:
    """The gain, and each section's b1, b2, a1 and a2. SciPy's would cost 0.5 s to import."""
    gain, terms = 1.0, []
    for edge_hz, poles, sign in ((low_hz, _HIGH_PASS_POLES, -1), (cutoff_hz, _LOW_PASS_POLES, 1)):
        warped = np.tan(np.pi * edge_hz / rate_hz)
        for k in range(poles // 2 if edge_hz else 0):
            damping = 2 * np.cos(np.pi * (2 * k + 1) / (2 * poles)) * warped
            norm = 1 / (1 + damping + warped**2)
            gain *= norm * warped**2 if sign > 0 else norm
            terms += [2.0 * sign, 1.0, 2 * (warped**2 - 1) * norm, (1 - damping + warped**2) * norm]
    return gain, np.array(terms + [0.0] * (_SECTIONS * _TERMS - len(terms)))  # zeros pass all


@compiled
def _filter_all(
    samples: Floats,
    order: Integers,
    offsets: Integers,
    sizes: Integers,
    leads: Integers,
    fades: Integers,
    sloping: Flags,
    gains: Floats,
    sections: Floats,
) -> None:
    """`order` goes from the shortest record to the longest. Beyond its end a lane holds junk."""
    longest = sizes[order[-1]] + LANES if len(order) else 0
    rows, mixed = np.zeros((LANES, longest)), np.empty(longest * LANES)
    terms = np.zeros((LANES, _SECTIONS * _TERMS))
    for first in range(0, len(order), LANES):
        members = order[first : first + LANES]
        for lane, k in enumerate(members):
            record = samples[offsets[k] : offsets[k] + sizes[k]]
            _prepare(record, leads[k], fades[k], sloping[k], rows[lane])
            for i in range(_SECTIONS * _TERMS):
                terms[lane, i] = sections[k, i]
        size = sizes[members[-1]]
        for i in range(0, size, LANES):
            transpose(rows, i, longest, mixed, i * LANES, LANES)
        for at in range(0, _SECTIONS * _TERMS, 2 * _TERMS):
            _two_sections(mixed[: size * LANES], terms, at)
        for i in range(0, size, LANES):
            transpose(mixed, i * LANES, LANES, rows, i, longest)
        for lane, k in enumerate(members):
            record, row, gain = samples[offsets[k] : offsets[k] + sizes[k]], rows[lane], gains[k]
            for i in range(len(record)):
                record[i] = gain * row[i]


@compiled
def _prepare(record: Floats, lead: int, fade: int, sloping: bool, row: Floats) -> None:
    """The trend is fitted under a bell, which keeps high tones out of it."""
    middle, origin = (lead - 1) / 2, np.float64(record[0])
    weights = level = moment = spread = 0.0
    for i in range(lead):
        weight = ((i + 1.0) * (lead - i)) ** 2
        weights, level = weights + weight, level + weight * (record[i] - origin)
        moment += weight * (i - middle) * (record[i] - origin)
        spread += weight * (i - middle) ** 2
    level, slope = origin + level / weights, moment / spread if sloping else 0.0
    for i in range(len(record)):
        row[i] = record[i] - (level + slope * (np.int32(i) - middle))
    for i in range(fade):
        share = i / fade
        row[i] *= share * share * (3 - 2 * share)


@compiled_in_order
def _two_sections(mixed: Floats, terms: Floats, at: int) -> None:
    """Two at a time keep the processor's pipeline full, and more would not fit its registers."""
    step = terms.shape[1]
    m1, m2 = load(terms, at, step), load(terms, at + 1, step)
    a1, a2 = load(terms, at + 2, step), load(terms, at + 3, step)
    n1, n2 = load(terms, at + 4, step), load(terms, at + 5, step)
    b1, b2 = load(terms, at + 6, step), load(terms, at + 7, step)
    x1 = x2 = u1 = u2 = v1 = v2 = load(np.zeros(1), 0, 0)
    for i in range(0, len(mixed), LANES):
        x = load_run(mixed, i)
        u = (x + m1 * x1 + m2 * x2 - a2 * u2) - a1 * u1
        v = (u + n1 * u1 + n2 * u2 - b2 * v2) - b1 * v1
        store_run(mixed, i, v)
        x1, x2, u1, u2, v1, v2 = x, x1, u, u1, v, v1
