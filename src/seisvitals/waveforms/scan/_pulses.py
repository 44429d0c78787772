"""A signal that is one brief pulse, as an electrical glitch is after the anti-alias filter."""

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled

_CORE, _AROUND = 6, 48
_CORE_SHARE = 0.7
_LEAST_SHARPNESS = 1.0  # that of a sine at a sixth of the sample rate


@compiled
def brief_pulse(samples: Floats, first: int, stop: int, typical_step: float) -> int:
    """The middle of the pulse in samples [first, stop), or -1 if the signal there is no such pulse.

    Steps are measured, so that a jump in the offset counts too, and a slow swell does not matter.
    """
    steepest, largest = -1, 4 * typical_step
    for i in range(max(first, _CORE + 1), min(stop, len(samples) - _CORE)):
        step = abs(samples[i] - samples[i - 1])
        if step > largest:
            steepest, largest = i, step
    if steepest < 0:
        return -1
    total = 0.0
    for i in range(max(steepest - _AROUND, 1), min(steepest + _AROUND, len(samples))):
        total += (samples[i] - samples[i - 1]) ** 2 - typical_step**2
    core, middle, sharpness = 0.0, 0.0, 0.0
    for start in range(steepest - _CORE + 1, steepest + 1):
        energy, moment, bends = 0.0, 0.0, 0.0
        for i in range(start, start + _CORE):
            step = samples[i] - samples[i - 1]
            energy, moment = energy + step**2, moment + i * step**2
            bends += (step - samples[i - 1] + samples[i - 2]) ** 2
        if energy > core:
            core, middle, sharpness = energy, moment / energy, bends / energy
    return int(middle) if core >= _CORE_SHARE * total and sharpness >= _LEAST_SHARPNESS else -1
