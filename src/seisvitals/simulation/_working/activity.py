"""Ore passes and rock drills: trains of impacts, each close to a sound sensor."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from seisvitals.simulation._working.noise import StationNoise
from seisvitals.simulation._working.sources import Source
from seisvitals.simulation._working.stations import Station, WorkingNetwork
from seisvitals.simulation._working.waves import seismogram
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.seeds import stream

_SENSORS_PER_ORE_PASS = 11  # and there are as many drills
_DISTANCE_M = (12.0, 40.0)
# One impact's peak over the noise RMS at the nearest sensor, and its corner frequency.
_PEAK_DB = {"ore_pass": (22.0, 38.0), "drilling": (14.0, 32.0)}
_CORNER_HZ = {"ore_pass": (40.0, 150.0), "drilling": (250.0, 700.0)}
_BLOWS_HZ = (32.0, 65.0)
_AUDIBLE = 0.5  # an impact's peak over the noise RMS


@dataclass(frozen=True, eq=False)
class Activity:
    """`runs_s` has the start and the end of each load that is tipped, or hole that is drilled."""

    kind: str
    impact: Source
    counts_per_volt: float
    runs_s: np.ndarray
    times_s: np.ndarray
    sizes: np.ndarray


class HeardActivity:
    """An activity at one station. All its impacts take the same path, and so look alike."""

    def __init__(
        self, mine: Mine, network: WorkingNetwork, activity: Activity, station: Station
    ) -> None:
        self.activity, self._rate_hz = activity, station.rate_hz
        self._first, volts, (_, self.travel_s) = seismogram(
            mine, activity.impact, station, network.void
        )
        self._wavelet = activity.counts_per_volt * volts
        self.peaks = np.abs(self._wavelet).max(axis=1)

    def is_audible(self, noise_rms: np.ndarray) -> bool:
        return bool((self.peaks > _AUDIBLE * noise_rms).any())

    def counts(self, first: int, count: int) -> np.ndarray | None:
        """`count` samples from number `first`, or None while nothing strikes."""
        lead = self._wavelet.shape[1] - 1
        begin = first - self._first - lead
        span_s = np.array([begin - 1, begin + lead + count]) / self._rate_hz
        low, high = np.searchsorted(self.activity.times_s, span_s)
        if low == high:
            return None
        # An impact that falls between two samples is shared between them.
        places = self.activity.times_s[low:high] * self._rate_hz - begin + 1
        before = places.astype(int)
        sizes, late = self.activity.sizes[low:high], places - before
        train = np.bincount(before, sizes * (1 - late), lead + count + 3)
        train += np.bincount(before + 1, sizes * late, len(train))
        impacts = train[None, 1 : 1 + lead + count].astype(np.float32)
        return signal.oaconvolve(impacts, self._wavelet, axes=1)[:, lead : lead + count]


def day_activities(mine: Mine, network: WorkingNetwork, day: int) -> list[Activity]:
    """The places stay from day to day, and the hours change."""
    order = stream(mine.seed, "activity").permutation(len(network.sensors))
    kinds = list(_PEAK_DB) * round(len(order) / _SENSORS_PER_ORE_PASS)
    return [
        _activity(mine, network, kind, network.sensors[index], day)
        for kind, index in zip(kinds, order, strict=False)
    ]


def _activity(mine: Mine, network: WorkingNetwork, kind: str, near: Station, day: int) -> Activity:
    name = f"{mine.seed}/{kind}/{near.name}"
    rng = stream(name)
    away, blow = (vector / math.hypot(*vector) for vector in rng.standard_normal((2, 3)))
    impact = Source(
        name,
        time_s=0.0,
        position_m=network.void.into_rock(near.position_m + rng.uniform(*_DISTANCE_M) * away),
        magnitude=mine.smallest_magnitude,
        corner_hz=rng.uniform(*_CORNER_HZ[kind]),
        moment_tensor=np.outer(blow, blow),
        type="impact",
    )
    peaks = np.abs(seismogram(mine, impact, near, network.void).volts).max(axis=1)
    over_noise = float((peaks / StationNoise(mine, near, day).rms_counts).max())
    counts_per_volt = 10 ** (rng.uniform(*_PEAK_DB[kind]) / 20) / over_noise
    blows_hz = rng.uniform(*_BLOWS_HZ)

    rng = stream(name, mine.start.toordinal() + day)
    runs_s = day * DAY_S + _runs_s(kind, mine.duration_s, rng)
    trains = [
        _falling_rock(start_s, end_s, rng)
        if kind == "ore_pass"
        else _hammer(start_s, end_s, blows_hz, rng)
        for start_s, end_s in runs_s.tolist()
    ]
    times_s, sizes = np.concatenate([np.empty((2, 0)), *trains], axis=1)
    return Activity(kind, impact, counts_per_volt, runs_s, times_s, sizes)


def _runs_s(kind: str, duration_s: float, rng: np.random.Generator) -> np.ndarray:
    """Work goes on for part of one shift or of both. A recording of any length has two shifts."""
    runs_s = []
    for shift in rng.permutation(2)[: rng.integers(1, 3)].tolist():
        share = rng.uniform(0.12, 0.3)
        time_s = duration_s * (shift / 2 + rng.uniform(0.02, 0.48 - share))
        end_s = time_s + share * duration_s
        while time_s < end_s:
            if kind == "ore_pass":
                length_s, pause_s = rng.uniform(0.8, 4), rng.uniform(1, 3) * (8 + duration_s / 900)
            else:
                length_s, pause_s = rng.uniform(30, 150), rng.uniform(10, 60)
            runs_s.append((time_s, min(time_s + length_s, end_s)))
            time_s += length_s + pause_s
    return np.array(sorted(runs_s))


def _falling_rock(start_s: float, end_s: float, rng: np.random.Generator) -> np.ndarray:
    """The first boulder strikes hardest, and smaller rocks rattle after it."""
    shares = np.sort(np.append(0, rng.random(rng.poisson(25 * (end_s - start_s)))))
    sizes = 0.3 * rng.standard_normal(len(shares)) * np.exp(-2 * shares)
    sizes[0] = 1
    return np.array([start_s + shares * (end_s - start_s), sizes * rng.lognormal(0, 0.5)])


def _hammer(start_s: float, end_s: float, blows_hz: float, rng: np.random.Generator) -> np.ndarray:
    """The rate differs from hole to hole, and a little from blow to blow."""
    period_s = rng.uniform(0.95, 1.05) / blows_hz
    steps_s = period_s * rng.normal(1, 0.015, int((end_s - start_s) / period_s))
    times_s = start_s + np.cumsum(steps_s) - steps_s
    return np.array([times_s, rng.lognormal(0, 0.2, len(times_s)) * rng.uniform(0.7, 1.2)])
