"""A sensor's false and missed detections at every fixed level, by its neighbours' verdicts."""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals._core.spans import HOUR_S
from seisvitals.events.tuning.majority import HIGHEST_LEVEL, LOWEST_LEVEL
from seisvitals.events.tuning.peaks import (
    NO_DATA,
    STEP_DB,
    TOP,
    Bytes,
    Peaks,
    level_before,
    to_ratio,
    to_steps,
)
from seisvitals.events.tuning.votes import EVENT_START, QUIET, UNJUDGED, Verdicts, event_peak

LEVELS = to_ratio(np.arange(TOP + 1) + 0.5)
"""The levels that the counts are for. Each lies between two steps."""
_TUNABLE = (LEVELS >= LOWEST_LEVEL) & (LEVELS <= HIGHEST_LEVEL)
_STUCK_CELLS = 8  # a trigger that stays on counts again this often
_SMOOTHING = np.array([1, 2, 3, 2, 1]) / 9
# A higher level also loses events too weak for a vote, so each decibel has a price in errors.
_SHARE_PER_DB, _ERRORS_PER_DB_H = 0.01, 0.5


class Errors(NamedTuple):
    false: Integers
    missed: Integers
    events: int
    hours: float
    """The time in which the sensor had data and its neighbours could vote."""

    @property
    def total(self) -> Integers:
        return self.false + self.missed

    def best(self, among: Flags = _TUNABLE) -> int:
        """The place in `LEVELS` with the fewest errors."""
        smooth: Floats = np.convolve(np.pad(self.total, 2, "edge"), _SMOOTHING, "valid")
        per_db = max(_SHARE_PER_DB * self.events, _ERRORS_PER_DB_H * max(self.hours, 1))
        cost = smooth + per_db * STEP_DB * np.arange(len(smooth))
        return int(np.argmin(np.where(among, cost, np.inf)))


def place_of(level: float) -> int:
    """The place in `LEVELS` at which the same cells fire as at `level`."""
    return int(np.clip(to_steps(level), 0, TOP))


def errors_by_sensor(peaks: Peaks, verdicts: Verdicts) -> list[Errors]:
    return [
        count_errors(*rows, peaks.cell_s) for rows in zip(peaks.steps, verdicts.marks, strict=True)
    ]


def count_errors(row: Bytes, marks: Bytes, cell_s: float) -> Errors:
    """`row` is the sensor's in `Peaks`, and `marks` its row in `Verdicts`."""
    false_changes, event_peaks, cells = _count(row, marks)
    # A lower level can run two detections into one, and is no better for that.
    false = np.maximum.accumulate(np.cumsum(false_changes)[::-1])[::-1]
    return Errors(false, np.cumsum(event_peaks), int(event_peaks.sum()), cells * cell_s / HOUR_S)


@compiled
def _count(row: Bytes, marks: Bytes) -> tuple[Integers, Integers, int]:
    false_changes, event_peaks = np.zeros(TOP + 1, np.int64), np.zeros(TOP + 1, np.int64)
    cells = quiet_cells = 0
    for cell in range(len(row)):
        peak = int(row[cell])
        cells += marks[cell] != UNJUDGED and peak != NO_DATA
        if marks[cell] == QUIET:
            quiet_cells += 1
            before = level_before(row, cell) if quiet_cells % _STUCK_CELLS else 0
            false_changes[min(before, peak)] += 1
            false_changes[peak] -= 1
        elif marks[cell] == EVENT_START:
            event_peaks[event_peak(row, marks, cell)] += 1
    return false_changes, event_peaks, cells
