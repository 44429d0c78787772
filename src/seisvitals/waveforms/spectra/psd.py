"""The periodogram under Nuttall's window (Neira et al. 2018, eq. 9-10)."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebval
from numpy.typing import DTypeLike
from scipy import fft

from seisvitals._core.arrays import Floats, Integers, offsets_of
from seisvitals._core.compiled import compiled

_NUTTALL = (0.3635819, -0.4891775, 0.1365995, -0.0106411)
# A tone keeps 99.9% of its power within this many bins of its frequency.
MAIN_LOBE_BINS = 3.0
_CACHED_BYTES = 1 << 18


@lru_cache(maxsize=256)
def nuttall(length: int) -> Floats:
    """The periodic form, as SciPy uses for spectra, scaled so that its squares sum to 1."""
    # A sum of cosines of multiples is a Chebyshev series, which needs one cosine for each sample.
    window = chebval(np.cos(2 * np.pi / length * np.arange(length)), _NUTTALL)
    window /= np.sqrt(np.sum(window**2))
    window.flags.writeable = False
    return np.asarray(window)


def periodogram(samples: Floats, rate_hz: float, padded_length: int | None = None) -> Floats:
    """One-sided density in units²/Hz along the last axis, after taking off the mean."""
    size, flat = samples.shape[-1], np.ascontiguousarray(samples, np.float64).ravel()
    starts = np.arange(0, len(flat), size)
    psds = periodograms(flat, starts, size, rate_hz, padded_length or size)
    return psds.reshape(*samples.shape[:-1], psds.shape[1])


def periodograms(
    samples: Floats,
    starts: Integers,
    size: int,
    rate_hz: float,
    length: int,
    dtype: DTypeLike = np.float64,
) -> Floats:
    """Of `size` samples from each start, padded to `length`. Only the result has `dtype`."""
    if size > length:
        raise ValueError(f"{size} samples cannot be padded to {length}")
    psds = np.empty((len(starts), length // 2 + 1), dtype)
    scales = one_sided(np.ones(psds.shape[1]), rate_hz, length)
    for rows, pairs in transforms(samples, starts, np.full(len(starts), size), length, np.float64):
        _scale_squares(pairs, scales, psds[rows])
    return psds


def transforms(
    samples: Floats, starts: Integers, sizes: Integers, length: int, dtype: DTypeLike
) -> Iterator[tuple[slice, Floats]]:
    """The FFTs of stretches, each less its mean, under its own window, and padded to `length`.

    They come a few at a time, as rows of real and imaginary parts in turn.
    """
    if not len(starts):
        return
    kinds = sorted(set(sizes.tolist()))
    windows = np.concatenate([nuttall(size) for size in kinds])
    places = offsets_of(np.array(kinds))[np.searchsorted(kinds, sizes)]
    # SciPy transforms up to eight rows side by side, and the odd ones singly.
    count = 8 * max(_CACHED_BYTES // (8 * length * np.dtype(dtype).itemsize), 1)
    room = np.empty((min(count, len(starts)), length), dtype)
    for first in range(0, len(starts), count):
        rows, tapered = slice(first, first + count), room[: len(starts) - first]
        _taper(samples, starts[rows], sizes[rows], windows, places[rows], tapered)
        yield rows, fft.rfft(tapered).view(dtype)


@compiled
def _taper(
    samples: Floats,
    starts: Integers,
    sizes: Integers,
    windows: Floats,
    places: Integers,
    tapered: Floats,
) -> None:
    for k in range(len(starts)):
        stretch, window = samples[starts[k] : starts[k] + sizes[k]], windows[places[k] :]
        target, padding, mean = tapered[k], tapered[k, sizes[k] :], 0.0
        for i in range(len(stretch)):
            mean += stretch[i]
        mean /= len(stretch)
        for i in range(len(stretch)):
            target[i] = (stretch[i] - mean) * window[i]
        for i in range(len(padding)):
            padding[i] = 0


@compiled
def _scale_squares(pairs: Floats, scales: Floats, power: Floats) -> None:
    """The scaled squared moduli, from rows of real and imaginary parts in turn."""
    for k in range(len(pairs)):
        row, target = pairs[k], power[k]
        for i in range(len(target)):
            target[i] = scales[i] * (row[2 * i] * row[2 * i] + row[2 * i + 1] * row[2 * i + 1])


def one_sided(power: Floats, rate_hz: float, length: int) -> Floats:
    """Turn |FFT|² under a unit-energy window into a density, in place."""
    power *= 2 / rate_hz
    power[..., :: (length + 1) // 2] /= 2  # 0 Hz and Nyquist have no mirror image
    return power


def centred_stretch(length: int, centre: int, shortest: int) -> tuple[int, int]:
    """The longest stretch of a record that has `centre` in its middle third.

    The window takes 37 dB off a signal at a tenth of the record, and under 6 dB off one at a third.
    """
    nearer_end = min(centre, length - centre)
    size = min(length, max(3 * nearer_end, shortest))
    if size < length:
        size = quick_length(size)
    return (0, size) if 2 * centre <= length else (length - size, length)


@lru_cache(maxsize=4096)
def quick_length(length: int) -> int:
    """The longest length up to this one of the form (4 to 7) × 2^k.

    Such lengths transform quickly, and there are few, so that records can be handled in batches.
    """
    shift = max(length.bit_length() - 3, 0)
    return length >> shift << shift
