"""Block energies of a long stretch, eight parts of it at a time."""

from math import ceil, log

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.compiled import compiled
from seisvitals.lanes import LANES, load, store
from seisvitals.scan.energy import block_energies

# Each part but the first begins early, by as long as the filter takes to forget this much.
_FORGOTTEN = 1e-14


def long_block_energies(samples: Floats, block: int, poles: Floats, state: Floats) -> Floats:
    """What `block_energies` gives, to within rounding, several times as fast."""
    radius = max(poles[1:6:2]) ** 0.5
    early = ceil(log(_FORGOTTEN) / log(radius) / block) + 1
    own = (len(samples) // block - early) // LANES
    if 2 * own < early:
        return block_energies(samples, block, poles, state)
    samples = np.ascontiguousarray(samples, np.float64)
    states = np.zeros((LANES, len(state)))
    states[:, :2] = samples[:: own * block][:LANES, None]
    states[0] = state
    parts = np.empty((LANES, early + own))
    _side_by_side(samples, own * block, block, poles, states, parts)
    state[:] = states[-1]
    rest = block_energies(samples[(early + LANES * own) * block :], block, poles, state)
    parts *= poles[6] ** 2 / block
    return np.concatenate([parts[0, :early], *parts[:, early:], rest])


@compiled
def _side_by_side(
    samples: Floats, step: int, block: int, poles: Floats, states: Floats, sums: Floats
) -> None:
    a1, a2, b1 = load(poles, 0, 0), load(poles, 1, 0), load(poles, 2, 0)
    b2, c1, c2 = load(poles, 3, 0), load(poles, 4, 0), load(poles, 5, 0)
    x1, x2, u1, u2 = load(states, 0, 8), load(states, 1, 8), load(states, 2, 8), load(states, 3, 8)
    v1, v2, w1, w2 = load(states, 4, 8), load(states, 5, 8), load(states, 6, 8), load(states, 7, 8)
    zero, blocks = load(np.zeros(1), 0, 0), sums.shape[1]
    for k in range(blocks):
        total = zero
        for i in range(k * block, (k + 1) * block):
            x = load(samples, i, step)
            u = ((x - x1) - (x1 - x2) - a2 * u2) - a1 * u1
            v = ((u - u1) - (u1 - u2) - b2 * v2) - b1 * v1
            w = ((v + v1) + (v1 + v2) - c2 * w2) - c1 * w1
            total = total + w * w
            x1, x2, u1, u2, v1, v2, w1, w2 = x, x1, u, u1, v, v1, w, w1
        store(sums, k, blocks, total)
    for k, value in enumerate((x1, x2, u1, u2, v1, v2, w1, w2)):
        store(states, k, 8, value)
