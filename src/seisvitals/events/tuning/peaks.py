"""Every sensor's STA/LTA through the day, on one grid of time and in one byte a cell."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.arrays import Floats, Integers, distances_m
from seisvitals._core.compiled import compiled
from seisvitals._core.spans import NS

Bytes = NDArray[np.uint8]

STEP_DB = 0.25
NO_DATA, TOP = 0, 255
SHORTEST_CELL_NS = NS // 4


def to_steps(ratio: Floats | float) -> Floats:
    return np.asarray(10 / STEP_DB * np.log10(ratio))


def to_ratio(steps: Floats | Integers | float) -> Floats:
    return np.asarray(10 ** (np.asarray(steps) * STEP_DB / 10))


@dataclass(frozen=True)
class Peaks:
    steps: Bytes
    """Sensors by cells: the highest ratio on any axis in steps of `STEP_DB`, or `NO_DATA`."""
    start_ns: int
    cell_ns: int

    @classmethod
    def blank(cls, sensors: int, start_ns: int, end_ns: int, cell_ns: int) -> "Peaks":
        cells = (end_ns - start_ns) // cell_ns + 2
        return cls(np.zeros((sensors, cells), np.uint8), start_ns, cell_ns)

    @property
    def cell_s(self) -> float:
        return self.cell_ns / NS

    def add(self, row: Bytes, start_ns: int, tick_ns: float, steps: Floats) -> None:
        """Raise a row of this grid to one axis's ratios, which are NaN without data."""
        first = (start_ns - self.start_ns) / self.cell_ns
        _add(row, first, tick_ns / self.cell_ns, steps.astype(np.float32, copy=False))

    def cell_of(self, times_ns: Integers) -> Integers:
        return np.clip((times_ns - self.start_ns) // self.cell_ns, 0, self.steps.shape[1] - 1)

    def highest(self, sensors: Integers, from_ns: Integers, to_ns: Integers) -> Integers:
        """Each sensor's peak in its span, and in the cell either side: a tick may straddle two."""
        first, last = self.cell_of(from_ns) - 1, self.cell_of(to_ns) + 1
        return _highest(self.steps, sensors.astype(np.int64), first, last)

    def reach(self, positions_m: Floats, slowest_m_s: float) -> Integers:
        """Sensors by sensors: how many cells apart one wave can show on the two."""
        apart_m = distances_m(positions_m, positions_m)
        cells = np.ceil(apart_m / slowest_m_s / self.cell_s - 0.25) + 1
        return np.asarray(np.minimum(cells, self.steps.shape[1]), np.int64)


@compiled
def peak_between(row: Bytes, first: int, last: int) -> int:
    highest = 0
    for cell in range(max(first, 0), min(last + 1, len(row))):
        highest = max(highest, int(row[cell]))
    return highest


@compiled
def level_before(row: Bytes, cell: int) -> int:
    """A detection begins at `cell` for the levels from this up to the cell's own value.

    A second rise within two cells is the same detection: the S wave after the P.
    """
    return max(int(row[cell - 1]) if cell > 0 else 0, int(row[cell - 2]) if cell > 1 else 0)


@compiled
def _add(row: Bytes, first: float, tick: float, steps: Floats) -> None:
    for k in range(len(steps)):
        if np.isnan(steps[k]):
            continue
        value = int(min(max(steps[k] + 0.5, 1), TOP))
        begin = int(first + k * tick + 0.5)
        for cell in range(max(begin, 0), max(int(first + (k + 1) * tick + 0.5), begin + 1)):
            if cell < len(row):
                row[cell] = max(row[cell], value)


@compiled
def _highest(steps: Bytes, sensors: Integers, first: Integers, last: Integers) -> Integers:
    found = np.empty(len(sensors), np.int64)
    for k in range(len(sensors)):
        found[k] = peak_between(steps[sensors[k]], first[k], last[k])
    return found
