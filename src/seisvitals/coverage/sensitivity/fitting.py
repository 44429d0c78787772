"""From estimates of m_min at several distances to a relation that never falls."""

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.optimize import isotonic_regression

from seisvitals._core.arrays import Floats, Integers
from seisvitals.coverage.sensitivity.completeness import Estimator, interval
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.windows import Windows

_MEDIAN_OF = 5
_SMOOTHING_WINDOWS = 2.0


def fit_gridless(
    windows: Windows,
    estimator: Estimator,
    rank: int,
    floor: float,
    resamples: int,
    rng: np.random.Generator,
) -> Relation | None:
    """Wesseloo's gridless relation, or None if the estimator accepts no window."""
    estimates = estimator.m_min(windows.resampled(resamples, rng))
    return fit_relation(
        windows.distance_m, estimates, windows.events, estimator.bins.width, rank, floor
    )


def fit_relation(
    distance_m: Floats, resampled: Floats, events: Integers, width: float, rank: int, floor: float
) -> Relation | None:
    """Each row of `resampled` is smoothed and made monotone. Their median is the relation.

    The band is their central 95%, and half a magnitude bin more on each side.
    """
    is_known = np.mean(np.isfinite(resampled), axis=0) >= 0.5
    if not is_known.any():
        return None
    distance_m, resampled, events = distance_m[is_known], resampled[:, is_known], events[is_known]
    at, weights = np.log10(distance_m), np.sqrt(events)
    filled = np.array(
        [np.interp(at, at[ok], row[ok]) for row in resampled if (ok := np.isfinite(row)).any()]
    )
    # A running median drops a stray estimate, and leaves a rising sequence as it is.
    smooth = median_filter(filled, (1, _MEDIAN_OF), mode="nearest") @ local_lines(at, weights).T
    curves = np.array([isotonic_regression(row, weights=weights).x for row in smooth])
    slopes = np.maximum(curves @ _line(at, weights)[1], 0)
    low, high = interval(curves)
    columns = {
        "m_min": np.median(curves, axis=0),
        "m_min_low": low - width / 2,
        "m_min_high": high + width / 2,
    }
    table = pd.DataFrame(
        {
            "distance_m": distance_m.round(3),
            **{name: np.maximum(values.round(4), floor) for name, values in columns.items()},
            "events": events,
        }
    )
    gentle, slope, steep = np.percentile(slopes, [2.5, 50, 97.5]).round(4).tolist()
    return Relation(table, rank, floor, slope, (gentle, steep))


def _line(at: Floats, weights: Floats, origin: float = 0.0) -> tuple[Floats, Floats]:
    """What multiplies values to give their least-squares line's height at `origin`, and slope."""
    share = weights / weights.sum()
    centred = at - share @ at
    spread = share @ centred**2
    slope = share * centred / spread if spread > 1e-12 else np.zeros(len(at))
    return share + slope * (origin - share @ at), slope


def local_lines(at: Floats, weights: Floats) -> Floats:
    """The matrix that replaces each value by a line through its neighbours."""
    order = np.arange(len(at))
    nearness = np.exp(-0.5 * ((order - order[:, None]) / _SMOOTHING_WINDOWS) ** 2)
    return np.array([_line(at, weights * near, x)[0] for near, x in zip(nearness, at, strict=True)])
