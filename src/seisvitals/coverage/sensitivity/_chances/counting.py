"""The chance that enough sensors record an event, given each one's own chance.

`chances` has the sensors on its first axis.
"""

import numpy as np

from seisvitals._core.arrays import Floats


def at_least(chances: Floats, count: int) -> Floats:
    exactly, enough = _none_yet(chances, count), np.zeros_like(chances[0])
    for chance in chances:
        enough += exactly[-1] * chance
        exactly = _with_sensor(exactly, chance)
    return enough


def decisive(chances: Floats, count: int) -> Floats:
    """For each sensor, the chance that the others fall short of `count` by exactly one."""
    earlier = [_none_yet(chances, count)]
    for chance in chances[:-1]:
        earlier.append(_with_sensor(earlier[-1], chance))
    later, shares = earlier[0], np.empty_like(chances)
    for k in reversed(range(len(chances))):
        shares[k] = np.einsum("k...,k...->...", earlier[k], later[::-1])
        later = _with_sensor(later, chances[k])
    return shares


def _none_yet(chances: Floats, count: int) -> Floats:
    """The chances of exactly 0 to `count` - 1 records, from no sensors."""
    exactly = np.zeros((count, *chances.shape[1:]), chances.dtype)
    exactly[0] = 1
    return exactly


def _with_sensor(exactly: Floats, chance: Floats) -> Floats:
    moved = exactly * chance
    exactly = exactly - moved
    exactly[1:] += moved[:-1]
    return exactly
