"""Simulated catalogues whose m_min is known everywhere, from a network that changes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from seisvitals._core.arrays import Floats

_SIZE_M = np.array([1600.0, 1200.0, 700.0])
_CORNER_M = np.array([5000.0, 2000.0, -1200.0])
_START, _DAYS = pd.Timestamp("2022-01-01"), 730
_STOPES = 12
# The share of the events of magnitude m_min that a gradual roll-off records.
_RECORDED_AT_M_MIN = 0.95


def logarithmic_law(distance_m: Floats) -> Floats:
    return -1.5 + 1.6 * np.log10(distance_m / 200)


def recorded_magnitudes(
    distance_m: Floats,
    rng: np.random.Generator,
    law: Callable[[Floats], Floats] = logarithmic_law,
    *,
    roll_off: float = 0.1,
    b_value: float = 1.0,
) -> Floats:
    """A magnitude for each D5, whose m_min is `law`. Detection rises as a normal distribution
    whose standard deviation is `roll_off`."""
    # Gutenberg–Richter times a normal detection curve is a normal plus an exponential variable.
    beta = b_value * np.log(10)
    halfway = law(distance_m) - roll_off * ndtri(_RECORDED_AT_M_MIN)
    blurred = rng.normal(halfway - beta * roll_off**2, roll_off)
    return blurred + rng.exponential(1 / beta, np.shape(distance_m))


@dataclass(frozen=True)
class SimulatedCatalogue:
    """`events` also has each event's true `distance_m`."""

    events: pd.DataFrame
    epochs: pd.DataFrame


def simulate_catalogue(
    count: int,
    seed: int,
    law: Callable[[Floats], Floats] = logarithmic_law,
    *,
    roll_off: float = 0.1,
    step: float = 0.0,
    b_value: float = 1.0,
    rank: int = 5,
) -> SimulatedCatalogue:
    """Of 30 sensors, ten are installed and six are lost along the way.

    Magnitudes are those of `recorded_magnitudes`, rounded to `step`.
    """
    rng = np.random.default_rng(seed)
    sensors = rng.uniform(size=(30, 3)) * _SIZE_M + _CORNER_M
    starts, ends = np.full(30, -np.inf), np.full(30, np.inf)
    starts[:10], ends[10:16] = rng.integers(60, 600, 10), rng.integers(200, 700, 6)
    days = np.sort(rng.uniform(0, _DAYS, count))
    stopes = rng.uniform(size=(_STOPES, 3)) * _SIZE_M
    points = stopes[rng.integers(_STOPES, size=count)] + rng.normal(0, 45, (count, 3))
    is_diffuse = rng.uniform(size=count) < 0.3
    points[is_diffuse] = rng.uniform(-0.1, 1.1, (is_diffuse.sum(), 3)) * _SIZE_M
    points += _CORNER_M
    distance = np.empty(count)
    for first in range(0, count, 50_000):  # by brute force, so that it checks the product's D5
        part = slice(first, first + 50_000)
        to_each = np.linalg.norm(points[part, None] - sensors, axis=2)
        to_each[(days[part, None] < starts) | (days[part, None] >= ends)] = np.inf
        distance[part] = np.partition(to_each, rank - 1, axis=1)[:, rank - 1]
    magnitude = recorded_magnitudes(distance, rng, law, roll_off=roll_off, b_value=b_value)
    events = pd.DataFrame(points, columns=["x", "y", "z"]).assign(
        time=_dates(days),
        magnitude=np.round(np.rint(magnitude / step) * step, 6) if step else magnitude,
        distance_m=distance,
    )
    epochs = pd.DataFrame(sensors, columns=["x", "y", "z"]).assign(
        sensor=[f"S{k:02d}" for k in range(1, 31)], start=_dates(starts), end=_dates(ends)
    )
    return SimulatedCatalogue(events, epochs)


def _dates(days: Floats) -> pd.DatetimeIndex:
    offsets = pd.to_timedelta(np.where(np.isfinite(days), days, np.nan), unit="D")
    return (_START + offsets).floor("ms").as_unit("ns")
