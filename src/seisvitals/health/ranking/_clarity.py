"""What noise or a weak signal takes from each record. It is measured on every axis.

So the loss grows gradually with the trouble, and does not change when a warning becomes a fault.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.special import log_expit

from seisvitals._core.arrays import Flags, Floats, nan_median
from seisvitals.health.diagnosis.day import Day

# A record's use rises along a logistic curve in its signal-to-noise ratio, to half where the P wave
# begins to show. Far below that, 22 dB (one magnitude, or nine events in ten) divide it by ten.
_HALF_USEFUL_DB, _USE_WIDTH_DB = 20.0, 22 / np.log(10)
# The median of this many events in a row takes out most of their radiation patterns.
_SMOOTHED_EVENTS = 15
# What is then left on sound axes, and how much weaker than the typical site a sound one may be.
_SCATTER_DB, _SITE_DB = 4.0, 6.0
_FEWEST_NAMESAKES = 3
_EVENTS_AT_ONCE = 1000


def kept_share(snr_db: Floats, lost_db: Floats) -> Floats:
    """A record's use, as a share of what it would be with `lost_db` more signal over its noise."""
    use = log_expit((snr_db - _HALF_USEFUL_DB) / _USE_WIDTH_DB)
    return np.exp(use - log_expit((snr_db + lost_db - _HALF_USEFUL_DB) / _USE_WIDTH_DB))


def clarity(
    day: Day, more_lost_db: Floats | float = 0.0, least_lost_db: Floats | float = -np.inf
) -> Floats:
    """Events by axes, from 0 to 1. The loss is at least `least_lost_db`, plus `more_lost_db`."""
    responses, expectation = day.responses, day.expectation
    snr_db = (responses.signal_db - responses.noise_db).astype(float)
    measures = (expectation.seen & expectation.judged[:, None])[:, day.sensor_of_axis]
    measures &= ~day.at_events((day.clipped > 0) | day.column["peak_is_spike"])
    measures &= ~day.mistimed[:, day.sensor_of_axis]
    shortfall_db = expectation.predicted_db[:, day.sensor_of_axis] - snr_db
    shortfall_db = _smoothed(shortfall_db, measures & np.isfinite(shortfall_db))
    lost_db = np.fmax(_beyond_ordinary_db(day, shortfall_db), least_lost_db) + more_lost_db
    del shortfall_db
    shares = np.empty(snr_db.shape)  # in parts, since a large day has millions
    for first in range(0, len(snr_db), _EVENTS_AT_ONCE):
        some = slice(first, first + _EVENTS_AT_ONCE)
        shares[some] = kept_share(np.nan_to_num(snr_db[some]), np.fmax(lost_db[some], 0))
    return shares


def _smoothed(shortfall_db: Floats, measures: Flags) -> Floats:
    """A running median for each axis, at every event; NaN for an axis that nothing measured."""
    smoothed = np.full(shortfall_db.shape, np.nan)
    for axis in np.flatnonzero(measures.any(axis=0)):
        events = np.flatnonzero(measures[:, axis])
        values = shortfall_db[events, axis]
        if len(events) > _SMOOTHED_EVENTS:
            medians = median_filter(values, _SMOOTHED_EVENTS, mode="mirror")
            smoothed[:, axis] = np.interp(np.arange(len(smoothed)), events, medians)
        else:
            smoothed[:, axis] = np.median(values)
    return smoothed


def _beyond_ordinary_db(day: Day, shortfall_db: Floats) -> Floats:
    """Take off what a sound axis also lacks: by its direction, by its site and by chance."""
    axes = pd.DataFrame(
        {
            "sensor": day.sensor_of_axis,
            "name": day.records.axes["axis"].to_numpy(),
            "usual_db": nan_median(shortfall_db, 0),
        }
    )
    # Vertical axes are often weaker, so each direction is compared with its like in the network.
    namesakes = axes.groupby("name")["usual_db"]
    is_common = namesakes.transform("count") >= _FEWEST_NAMESAKES
    typical_db = namesakes.transform("median").where(is_common, axes["usual_db"].median())
    # A site affects all axes all day. So the sensor's better axes show it, up to a limit.
    by_sensor = (axes["usual_db"] - typical_db).groupby(axes["sensor"])
    site_db = by_sensor.transform("min").clip(upper=_SITE_DB)
    # With few events the median is rough, and so is the fit that predicts their levels.
    scatter_db = _SCATTER_DB * max(_SMOOTHED_EVENTS / max(day.expectation.judged.sum(), 1), 1)
    return np.asarray(shortfall_db - (typical_db + site_db).to_numpy() - scatter_db)
