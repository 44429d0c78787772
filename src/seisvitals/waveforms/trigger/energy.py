"""Band-pass and mean square per block, in one loop."""

from functools import cache

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled, compiled_in_order

STATE_SIZE = 8
_BUTTERWORTH_Q = (0.5411961001461969, 1.3065629648763766, 0.7071067811865476)


@cache
def band_pass(rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """A 4-pole Butterworth high-pass and a 2-pole low-pass: three pairs of poles, then the gain."""
    values, gain = [], 1.0
    for section, quality in enumerate(_BUTTERWORTH_Q):
        is_low_pass = section == 2
        warped = np.tan(np.pi * (high_hz if is_low_pass else low_hz) / rate_hz)
        norm = 1 / (1 + warped / quality + warped**2)
        values += [2 * (warped**2 - 1) * norm, (1 - warped / quality + warped**2) * norm]
        gain *= norm * warped**2 if is_low_pass else norm
    return np.array([*values, gain])


@compiled
def settled_state(samples: Floats, lead: int) -> Floats:
    """The filter's state had the trend of the first samples always run, so that no offset rings."""
    count = min(max(lead, 2), len(samples))
    middle = (count - 1) / 2
    mean = moment = spread = 0.0
    for i in range(count):
        mean += samples[i] / count
    for i in range(count):
        moment += (i - middle) * (samples[i] - mean)
        spread += (i - middle) ** 2
    slope = moment / spread if spread > 0 else 0.0
    state = np.zeros(STATE_SIZE)
    state[0] = mean - slope * (middle + 1)
    state[1] = mean - slope * (middle + 2)
    return state


@compiled_in_order
def block_energies(samples: Floats, block: int, poles: Floats, state: Floats) -> Floats:
    """The filtered samples' mean square in each whole block. `state` carries on."""
    a1, a2, b1, b2, c1, c2 = poles[0], poles[1], poles[2], poles[3], poles[4], poles[5]
    x1, x2, u1, u2 = state[0], state[1], state[2], state[3]
    v1, v2, w1, w2 = state[4], state[5], state[6], state[7]
    scale = poles[6] ** 2 / block
    energies = np.empty(len(samples) // block)
    for k in range(len(energies)):
        total = 0.0
        stretch = samples[k * block : (k + 1) * block]
        for i in range(block):
            x = stretch[i]
            u = ((x + (x2 - 2 * x1)) - a2 * u2) - a1 * u1
            v = (u + (u2 - 2 * u1 - b2 * v2)) - b1 * v1
            w = (v + (v2 + 2 * v1 - c2 * w2)) - c1 * w1
            total += w * w
            x1, x2, u1, u2, v1, v2, w1, w2 = x, x1, u, u1, v, v1, w, w1
        energies[k] = total * scale
    state[0], state[1], state[2], state[3] = x1, x2, u1, u2
    state[4], state[5], state[6], state[7] = v1, v2, w1, w2
    return energies
