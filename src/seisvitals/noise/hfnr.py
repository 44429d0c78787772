"""HFNR, the high-frequency noise ratio (Neira et al. 2018, eq. 18-19)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from seisvitals.arrays import Floats

# Above this share of Nyquist the anti-alias filter rules, and there is nothing left to compare.
HIGHEST_CUTOFF = 0.7


def hfnr(psd: Floats, step_hz: float, cutoff_hz: ArrayLike, *, low_hz: float = 0.0) -> Floats:
    """10 log10 of the power in (low_hz, cutoff_hz] over the power above; NaN if either is empty."""
    frequencies = np.arange(psd.shape[-1]) * step_hz
    is_high = frequencies > np.asarray(cutoff_hz)[..., None]
    below, above = np.vecdot(psd, ~is_high & (frequencies > low_hz)), np.vecdot(psd, is_high)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((below > 0) & (above > 0), 10 * np.log10(below / above), np.nan)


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
