"""The events and the blasts of a working mine."""

from dataclasses import dataclass, replace

import numpy as np

from seisvitals.simulation._working.stations import WorkingNetwork
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.seismicity import Event, day_events, draw_events

_FIRING_TIMES = (0.27, 0.77)  # shares of the recording: the ends of two shifts
_AFTERSHOCK_SHARE = 0.15
_OMORI_DELAY = 0.005  # of the recording


@dataclass(frozen=True, eq=False)
class Source(Event):
    """A blast fires a hole at each of `delays_s`, and `magnitude` is that of one hole."""

    type: str = "earthquake"
    delays_s: tuple[float, ...] = (0.0,)

    @property
    def moment_n_m(self) -> float:
        return 10 ** (1.5 * self.magnitude + 9.1)


def day_sources(mine: Mine, network: WorkingNetwork, day: int) -> list[Source]:
    """In order of time. Some of the day's events follow the blasts, near them."""
    name = f"{mine.seed}/{mine.start.toordinal() + day}/blasts"
    rng = stream(name)
    events = as_sources(network, day_events(mine, network, day))
    shares = np.repeat(_FIRING_TIMES, rng.integers(1, 3, len(_FIRING_TIMES)))
    shares = shares + rng.uniform(-0.02, 0.02, len(shares))
    times_s = (day * DAY_S + shares * mine.duration_s).round(6)
    places = as_sources(network, draw_events(mine, network, times_s, name))
    blasts = [_blast(mine, place, rng) for place in places]
    for index in np.flatnonzero(rng.random(len(events)) < _AFTERSHOCK_SHARE):
        blast = blasts[rng.integers(len(blasts))]
        # Omori's law with p = 1, until the recording ends.
        delay_s, left_s = _OMORI_DELAY * mine.duration_s, day * DAY_S + mine.duration_s
        after_s = delay_s * ((1 + (left_s - blast.time_s) / delay_s) ** rng.random() - 1)
        place_m = blast.position_m + 0.5 * network.area_spread_m * rng.standard_normal(3)
        events[index] = replace(
            events[index],
            time_s=round(blast.time_s + after_s, 6),
            position_m=network.void.into_rock(place_m),
        )
    return sorted([*events, *blasts], key=lambda source: source.time_s)


def as_sources(network: WorkingNetwork, events: list[Event]) -> list[Source]:
    return [
        replace(Source(**vars(event)), position_m=network.void.into_rock(event.position_m))
        for event in events
    ]


def _blast(mine: Mine, place: Source, rng: np.random.Generator) -> Source:
    """Explosions push outwards. The rock that breaks with them adds a little shear."""
    holes, step_s = rng.integers(4, 16), rng.uniform(0.025, 0.1)
    delays_s = np.cumsum(step_s * rng.uniform(0.85, 1.15, holes - 1))
    return replace(
        place,
        type="blast",
        magnitude=round(mine.smallest_magnitude + rng.uniform(0.8, 1.8), 2),
        corner_hz=mine.corner_hz * rng.uniform(0.5, 1.0),
        moment_tensor=np.eye(3) + 0.15 * place.moment_tensor,
        delays_s=(0.0, *delays_s.tolist()),
    )
