"""Energy spectral density of a transient, by two methods (Errington 2006, §3.1.2-3.1.3).

Both take off the mean, and give a one-sided density in units² s/Hz on the frequencies
`rfftfreq(len(samples), 1 / rate_hz)`. Its integral is the record's energy, Σ s² / rate.
"""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.signal import windows

from seisvitals._core.arrays import Floats
from seisvitals.waveforms.spectra.psd import one_sided

SHORTEST_SAMPLES = 32
_MOST_ITERATIONS, _TOLERANCE = 100, 1e-4


def multitaper_esd(samples: Floats, rate_hz: float, time_bandwidth: float = 4.0) -> Floats:
    """Thomson's adaptive multitaper (eq. 3.4-3.10), with 2 NW - 1 tapers.

    The tapers weigh a transient by where it lies in the record, so the result is scaled to the
    record's energy.
    """
    samples = _centred(samples)
    if not (variance := np.mean(samples**2)):
        return np.zeros(len(samples) // 2 + 1)
    tapers, kept = _tapers(len(samples), time_bandwidth)
    by_taper = np.abs(fft.rfft(tapers * samples)) ** 2 / variance
    estimate = by_taper[:2].mean(axis=0)
    for _ in range(_MOST_ITERATIONS):
        # b², but for the factor S² that all tapers share.
        weights = kept / (kept * estimate + np.maximum(1 - kept, 1e-15)) ** 2
        previous, estimate = estimate, (weights * by_taper).sum(axis=0) / weights.sum(axis=0)
        if (np.abs(estimate - previous) <= _TOLERANCE * estimate).all():
            break
    density = one_sided(estimate, rate_hz, len(samples))
    return np.asarray(density * variance * (len(samples) / rate_hz) ** 2 / density.sum())


def ctlw_esd(
    samples: Floats, rate_hz: float, lag_share: float = 0.25, time_window: str = "cosine"
) -> Floats:
    """Combined time and lag weighting (eq. 3.11-3.15), under the minimum 4-term lag window.

    The lags reach `lag_share` of the record, and the segments are twice as long and overlap by
    half, as in the thesis. They run past both ends, so that every sample counts alike. The thesis's
    `boxcar` segments cut a transient that lies on an edge, which spreads its energy in frequency.
    """
    samples = _centred(samples)
    if not 0 < lag_share <= 0.5:
        raise ValueError("lag_share must be above 0 and at most 0.5")
    lags = max(int(lag_share * len(samples)), 2)
    padded = np.pad(samples, (lags, lags + -len(samples) % lags))
    segments = np.lib.stride_tricks.sliding_window_view(padded, 2 * lags)[::lags]
    weights = windows.get_window(time_window, 2 * lags, fftbins=False)
    correlation, of_window = (
        _correlation(rows, lags) for rows in (segments * weights, weights[None])
    )
    # The time window's own correlation is divided out, which leaves the lag window alone.
    correlation *= windows.nuttall(2 * lags + 1)[lags:-1] * lags / of_window
    power = 2 * fft.rfft(correlation, len(samples)).real - correlation[0]
    return one_sided(np.maximum(power, 0) / rate_hz, rate_hz, len(samples))


def _correlation(rows: Floats, lags: int) -> Floats:
    """Summed over the rows, and padded so that it does not wrap round."""
    size = fft.next_fast_len(rows.shape[1] + lags, real=True)
    return np.asarray(fft.irfft(np.sum(np.abs(fft.rfft(rows, size)) ** 2, axis=0), size)[:lags])


def _centred(samples: Floats) -> Floats:
    samples = np.asarray(samples, np.float64)
    if samples.ndim != 1 or len(samples) < SHORTEST_SAMPLES or not np.isfinite(samples).all():
        raise ValueError(f"a spectrum needs one row of at least {SHORTEST_SAMPLES} finite samples")
    return samples - samples.mean()


@lru_cache(maxsize=32)
def _tapers(length: int, time_bandwidth: float) -> tuple[Floats, Floats]:
    """With the share of each one's energy that stays in its band, as a column."""
    count = max(int(2 * time_bandwidth) - 1, 1)
    tapers, kept = windows.dpss(length, time_bandwidth, count, return_ratios=True)
    return tapers, kept[:, None]
