"""ENM, the electric noise meter (Neira et al. 2018, eq. 11)."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.spectra.psd import MAIN_LOBE_BINS

# Lobes may take no more of the axis than this, or nothing is left to tell the broadband share by.
_WIDEST_LOBE = 0.3


def enm(
    psd: Floats,
    step_hz: float,
    mains_hz: float = 50.0,
    *,
    low_hz: float = 0.0,
    limit_hz: float | None = None,
    harmonics: int = 20,
    lobe_bins: float = MAIN_LOBE_BINS,
    drift_hz: float = 0.25,
) -> Floats:
    """The percentage of the power in (low_hz, limit_hz] that lies on the supply's harmonics.

    Each line's lobe is summed, less what the bins either side say it would hold anyway, at the
    supply frequency within `drift_hz` that fits best. `lobe_bins=0` is the paper's plain sum of the
    nearest bins. The result is NaN where no harmonic lies in the band below Nyquist, or where the
    record is too short to part a line from its surroundings.
    """
    rows = np.atleast_2d(np.asarray(psd, np.float64))
    nyquist_hz = (rows.shape[1] - 1) * step_hz
    top_hz = min(limit_hz or (harmonics + 0.5) * mains_hz, nyquist_hz)
    numbers = np.arange(1.0, harmonics + 1)
    lines_hz = numbers * mains_hz
    numbers = numbers[(lines_hz > low_hz) & (lines_hz <= top_hz) & (lines_hz < nyquist_hz - 1e-6)]
    first, stop = int(low_hz / step_hz + 1e-9) + 1, int(top_hz / step_hz + 1e-9) + 1
    spacing = mains_hz / step_hz
    lobe = min(lobe_bins, _WIDEST_LOBE * spacing)
    if not len(numbers) or lobe < min(lobe_bins, 2.0):
        shares = np.full(len(rows), np.nan)
    elif lobe_bins == 0:
        on_lines = rows[:, np.rint(numbers * spacing).astype(int)].sum(axis=1)
        with np.errstate(invalid="ignore"):
            shares = on_lines / rows[:, first:stop].sum(axis=1)
    else:
        # Steps that move the last harmonic by a bin.
        steps = min(int(np.ceil(drift_hz * numbers[-1] / step_hz)), 100)
        drift = drift_hz / step_hz / max(steps, 1)
        spacings = spacing + drift * np.arange(-steps, steps + 1)
        shares = _line_shares(rows, first, stop, numbers, spacings, lobe)
    return np.reshape(100 * np.clip(shares, 0, 1), np.shape(psd)[:-1])


@compiled
def _line_shares(
    rows: Floats, first: int, stop: int, numbers: Floats, spacings: Floats, lobe: float
) -> Floats:
    middle = len(spacings) // 2  # the nominal frequency
    flank = min(2 * lobe, spacings[middle] / 2 - lobe)
    edges = np.empty((len(spacings), len(numbers), 4), np.int64)
    for i in range(len(spacings)):
        for j in range(len(numbers)):
            centre = numbers[j] * spacings[i]
            for k, offset in enumerate((-lobe - flank, -lobe, lobe, lobe + flank)):
                edges[i, j, k] = min(max(int(np.ceil(centre + offset)), first), stop)
    shares = np.empty(len(rows))
    sums = np.zeros(stop + 1)
    for row in range(len(rows)):
        total, band, running = 0.0, rows[row, first:stop], sums[first + 1 :]
        for k in range(len(band)):
            total += band[k]
            running[k] = total
        best, nominal, variance = -np.inf, 0.0, 0.0
        for i in range(len(spacings)):
            excess = 0.0
            for j in range(len(numbers)):
                a, b, c, d = edges[i, j, 0], edges[i, j, 1], edges[i, j, 2], edges[i, j, 3]
                inside = sums[c] - sums[b]
                beside = (sums[b] - sums[a] + sums[d] - sums[c]) / max(b - a + d - c, 1) * (c - b)
                # A foreign tone beside a harmonic must not cancel the hum on the others.
                excess += inside - min(beside, 3 * inside)
                if i == middle:
                    variance += 3 * min(beside, inside) ** 2 / max(c - b, 1)
            nominal, best = excess if i == middle else nominal, max(best, excess)
        # The best of many tries on noise alone is above zero, so a drift has to earn its place.
        drifted = best - nominal > 3 * np.sqrt(variance)
        shares[row] = (best if drifted else nominal) / sums[stop] if sums[stop] > 0 else np.nan
    return shares
