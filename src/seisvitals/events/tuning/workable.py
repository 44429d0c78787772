"""Which fixed levels a mine could enter for a sensor, and why there may be none."""

import numpy as np

from seisvitals._core.arrays import Flags
from seisvitals.events.tuning.errors import LEVELS, Errors
from seisvitals.events.tuning.majority import HIGHEST_LEVEL

# Any nearer to the off level, a trigger chatters on and off.
_OVER_OFF = 1.25
_FEWEST_FALSE, _TOLERATED_PER_H = 10, 10.0
_FEWEST_EVENTS, _MOST_MISSED = 10, 0.5


def in_range(off_level: float, highest: float = HIGHEST_LEVEL) -> Flags:
    """For each of `LEVELS`. The lowest that clears the off level always is."""
    clears = _OVER_OFF * off_level <= LEVELS
    return clears & (max(highest, LEVELS[np.argmax(clears)]) >= LEVELS)


def floods(errors: Errors) -> Flags:
    """Where most triggers would be false, and too many to put up with."""
    tolerated = max(errors.events, _FEWEST_FALSE, _TOLERATED_PER_H * errors.hours)
    return errors.false > tolerated


def workable_place(errors: Errors, allowed: Flags) -> int | None:
    """The best of the allowed places in `LEVELS` that is no flood, unless it misses most events.

    A lower level would then be no cure: it would only trade the misses for more false triggers.
    """
    if not (quiet := allowed & ~floods(errors)).any():
        return None
    place = errors.best(quiet)
    misses_most = errors.missed[place] > _MOST_MISSED * errors.events
    return None if misses_most and errors.events >= _FEWEST_EVENTS else place


def why_none_works(errors: Errors, allowed: Flags) -> str:
    if not (quiet := allowed & ~floods(errors)).any():
        place = int(np.flatnonzero(allowed)[-1])
        return (
            f"Repair first: even at a level of {LEVELS[place]:.3g} it would fire"
            f" {errors.false[place] / errors.hours:,.0f} times an hour without its neighbours."
        )
    place = errors.best(quiet)
    return (
        f"Repair first: even at its best level, {LEVELS[place]:.3g}, it would miss"
        f" {100 * errors.missed[place] / errors.events:.0f}% of its neighbours' events."
        " It is noisy or weak, unless it lies far from them."
    )
