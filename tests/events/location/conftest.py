from dataclasses import dataclass

import numpy as np
import pytest

from seisvitals.events.location.onsets import Onsets, collect_onsets


@dataclass(frozen=True)
class PickedDay:
    onsets: Onsets
    sources_m: np.ndarray
    velocity_m_s: float


def picked_day(
    seed,
    *,
    sensors=12,
    events=60,
    size_m=(900, 800, 400),
    areas=3,
    s_share=0.3,
    uneven=0.0,
    clocks=None,
    only_s=(),
    slow_site_s=0.0,
    remote=False,
):
    """Simulated onsets over an hour: P or S, 1 ms of error, one in 20 wrong and one in 10 absent.

    `clocks` gives sensors an offset, or a function of the share of the hour that has passed.
    `uneven` is the scatter of the velocity between sensors, and half that between paths.
    """
    rng = np.random.default_rng(seed)
    size_m, shape = np.array(size_m, float), (events, sensors)
    places = rng.uniform(0, size_m, (sensors, 3))
    places[0] += remote * 4 * size_m
    centres = rng.uniform(0.2, 0.8, (areas, 3)) * size_m
    sources = centres[rng.integers(areas, size=events)] + rng.normal(0, 0.06, (events, 3)) * size_m
    velocity, origins = rng.uniform(3800, 6000), np.sort(rng.uniform(0, 3600, events))
    travel = np.linalg.norm(sources[:, None] - places, axis=2) / velocity
    travel *= 1 + uneven * (rng.normal(size=sensors) + rng.normal(size=shape) / 2)
    travel[:, 0] += slow_site_s
    is_s = rng.random(shape) < s_share
    is_s[:, list(only_s)] = True
    times = travel * np.where(is_s, 1.7, 1) + rng.normal(0, 0.001, shape)
    times += (rng.random(shape) < 0.05) * rng.uniform(-0.05, 0.15, shape)
    event, sensor = np.indices(shape)
    number = event.copy()
    for k, offset in (clocks or {}).items():
        offset = offset(origins / 3600) if callable(offset) else np.full(events, offset)
        times[:, k] += offset
        number[np.abs(offset) > 0.4, k] = -1
    columns = {
        "shows": rng.random(shape) > 0.1,
        "onset_ns": ((origins[:, None] + times) * 1e9).astype(np.int64),
        "sensor": sensor,
        "event": number,
        "activation": event * sensors + sensor,
        "rate_hz": np.full(shape, 2000.0),
        "peak_db": rng.normal(np.where(is_s, 13, 20), 6),
        "noise_db": np.zeros(shape),
    }
    columns = {name: values.ravel() for name, values in columns.items()}
    onsets = collect_onsets(columns, (origins * 1e9).astype(np.int64), places)
    return PickedDay(onsets, sources, velocity)


@pytest.fixture(scope="session")
def picked():
    return picked_day
