"""What the first fit of levels leaves: errors that grow with distance, or with an event's size.

The first fit takes every record. A distant sensor records only its luckier events, so that fit
makes the waves fade too slowly. And an accelerometer measures higher frequencies than a geophone,
which the rock absorbs sooner, and which large events lack.
"""

import numpy as np

from seisvitals._core.arrays import Flags, Floats, nan_median

_STRONG_DB = 15.0
"""An event that is predicted this far above the noise is recorded, lucky or not."""
_LEVEL_SCATTER_DB = 4.0
_SLOPE_SD = 0.3
"""In dB for each dB. Without evidence, a slope is drawn toward zero."""
_INDEPENDENT_EVENTS = 20
"""Events come from a few working areas, so more than this many tell little more of the paths."""
_MOST_EVENTS = 1000
_ROUNDS = 4


def further_loss_db(
    levels_db: Floats, sizes_db: Floats, loss_db: Floats, sites_db: Floats, is_accelerometer: Flags
) -> Floats:
    """Events by sensors: what to add to `loss_db`. Levels are NaN where nothing was seen.

    Only differences between one sensor's events count, so no site or gain can pass for a trend.
    """
    predicted_db = sizes_db[:, None] - loss_db + sites_db
    is_strong = np.isfinite(levels_db) & (predicted_db >= _STRONG_DB)
    events = np.argsort(-is_strong.sum(axis=1), kind="stable")[:_MOST_EVENTS]
    events = events[is_strong[events].sum(axis=1) > 1]
    if not len(events):
        return np.zeros_like(loss_db)
    # An accelerometer's site term then holds for its typical strong event.
    is_typical = is_strong & is_accelerometer
    sizes = np.broadcast_to(np.nan_to_num(sizes_db)[:, None], loss_db.shape)
    terms = [loss_db]
    if is_typical.any():
        terms += [(term - term[is_typical].mean()) * is_accelerometer for term in (loss_db, sizes)]
    shortfalls_db = np.where(is_strong, predicted_db - levels_db, np.nan)[events]
    slopes = _fit_slopes(shortfalls_db, np.stack([term[events] for term in terms], axis=-1))
    # Luck only flattens the fall. A slope that flattens it further comes from misplaced events.
    slopes[0] = max(slopes[0], 0)
    return np.asarray(sum(slope * term for slope, term in zip(slopes, terms, strict=True)))


def _fit_slopes(shortfalls_db: Floats, terms: Floats) -> Floats:
    """A robust ridge regression, with a free constant for each event and for each sensor."""
    slopes, is_known = np.zeros(terms.shape[-1]), np.isfinite(shortfalls_db)
    values = np.dstack([np.nan_to_num(shortfalls_db), terms])
    scale = min(_INDEPENDENT_EVENTS / len(terms), 1) / _LEVEL_SCATTER_DB**2
    for _ in range(_ROUNDS):
        residuals_db = shortfalls_db - terms @ slopes
        residuals_db -= nan_median(residuals_db, 0)
        residuals_db -= nan_median(residuals_db, 1)[:, None]
        weights = is_known / (1 + (np.nan_to_num(residuals_db) / _LEVEL_SCATTER_DB) ** 2)
        for axis in (0, 1) * _ROUNDS:
            totals = np.maximum(weights.sum(axis, keepdims=True), 1e-9)[..., None]
            values = values - (weights[..., None] * values).sum(axis, keepdims=True) / totals
        sums = scale * np.einsum("es,esk,esl->kl", weights, values, values)
        slopes = np.linalg.solve(sums[1:, 1:] + np.eye(len(slopes)) / _SLOPE_SD**2, sums[0, 1:])
    return slopes
