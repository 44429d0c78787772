"""MajorityRules (Peterson et al.): each sensor's level follows its neighbours' votes.

A sensor that missed what the majority saw goes down, one that fired against it goes up, and one
that agrees goes down slightly. Levels here are in the steps of `Peaks`.
"""

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.compiled import compiled
from seisvitals._core.spans import HOUR_S
from seisvitals.events.tuning.confidence import STRETCH, noise_level
from seisvitals.events.tuning.peaks import (
    STEP_DB,
    Bytes,
    Peaks,
    level_before,
    peak_between,
    to_steps,
)
from seisvitals.events.tuning.votes import EVENT_START, QUIET, ROUND, UNJUDGED, Verdicts, event_peak

LOWEST_LEVEL, HIGHEST_LEVEL = 1.5, 100.0

_NEAR_STEPS, _FAR_WEIGHT = 1.0 / STEP_DB, 0.1
_CEILING_CHANCE, _LEAST_ROOM = 3e-4, 0.03
# False detections thin out quickly above a level, and misses only slowly below it. With equal
# steps, the many misses that no small move would mend hold the level too low.
_FOR_A_MISS = 0.5
_HIGHEST_CEILING_STEPS = 3.0 / STEP_DB
# Agreeing costs haste² steps an hour. Haste grows by one an hour, and firing alone cuts it.
_MOST_HASTE, _BRAKE, _MOST_FOR_AGREEING = 20.0, 0.4, 0.5


def majority_rules(
    peaks: Peaks, noise: Floats, verdicts: Verdicts, start_level: float, step_db: float = 1.0
) -> Floats:
    """Sensors by rounds: the level at each round's end. `noise` is from `fit_noise`."""
    start, step = float(to_steps(start_level)), step_db / STEP_DB
    lowest, highest = to_steps(np.array([LOWEST_LEVEL, HIGHEST_LEVEL]))
    bounds = min(lowest, start), max(highest, start)
    round_h = ROUND * peaks.cell_s / HOUR_S
    return _replay(peaks.steps, noise, *verdicts, start, step, *bounds, round_h)


@compiled
def _replay(
    steps: Bytes,
    noise: Floats,
    marks: Bytes,
    deaf: Flags,
    start: float,
    step: float,
    lowest: float,
    highest: float,
    round_h: float,
) -> Floats:
    levels = np.empty(deaf.shape, np.float32)
    for k in range(len(steps)):
        row, own_marks = steps[k], marks[k]
        level, haste, ceiling = start, _MOST_HASTE, 0.0
        for first in range(0, len(row), ROUND):
            if first % STRETCH == 0:
                # Where events never pause they pass for noise, but not for so steep a wall of it.
                ceiling = min(
                    noise_level(noise, k, first, _CEILING_CHANCE),
                    noise_level(noise, k, first, 1.0) + _HIGHEST_CEILING_STEPS,
                )
            is_deaf = deaf[k, first // ROUND]
            for cell in range(first, min(first + ROUND, len(row))):
                if own_marks[cell] == EVENT_START and not is_deaf:
                    peak = event_peak(row, own_marks, cell)
                    if peak <= level:
                        level -= _FOR_A_MISS * step * _room(level - ceiling) * _weight(level - peak)
                elif row[cell] > level >= level_before(row, cell) and own_marks[cell] == QUIET:
                    weight = _weight(peak_between(row, cell, cell + 1) - level)
                    level = min(level + step * weight, highest)
                    haste = max(haste * (1 - _BRAKE * np.sqrt(weight)), 1.0)
            if own_marks[first] != UNJUDGED:
                level -= step * _room(level - ceiling) * min(haste**2 * round_h, _MOST_FOR_AGREEING)
                haste = min(haste + round_h, _MOST_HASTE)
            # A deaf sensor would miss everything at any level, so it is held at its start.
            level = max(level, start if is_deaf else lowest)
            levels[k, first // ROUND] = level
    return levels


@compiled
def _room(over_noise: float) -> float:
    """Just above the noise, a step down brings far more false detections than it finds events."""
    return min(max(over_noise / _NEAR_STEPS, _LEAST_ROOM), 1.0)


@compiled
def _weight(distance: float) -> float:
    """An error counts most where a small move would have prevented it."""
    return max(1 / (1 + (distance / _NEAR_STEPS) ** 2), _FAR_WEIGHT)
