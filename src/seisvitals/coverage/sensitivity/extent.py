"""Where the mine is, judged so that wild locations have no say."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals.coverage.sensitivity.cells import cell_numbers
from seisvitals.coverage.sensitivity.distance import nth_distance_m, positions_m

_SAMPLE = 50_000
_FENCE_QUARTILE_RANGES, _WHISKER_QUARTILE_RANGES = 3, 1.5
_BUSY_SHARE, _FEWEST_BUSY = 0.01, 20
# As shares of the network's diameter. Little lies above a network but air.
_REACH, _REACH_UP = 0.5, 0.1
_FAR, _DOUBTFUL = 2.0, 0.4
_REMOTE_SENSOR = 5
_FOOT_M = 0.3048
_MISTAKES = {
    "x and y seem to be swapped in one of them": lambda points: points[:, [1, 0, 2]],
    "z seems to be a depth in one and an elevation in the other": lambda p: p * (1, 1, -1),
    "{} to be in feet": lambda points: points * _FOOT_M,
    "the sensors seem to be in feet": lambda points: points / _FOOT_M,
    "{} to be in kilometres": lambda points: points * 1000,
}
_RECENT, _FEWEST_RECENT = pd.Timedelta(days=90), 1000
_MOST_ACTIVE_POINTS, _SMALLEST_CUBE_M = 3000, 10.0


def network_box(sensors_m: Floats) -> Box:
    """Around the sensors, but for a regional station or a mistyped one."""
    distance = np.linalg.norm(sensors_m - np.median(sensors_m, axis=0), axis=1)
    near = sensors_m[distance <= _REMOTE_SENSOR * np.percentile(distance, 75)]
    return Box.around(near)


def other_frame(points_m: Floats, sensors_m: Floats, what: str = "events") -> str | None:
    """Why the points and the sensors seem to be in different coordinates, if they do."""
    points, diameter = _sample(points_m, 2000), _diameter_m(network_box(sensors_m))

    def gap_m(points: Floats) -> float:
        return float(np.median(nth_distance_m(points, sensors_m, 1)))

    gap = gap_m(points)
    spread = float(np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)))
    is_a_dot = 0 < spread < diameter / 500
    gaps = {mistake: gap_m(undo(points)) for mistake, undo in _MISTAKES.items()}
    mistake = min(gaps, key=gaps.__getitem__)
    closer = min(gap / 2.5, _FAR * diameter)
    is_explained = (gap > _DOUBTFUL * diameter or is_a_dot) and gaps[mistake] < closer
    if not is_explained and gap <= _FAR * diameter:
        return None
    events, sensors = (
        ", ".join(f"{value:.0f}" for value in np.median(each, axis=0))
        for each in (points, sensors_m)
    )
    seems = "the catalogue seems" if what == "events" else f"the {what} seem"
    return (
        f"the {what} lie around ({events}), typically {gap:,.0f} m from the nearest sensor, but "
        f"the network is {diameter:,.0f} m across and lies around ({sensors})"
        + f"; {mistake.format(seems)}"
        * is_explained
    )


def frame_doubt(points_m: Floats, sensors_m: Floats, what: str, origin: object) -> str | None:
    """A warning, for points that could be meant as they are. `origin` is their file or option."""
    if not (why := other_frame(points_m, sensors_m, what)):
        return None
    return f"{origin}: {why}. Check that both are in the same coordinates and unit, with z up."


def plausible_box(points_m: Floats, sensors_m: Floats) -> Box:
    """A location outside is wild: far from the other events, and far outside the network."""
    first, third = np.percentile(_sample(points_m), [25, 75], axis=0)
    fence, network = _FENCE_QUARTILE_RANGES * (third - first), network_box(sensors_m)
    diameter = _diameter_m(network)
    return Box(
        np.minimum(first - fence, network.low - _REACH * diameter),
        np.maximum(third + fence, network.high + np.array([_REACH, _REACH, _REACH_UP]) * diameter),
    )


def map_box(points_m: Floats, sensors_m: Floats) -> Box:
    """Around the network, the bulk of the events, and any busy place that lies apart from both."""
    points, network = _sample(points_m), network_box(sensors_m)
    points = points[plausible_box(points, sensors_m).holds(points)]
    low, first, third, high = np.percentile(points, [1, 25, 75, 99], axis=0)
    whisker = _WHISKER_QUARTILE_RANGES * (third - first)
    bulk = np.maximum(low, first - whisker), np.minimum(high, third + whisker)
    numbers = cell_numbers(points, _diameter_m(network) / 10)
    busy = points[np.bincount(numbers)[numbers] >= max(_BUSY_SHARE * len(points), _FEWEST_BUSY)]
    held = np.vstack([network.low, network.high, *bulk, busy.clip(low, high)])
    box = Box.around(held)
    return box.widened(0.02 * _diameter_m(box))


def recent(events: pd.DataFrame, time: pd.Timestamp) -> pd.DataFrame:
    """The last 90 days of events before `time`, or more if those are few.

    Later events serve only for a time before the whole catalogue.
    """
    last = int(events["time"].searchsorted(time, "right")) or min(_FEWEST_RECENT, len(events))
    first = int(events["time"].searchsorted(events["time"].iloc[last - 1] - _RECENT))
    return events.iloc[max(min(first, last - _FEWEST_RECENT), 0) : last]


def active_volume(events: pd.DataFrame) -> tuple[Floats, Floats]:
    """A few thousand points that stand for the events, and the share of them that each holds."""
    points, size_m = _sample(positions_m(events)), _SMALLEST_CUBE_M
    while (numbers := cell_numbers(points, size_m)).max() >= _MOST_ACTIVE_POINTS:
        size_m *= 1.5
    counts = np.bincount(numbers)
    centres = np.column_stack([np.bincount(numbers, values) / counts for values in points.T])
    return centres.round(1), counts / counts.sum()


def busiest_place(points_m: Floats, size_m: float) -> Floats:
    """The middle of the events within `size_m` of the cube that holds most."""
    points = _sample(points_m)
    numbers = cell_numbers(points, size_m)
    centre = points[numbers == np.bincount(numbers).argmax()].mean(axis=0)
    return np.median(points[(np.abs(points - centre) <= size_m).all(axis=1)], axis=0)


def _diameter_m(box: Box) -> float:
    return max(box.diagonal_m, 1.0)


def _sample(points: Floats, most: int = _SAMPLE) -> Floats:
    if len(points) <= most:
        return points
    return points[np.random.default_rng(0).choice(len(points), most, replace=False)]
