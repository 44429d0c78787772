"""Each sensor's Weibull fits over its last 30 days, in which even rare failures show a pattern."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health.history._digest import Digest
from seisvitals.health.ranking._echoes import without_echoes
from seisvitals.health.ranking._network import with_network_shape
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.series import Series

FITTED_DAYS = 30


@dataclass(frozen=True)
class DayFailures:
    """One sensor's day. Times count only the seconds in which it was observed."""

    observed_s: float
    times_s: Mapping[str, Sequence[float]]
    """By kind of noise. Axes that failed together are one failure."""
    steady: Sequence[str] = ()
    """The kinds of noise that were steady on that day."""


def recent_digests(digests: Sequence[Digest]) -> list[Digest]:
    first_day = str(np.datetime64(digests[-1]["day"]) - np.timedelta64(FITTED_DAYS - 1, "D"))
    return [digest for digest in digests if digest["day"] >= first_day]


def long_series(
    digests: Sequence[Digest], failures: Sequence[Mapping[str, DayFailures]]
) -> dict[tuple[str, str], Series]:
    """By sensor and kind of noise, for the sensors of the last day that were observed.

    The days are joined end to end. Censoring each at its end would leave no complete interval
    to a sensor that fails once a day. A sensor that was moved or replaced starts afresh.
    """
    days_of: dict[str, list[DayFailures]] = defaultdict(list)
    installations: dict[str, str] = {}
    for digest, by_sensor in zip(digests, failures, strict=True):
        table = digest["sensors"]
        for sensor, installation in zip(table["sensor"], table["installation"], strict=True):
            if installations.get(sensor) != installation:
                installations[sensor], days_of[sensor] = installation, []
            if sensor in by_sensor:
                days_of[sensor].append(by_sensor[sensor])
    sensors = [sensor for sensor in digests[-1]["sensors"]["sensor"] if days_of[sensor]]
    series: dict[tuple[str, str], Series] = {}
    for noise in NOISES:
        pooled = with_network_shape(
            [_joined(days_of[sensor], noise) for sensor in sensors], sensors
        )
        series |= {(sensor, noise): one for sensor, one in zip(sensors, pooled, strict=True)}
    return series


def _joined(days: list[DayFailures], noise: str) -> Series:
    starts_s = np.cumsum([0.0, *(day.observed_s for day in days)])
    times_s: list[Floats] = [
        start_s + np.asarray(day.times_s.get(noise, []), float)
        for start_s, day in zip(starts_s, days, strict=False)
    ]
    steady = sum(
        len(times) for times, day in zip(times_s, days, strict=True) if noise in day.steady
    )
    joined_s, observed_s = np.concatenate(times_s), np.array([[0.0, starts_s[-1]]])
    return without_echoes(Series(joined_s, observed_s, is_steady=2 * steady > len(joined_s)))
