"""When a fault acts. Any stretch of time can be asked for, in any order, with the same answer."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from seisvitals.simulation.faults import Fault
from seisvitals.simulation.seeds import stream

LONGEST_BURST_S = 2.5
_PER_CHUNK = 64


class Burst(NamedTuple):
    """One burst, spike or knock. `chance` is uniform on [0, 1), to vary its size and sign."""

    start_s: float
    duration_s: float
    chance: float


def bursts(name: str, period_s: float, epoch_s: float, start_s: float, end_s: float) -> list[Burst]:
    """The bursts of a Poisson process that begin in [start_s, end_s) after `epoch_s`."""
    chunk_s = math.ceil(period_s * _PER_CHUNK)
    begun = []
    for chunk in range(int((epoch_s + start_s) // chunk_s), int((epoch_s + end_s) // chunk_s) + 1):
        draws = _poisson_chunk(name, chunk, chunk_s / period_s)
        times_s = (chunk * chunk_s - epoch_s) + draws[0] * chunk_s
        for index in np.flatnonzero((times_s >= start_s) & (times_s < end_s)):
            duration_s = LONGEST_BURST_S * 10 ** -(0.8 * draws[1, index])
            begun.append(Burst(float(times_s[index]), float(duration_s), float(draws[2, index])))
    return sorted(begun)


def fault_bursts(
    fault: Fault, seed: int, epoch_s: float, start_s: float, end_s: float
) -> list[Burst]:
    """A fault's bursts or spikes, shared by all the axes that it affects."""
    name = f"{seed}/{fault.sensor}/{fault.cause}/{fault.variant}"
    start_s, end_s = max(start_s, fault.start_s), min(end_s, fault.stop_s)
    return bursts(name, fault.period_s, epoch_s, start_s, end_s) if start_s < end_s else []


def spells(
    fault: Fault, seed: int, epoch_s: float, start_s: float, end_s: float
) -> list[tuple[float, float]]:
    """Stretches that cover `strength` of the time: one a period, of varied length and place."""
    start_s, end_s = max(start_s, fault.start_s), min(end_s, fault.stop_s)
    if start_s >= end_s:
        return []
    period_s = fault.period_s
    stretches_s = []
    for slot in range(int((epoch_s + start_s) // period_s), int((epoch_s + end_s) // period_s) + 1):
        draws = _slot_chunk(f"{seed}/{fault.sensor}/{fault.cause}", slot // _PER_CHUNK)
        size, place = draws[slot % _PER_CHUNK].tolist()
        share = fault.strength + (size - 0.5) * min(fault.strength, 1 - fault.strength)
        begin_s = slot * period_s - epoch_s + place * (1 - share) * period_s
        stretches_s.append((max(begin_s, start_s), min(begin_s + share * period_s, end_s)))
    return [(begin_s, stop_s) for begin_s, stop_s in stretches_s if begin_s < stop_s]


@lru_cache(maxsize=1024)
def _poisson_chunk(name: str, chunk: int, expected: float) -> np.ndarray:
    rng = stream(name, "episodes", chunk)
    return rng.random((3, rng.poisson(expected)))


@lru_cache(maxsize=256)
def _slot_chunk(name: str, chunk: int) -> np.ndarray:
    return stream(name, "spells", chunk).random((_PER_CHUNK, 2))
