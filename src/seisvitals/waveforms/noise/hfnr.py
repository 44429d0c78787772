"""HFNR, the high-frequency noise ratio (Neira et al. 2018, eq. 18-19)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled

# Above this share of Nyquist the anti-alias filter rules, and there is nothing left to compare.
HIGHEST_CUTOFF = 0.7


def hfnr(psd: Floats, step_hz: float, cutoff_hz: ArrayLike, *, low_hz: float = 0.0) -> Floats:
    """10 log10 of the power in (low_hz, cutoff_hz] over the power above; NaN if either is empty."""
    frequencies = np.arange(psd.shape[-1]) * step_hz
    rows = np.ascontiguousarray(psd, np.float64).reshape(-1, len(frequencies))
    splits = np.empty(psd.shape[:-1], np.int64)
    splits[...] = np.searchsorted(frequencies, cutoff_hz, "right")
    first = int(np.searchsorted(frequencies, low_hz, "right"))
    return _ratios_db(rows, first, splits.ravel()).reshape(splits.shape)


@compiled
def _ratios_db(rows: Floats, first: int, splits: Integers) -> Floats:
    ratios_db = np.empty(len(rows))
    for k in range(len(rows)):
        low, high, below, above = rows[k, first : splits[k]], rows[k, splits[k] :], 0.0, 0.0
        for i in range(len(low)):
            below += low[i]
        for i in range(len(high)):
            above += high[i]
        ratios_db[k] = 10 * np.log10(below / above) if below > 0 and above > 0 else np.nan
    return ratios_db


def own_cutoff_hz(
    psd: Floats, step_hz: float, share: float = 0.95, *, low_hz: float = 0.0
) -> Floats:
    """The frequency below which `share` of the record's own power lies (eq. 19)."""
    sums = np.cumsum(psd * (np.arange(psd.shape[-1]) * step_hz > low_hz), axis=-1)
    return np.argmax(sums >= share * sums[..., -1:], axis=-1) * step_hz


def reference_cutoff_hz(
    spectra: Iterable[tuple[Floats, float]], share: float = 0.95, *, low_hz: float = 0.0
) -> float:
    """The same point in the mean shape of several (PSD, step) pairs, each with equal weight."""
    frequencies, shapes = [], []
    for psd, step_hz in spectra:
        first = int(low_hz / step_hz) + 1
        frequencies.append(np.arange(first, len(psd)) * step_hz)
        shapes.append(psd[first:] / (psd[first:].sum(dtype=np.float64) or 1.0))
    pooled = np.concatenate(frequencies)
    order = np.argsort(pooled, kind="stable")
    sums = np.cumsum(np.concatenate(shapes)[order])
    return float(pooled[order][np.searchsorted(sums, share * sums[-1])])
