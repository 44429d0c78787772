"""The events of a simulated mine."""

from dataclasses import dataclass

import numpy as np

from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import Network
from seisvitals.simulation.seeds import stream

MAGNITUDE_RANGE = 3.5
_SCATTERED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Event:
    name: str
    time_s: float
    position_m: np.ndarray
    magnitude: float
    corner_hz: float
    moment_tensor: np.ndarray


def day_events(mine: Mine, network: Network, day: int) -> list[Event]:
    """A Poisson sequence, in order of time, that depends only on the mine and the date."""
    name = f"{mine.seed}/{mine.start.toordinal() + day}"
    rng = stream(name, "times")
    count = rng.poisson(mine.events_per_h * mine.duration_s / 3600)
    times_s = np.sort(rng.uniform(0, mine.duration_s, count)).round(6)
    return draw_events(mine, network, day * DAY_S + times_s, name)


def draw_events(mine: Mine, network: Network, times_s: np.ndarray, name: str) -> list[Event]:
    """Double couples with Gutenberg-Richter moment magnitudes, around the working areas."""
    rng = stream(name, "events")
    count = len(times_s)
    positions_m = event_positions_m(network, count, rng)

    truncation = 1 - 10 ** (-mine.b_value * MAGNITUDE_RANGE)
    excess = (-np.log10(1 - truncation * rng.random(count)) / mine.b_value).round(2)
    # Constant stress drop, give or take a factor of two.
    corners_hz = mine.corner_hz * 10 ** (-0.5 * excess + 0.1 * rng.standard_normal(count))

    normals = _unit(rng.standard_normal((count, 3)))
    slips = _unit(np.cross(normals, rng.standard_normal((count, 3))))
    couples = normals[:, :, None] * slips[:, None, :]
    tensors = couples + couples.transpose(0, 2, 1)
    return [
        Event(
            f"{name}/{index}",
            float(times_s[index]),
            positions_m[index],
            mine.smallest_magnitude + float(excess[index]),
            float(corners_hz[index]),
            tensors[index],
        )
        for index in range(count)
    ]


def event_positions_m(network: Network, count: int, rng: np.random.Generator) -> np.ndarray:
    areas = rng.choice(len(network.area_weights), count, p=network.area_weights)
    reach = np.where(rng.random((count, 1)) < _SCATTERED_SHARE, 3.0, 1.0)
    scatter_m = rng.standard_normal((count, 3)) * network.area_spread_m * reach
    return (network.area_centres_m[areas] + scatter_m).round(1)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
