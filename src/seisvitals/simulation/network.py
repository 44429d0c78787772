"""What stays the same from day to day: sensors, their sites, and the working areas."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from seisvitals.simulation.seeds import stream

if TYPE_CHECKING:
    from seisvitals.simulation.mine import Mine

NETWORK_CODE = "XX"
_SHAPES = {"volume": (1.0, 0.8, 0.6), "tabular": (1.0, 0.9, 0.04), "elongated": (1.0, 0.2, 0.12)}
_CENTRE_M = np.array([5000.0, 3000.0, -1000.0])


@dataclass(frozen=True, eq=False)
class Sensor:
    """A geophone. Its axes E, N and Z point along x, y and z; the arrays have a value per axis."""

    name: str
    position_m: np.ndarray
    rate_hz: int
    axes: tuple[str, ...]
    kind: str
    natural_hz: float
    signal_gain: np.ndarray
    noise_gain: np.ndarray
    offset_counts: np.ndarray
    faint_mains_db: float | None  # over the noise in one hertz
    outlying: bool

    def channel(self, axis: str) -> str:
        """The SEED channel code, whose first letter follows the rate."""
        band = "EDGJ"[sum(self.rate_hz >= edge for edge in (250, 1000, 5000))]
        return f"{band}P{axis}"


@dataclass(frozen=True, eq=False)
class Network:
    sensors: tuple[Sensor, ...]
    area_centres_m: np.ndarray
    area_spread_m: np.ndarray
    area_weights: np.ndarray


def build_network(mine: "Mine") -> Network:
    rng = stream(mine.seed, "network")
    size_m = mine.extent_m * np.array(_SHAPES[mine.geometry])
    positions_m = _spread_out(mine.sensors, size_m, rng)
    if mine.outlying_sensor:
        positions_m[-1] = mine.extent_m * np.array([3.0, 1.5, 0.0])

    def chosen(share: float) -> np.ndarray:
        return rng.permutation(mine.sensors) < round(share * mine.sensors)

    uniaxial = chosen(mine.uniaxial_share)
    second_kind = chosen(mine.second_kind_share)
    hums = chosen(mine.faint_mains_share)
    rate_turns = rng.permutation(mine.sensors) % len(mine.rates_hz)

    sensors = []
    for index in range(mine.sensors):
        site = stream(mine.seed, "site", index)
        axes = ("Z",) if uniaxial[index] else ("E", "N", "Z")
        gain_db = mine.second_kind_gain_db if second_kind[index] else 0.0
        # A soft site amplifies noise as well as events, so the two levels are correlated.
        signal_db, own_db = mine.site_spread_db * site.standard_normal(2).clip(-2, 2)
        noise_db = 0.5 * signal_db + 0.85 * own_db
        axis_db = 0.3 * mine.site_spread_db * site.standard_normal((2, len(axes))).clip(-2, 2)
        offsets = site.standard_normal(len(axes)) * mine.noise_counts * 10 ** site.uniform(0, 2)
        sensors.append(
            Sensor(
                name=f"S{index + 1:0{max(2, len(str(mine.sensors)))}d}",
                position_m=(_CENTRE_M + positions_m[index]).round(1),
                rate_hz=int(mine.rates_hz[rate_turns[index]]),
                axes=axes,
                kind="geophone_4.5hz" if second_kind[index] else "geophone_14hz",
                natural_hz=4.5 if second_kind[index] else 14.0,
                signal_gain=10 ** ((gain_db + signal_db + axis_db[0]) / 20),
                noise_gain=10 ** ((gain_db + noise_db + axis_db[1]) / 20),
                offset_counts=offsets.round(),
                faint_mains_db=site.uniform(-8, 3) if hums[index] else None,
                outlying=mine.outlying_sensor and index == mine.sensors - 1,
            )
        )

    areas = stream(mine.seed, "areas")
    network = Network(
        tuple(sensors),
        area_centres_m=_CENTRE_M + _spread_out(mine.working_areas, 0.7 * size_m, areas),
        area_spread_m=np.minimum(0.06 * mine.extent_m, 0.4 * size_m),
        area_weights=areas.dirichlet(np.full(mine.working_areas, 4.0)),
    )
    if not mine.working:
        return network
    from seisvitals.simulation._working.stations import equip  # which builds on this module

    return equip(mine, network)


def _spread_out(count: int, size_m: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Random points in a box, each the most isolated of a few tries: nobody drills twice."""
    tries = rng.uniform(-0.5, 0.5, (count, 4, 3)) * size_m
    points = tries[:, 0].copy()
    for index in range(1, count):
        nearest = np.linalg.norm(tries[index, :, None] - points[:index], axis=2).min(axis=1)
        points[index] = tries[index, nearest.argmax()]
    return points
