"""From raw counts to a record whose noise is white with a σ of 1, as the three methods assume."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisvitals._core.arrays import Flags, Floats
from seisvitals.waveforms.scan.defects import find_spikes, step_sizes

_HIGHEST_ORDER = 32
_MOST_ROWS = 6000
_ROWS_PER_COEFFICIENT = 12
# Of the noise's steps. It keeps the filter from lifting a band that holds nothing at all.
_WHITE_FLOOR = 1e-3


def whiten(samples: Floats, window: int) -> Floats:
    """The error of predicting each sample from the last few, as the record's quiet parts allow.

    That takes off the offset, drift, hum and the noise's colour. Quiet is judged over `window`
    samples. The result is NaN where a sample, or one that predicts it, is NaN.
    """
    known = ~np.isnan(samples)
    step, count_size = step_sizes(samples[known]) if known.sum() > 1 else (0.0, 0.0)
    if not count_size:
        return np.full(len(samples), np.nan)
    # A record without any noise has steps as small as a float allows.
    count_size = max(count_size, 1e-10 * float(np.ptp(samples[known])))
    x = np.full(len(samples), np.nan)
    x[known] = _without_spikes(samples[known], step, count_size)
    unit = max(step, count_size)
    x = (x - np.median(x[known])) / unit
    rounding = (count_size / unit) ** 2 / 12
    window = max(min(window, int(known.sum()) // 12), 4)
    errors = x
    x = _without_drift(x, _quiet(x, window))
    for _ in range(2):  # an event may hide in red noise until that is taken off
        errors = _prediction_errors(x, _quiet(errors, window), max(rounding, _WHITE_FLOOR))
    quiet = _quiet(errors, window)
    if not quiet.any():
        return np.full(len(samples), np.nan)
    errors -= errors[quiet].mean()
    return np.asarray(errors / np.sqrt(max(np.mean(errors[quiet] ** 2), 3 * rounding)))


def _without_spikes(samples: Floats, step: float, count_size: float) -> Floats:
    spikes = find_spikes(samples, step, count_size)
    around = np.clip(spikes[:, None] + np.arange(-1, 4), 0, len(samples) - 1)
    samples[around[:, 1:4]] = samples[around[:, [0, 4]]].mean(axis=1, keepdims=True)
    return samples


def _without_drift(x: Floats, quiet: Flags) -> Floats:
    """A short filter could take a drift off only at the cost of the slow part of the signal."""
    at = np.flatnonzero(quiet)
    at = at[:: len(at) // _MOST_ROWS + 1]
    if len(at) < _ROWS_PER_COEFFICIENT:
        return x
    return np.asarray(x - np.polynomial.Polynomial.fit(at, x[at], 1)(np.arange(len(x))))


def _quiet(x: Floats, window: int) -> Flags:
    """The windows near the lowest level, which is the noise even where events fill most of them."""
    known = np.flatnonzero(~np.isnan(x))
    rows = known[: len(known) // window * window].reshape(-1, window)
    quiet = np.zeros(len(x), bool)
    if not len(rows):
        return quiet
    powers = x[rows].var(axis=1)
    limit = 1 + max(2.5 * np.sqrt(2 / window), 0.4)
    level = np.sort(powers)[len(powers) // 8]
    for _ in range(4):
        level = powers[powers <= limit * level].mean()
    quiet[rows[powers <= limit * level]] = True
    return quiet


def _prediction_errors(x: Floats, quiet: Flags, floor: float) -> Floats:
    """Least squares on the quiet samples, at the order that Schwarz's criterion picks."""
    most = min(_HIGHEST_ORDER, int(quiet.sum()) // _ROWS_PER_COEFFICIENT)
    loud_so_far = np.append(0, np.cumsum(~quiet))
    firsts = np.flatnonzero(loud_so_far[most + 1 :] == loud_so_far[: -most - 1])
    if len(firsts) <= 4 * most:
        return x.copy()
    rows = sliding_window_view(x, most + 1)[firsts[:: -(-len(firsts) // _MOST_ROWS)]]
    rows = np.roll(rows[:, ::-1], -1, axis=1)  # lags 1, 2, ..., and last the sample itself
    rows -= rows.mean(axis=0)
    covariance = rows.T @ rows / len(rows)
    floor = max(floor, 1e-13 * covariance[0, 0])
    lower = np.linalg.cholesky(covariance + floor * np.eye(most + 1))
    unexplained = np.cumsum(lower[-1, ::-1] ** 2)[::-1]
    cost = len(rows) * np.log(unexplained) + np.log(len(rows)) * np.arange(most + 1)
    order = int(np.argmin(cost))
    weights = np.linalg.solve(lower[:order, :order].T, lower[-1, :order])
    errors = np.convolve(x, np.append(1.0, -weights))[: len(x)]
    errors[:order] = np.nan
    return errors
