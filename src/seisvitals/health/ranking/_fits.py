"""The Weibull step: each axis's series of failures, their fits, and each sensor's reliability."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats, nan_median
from seisvitals._core.spans import HOUR_S
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.ranking._echoes import without_echoes
from seisvitals.health.ranking._network import with_network_shape
from seisvitals.health.ranking.evidence import weibull_table
from seisvitals.health.ranking.failures import failure_series, own_failures, published_failures
from seisvitals.health.ranking.horizon import choose_horizon_s
from seisvitals.health.ranking.index import NOISES, PUBLISHED_HORIZON_H, sensor_reliability
from seisvitals.health.ranking.series import Series
from seisvitals.health.reliability.weibull import survival


@dataclass(frozen=True)
class Fits:
    series: list[list[Series]]
    """Axes by kinds of noise."""
    horizon_s: float
    reliability: Floats
    published_reliability: Floats
    """Both have a value for each sensor."""
    table: pd.DataFrame
    """`weibull.csv`."""


def fit_failures(
    day: Day, findings: list[Finding], horizon_h: float | None, min_intervals: int
) -> Fits:
    alone = failure_series(day, own_failures(day, findings), findings, min_intervals)
    alone = [[without_echoes(noise) for noise in axis] for axis in alone]
    by_noise = [
        with_network_shape(of_noise, day.sensor_of_axis.tolist())
        for of_noise in zip(*alone, strict=True)
    ]
    series = [list(of_axis) for of_axis in zip(*by_noise, strict=True)]
    published = failure_series(day, published_failures(day), [], min_intervals)

    def per_sensor(values: list[list[float]]) -> Floats:
        table = np.array(values).reshape(-1, len(NOISES))
        return np.array([sensor_reliability(table[day.axes_of(s)]) for s in day.sensors.index])

    def reliability_at(horizon_s: float) -> Floats:
        return per_sensor([[noise.reliability(horizon_s) for noise in axis] for axis in series])

    horizon_s = (horizon_h or 0) * HOUR_S or choose_horizon_s(
        sp.total_s(day.coverage.network), lambda tried: float(nan_median(reliability_at(tried), 0))
    )
    published_h = horizon_h or PUBLISHED_HORIZON_H
    survivals = [
        [
            float(survival(published_h, noise.fit.shape, noise.fit.scale)) if noise.fit else np.nan
            for noise in axis
        ]
        for axis in published
    ]
    table = weibull_table(day, series, published, survivals, horizon_s)
    return Fits(series, horizon_s, reliability_at(horizon_s), per_sensor(survivals), table)
