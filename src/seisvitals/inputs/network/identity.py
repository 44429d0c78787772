"""Whether two lists of sensors are of one network. Names cannot tell: many mines have an S01."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box

Places = Sequence[tuple[str, float, float, float]]
"""A sensor's name, x, y and z. One that was moved comes once for each place."""

_FEWEST_SHARED = 3
# A new survey may move a sensor by this share of the network's size, or by this much.
_SAME_SHARE, _SAME_M = 0.05, 10.0


def places_of(table: pd.DataFrame) -> Places:
    return list(table[["sensor", "x", "y", "z"]].itertuples(index=False, name=None))


def is_same_network(one: Places, other: Places) -> bool:
    """Whether several sensors have the same name, and about the same place, in both."""
    names, offsets_m = _offsets_m(one, other)
    fewest = min(_FEWEST_SHARED, *(len({name for name, *_ in places}) for places in (one, other)))
    return bool(names) and len(set(np.array(names)[_is_small(offsets_m, one)])) >= fewest


def share_a_sensor(one: Places, other: Places) -> bool:
    """Whether any sensor has the same name and place in both.

    All may be shifted alike, since the origin of a table in degrees moves with its sensors.
    """
    names, offsets_m = _offsets_m(one, other)
    return bool(names) and any(
        _is_small(offsets_m - shift_m, one).any() for shift_m in (0, np.median(offsets_m, axis=0))
    )


def _offsets_m(one: Places, other: Places) -> tuple[list[str], Floats]:
    """The offset between each two places that have the same name."""
    known = defaultdict(list)
    for name, *place in other:
        known[name].append(place)
    pairs = [(name, place, other_place) for name, *place in one for other_place in known[name]]
    ends_m = np.array([ends for _, *ends in pairs], float).reshape(-1, 2, 3)
    return [name for name, *_ in pairs], ends_m[:, 0] - ends_m[:, 1]


def _is_small(offsets_m: Floats, network: Places) -> Flags:
    size_m = Box.around(np.array([place for _, *place in network], float)).diagonal_m
    return np.asarray(np.linalg.norm(offsets_m, axis=1) <= max(_SAME_SHARE * size_m, _SAME_M))
