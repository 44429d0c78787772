"""Arrivals under a coda that rings, as the paper's damped sines (eq. 16) do.

Such a coda can be forecast, so an arrival shows even where it adds little energy. A coda of
scattered waves cannot, and nothing is concluded from it.
"""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.waveforms.scan.arrivals import change_point, running_sums

_STEP_SAMPLES, _PERIOD_SAMPLES = 25, 8
_PAST_STEPS, _MOST_LAGS, _MOST_POLES = 4, 40, 6
# All in units of the noise power.
_LEAST_ERROR, _EVIDENCE, _LOUD, _FITS = 2.0, 25.0, 6.0, 1.4
_ENERGY_SHARE = 0.03
_FEWEST_TRIES, _MOSTLY, _PATIENCE_STEPS = 3, 0.55, 16


def ringing_onsets(
    whitened: Floats, period: float, window: int, separation: int
) -> list[int] | None:
    """The onsets of the events after the one at sample 0; None unless most of the coda rings."""
    factor = max(min(window // _STEP_SAMPLES, int(period / _PERIOD_SAMPLES)), 1)
    size = len(whitened) // factor
    step = int(np.clip(window // factor, _STEP_SAMPLES // 2, 2 * _STEP_SAMPLES))
    x = whitened[: size * factor].reshape(size, factor).sum(axis=1) / np.sqrt(factor)
    onsets, arrival, now, fitted, tried = [0], 0, step, 0, 0
    while now + step <= size:
        if not fitted and now > _PATIENCE_STEPS * step:
            return None
        first = max(arrival, now - _PAST_STEPS * step)
        errors = _errors(x[first : now + step], now - first)
        if now - first >= 2 * step and np.mean(x[now - step : now] ** 2) > _LOUD:
            tried, fitted = tried + 1, fitted + (errors[:-step].mean() < _FITS)
            if tried >= 2 * _FEWEST_TRIES and 3 * fitted < tried:
                return None
        leap = _arrival(x[first : now + 2 * step], errors, step)
        if leap is None:
            now += step
            continue
        arrival, now = first + leap, first + leap + step
        is_signal = np.mean(x[arrival:now] ** 2) > _LEAST_ERROR
        if is_signal and arrival * factor >= onsets[-1] + separation:
            onsets.append(arrival * factor)
    return onsets[1:] if fitted >= max(_MOSTLY * tried, _FEWEST_TRIES) else None


def _arrival(x: Floats, errors: Floats, step: int) -> int | None:
    """A forecast also fails by being poor. An arrival leaves no one set of sines that fits."""
    end = len(errors)
    if errors[-step:].mean() < _LEAST_ERROR or _misfit(x[:end]) < end + _EVIDENCE / 2:
        return None
    trusted = end - step - step // 2  # it may have begun too faintly to fail the last forecast
    errors = _errors(x[:end], trusted)[trusted:] if end > 3 * step else errors[-step:]
    errors = np.append(np.ones(step), errors)
    leap = end - len(errors) + max(change_point(running_sums(errors, 0.05), 0, len(errors)), step)
    stop = min(leap + step, len(x))
    if stop - leap < step // 2:
        return None
    # Two sets of sines are two chances to fit, so the one set is given spare poles.
    whole = min(_misfit(x[:stop]), _errors(x[:stop], stop, spare=2).sum())
    gain = whole - _misfit(x[:leap]) - _misfit(x[leap:stop])
    return leap if gain > _EVIDENCE + _ENERGY_SHARE * np.sum(x[leap:stop] ** 2) else None


def _misfit(x: Floats) -> float:
    return float(_errors(x, len(x)).sum())


def _errors(x: Floats, known: int, spare: int = 0) -> Floats:
    """Squared errors of the damped sines that stand above the noise in the first `known` samples.

    Their poles come from the shift invariance of the signal's subspace (ESPRIT).
    """
    lags = min(known // 2, _MOST_LAGS)
    hankel = x[np.add.outer(np.arange(known - lags + 1), np.arange(lags))]
    powers, vectors = np.linalg.eigh(hankel.T @ hankel)
    noise_edge = 1.3 * (len(hankel) ** 0.5 + lags**0.5) ** 2
    rank = min(int((powers > noise_edge).sum() + 1) // 2 * 2, _MOST_POLES) + spare
    rank = min(rank, lags - 2)
    if rank <= 0:
        return x**2
    space = vectors[:, -rank:]
    poles = np.linalg.eigvals(np.linalg.lstsq(space[:-1], space[1:])[0])
    waves = np.vander(poles / np.maximum(np.abs(poles), 1), len(x), increasing=True).T
    return np.asarray((x - (waves @ np.linalg.lstsq(waves[:known], x[:known])[0]).real) ** 2)
