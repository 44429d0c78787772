"""Block energies of several stretches at a time: the parts of a long one, or short records."""

from math import ceil, log

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled, compiled_in_order
from seisvitals._core.lanes import LANES, load, load_each, store
from seisvitals.waveforms.trigger.energy import STATE_SIZE, block_energies

# Each part but the first begins early, by as long as the filter takes to forget this much.
_FORGOTTEN = 1e-14


def long_block_energies(samples: Floats, block: int, poles: Floats, state: Floats) -> Floats:
    """What `block_energies` gives, to within rounding, several times as fast."""
    radius = max(poles[1:6:2]) ** 0.5
    early = ceil(log(_FORGOTTEN) / log(radius) / block) + 1
    own = (len(samples) // block - early) // LANES
    if 2 * own < early:
        return block_energies(samples, block, poles, state)
    samples, starts = np.ascontiguousarray(samples, np.float64), own * block * np.arange(LANES)
    states = np.zeros((LANES, STATE_SIZE))
    states[:, :2] = samples[starts, None]
    states[0] = state
    parts = _side_by_side(samples, starts, early + own, block, poles, states)
    state[:] = states[-1]
    rest = block_energies(samples[(early + LANES * own) * block :], block, poles, state)
    return np.concatenate([parts[0, :early], *parts[:, early:], rest])


@compiled
def record_energies(
    samples: Floats,
    starts: Integers,
    counts: Integers,
    block: int,
    poles: Floats,
    states: Floats,
    energies: Floats,
    places: Integers,
) -> None:
    """Put `block_energies` of `counts` blocks from each start at its place, bit for bit.

    It is quickest if neighbours are about as long.
    """
    for first in range(0, len(starts), LANES):
        stop = min(first + LANES, len(starts))
        shared = counts[first:stop].min() if stop - first == LANES else 0
        parts = _side_by_side(samples, starts[first:stop], shared, block, poles, states[first:stop])
        for k in range(first, stop):
            own, part = energies[places[k] : places[k] + counts[k]], parts[k - first]
            for i in range(shared):
                own[i] = part[i]
            tail = samples[starts[k] + shared * block : starts[k] + counts[k] * block]
            rest = block_energies(tail, block, poles, states[k])
            for i in range(len(rest)):
                own[shared + i] = rest[i]


@compiled_in_order
def _side_by_side(
    samples: Floats, starts: Integers, blocks: int, block: int, poles: Floats, states: Floats
) -> Floats:
    energies = np.empty((LANES, blocks))
    if not blocks:
        return energies
    x1, x2, u1, u2 = load(states, 0, 8), load(states, 1, 8), load(states, 2, 8), load(states, 3, 8)
    v1, v2, w1, w2 = load(states, 4, 8), load(states, 5, 8), load(states, 6, 8), load(states, 7, 8)
    a1, a2, b1 = load(poles, 0, 0), load(poles, 1, 0), load(poles, 2, 0)
    b2, c1, c2 = load(poles, 3, 0), load(poles, 4, 0), load(poles, 5, 0)
    factors = np.array([0.0, poles[6] ** 2 / block, 2.0])
    total, two, k, left = load(factors, 0, 0), load(factors, 2, 0), 0, block
    # With a loop for each block, the compiler unrolls it and runs out of registers.
    for i in range(blocks * block):
        x = load_each(samples, starts, i)
        u = ((x + (x2 - two * x1)) - a2 * u2) - a1 * u1
        v = (u + (u2 - two * u1 - b2 * v2)) - b1 * v1
        w = (v + (v2 + two * v1 - c2 * w2)) - c1 * w1
        total, left = total + w * w, left - 1
        x1, x2, u1, u2, v1, v2, w1, w2 = x, x1, u, u1, v, v1, w, w1
        if left == 0:
            store(energies, k, blocks, total * load(factors, 1, 0))
            total, k, left = load(factors, 0, 0), k + 1, block
    for k, value in enumerate((x1, x2, u1, u2, v1, v2, w1, w2)):
        store(states, k, 8, value)
    return energies
