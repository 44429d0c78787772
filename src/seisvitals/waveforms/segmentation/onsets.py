"""Sharpening a rough onset to the sample."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.waveforms.scan.arrivals import change_point, running_sums

# Past this energy a sample is signal beyond doubt. Any more weight would draw the pick from a
# faint first motion to the swing that follows it.
_CERTAIN = 25.0
_LOOK_BACK_WINDOWS = 5
_FAINT_EVIDENCE, _FAINTEST = 10.0, 0.01


def refine_onset(whitened: Floats, rough: int, window: int, earliest: int = 0) -> int:
    """Where the variance steps up near `rough`, in a record whose noise is white with a σ of 1.

    The step is the least of Akaike's criterion. A faint step shortly before it is the P wave.
    """
    first = max(rough - _LOOK_BACK_WINDOWS * window, earliest)
    whole = whitened[first : rough + window] ** 2
    energy = whole.clip(max=_CERTAIN)
    sums = running_sums(energy, 0.05)
    step = change_point(sums, 0, len(energy))
    if step == len(energy):
        return rough
    faint = change_point(sums, 0, step)
    # The lead may hold the last event's coda, so it is believed only if no louder than noise.
    is_clear = faint < step and sums[faint] < 1.5 * faint
    is_clear = is_clear and whole[faint:step].mean() > _FAINTEST * whole[step:].mean()
    return first + (faint if is_clear and evidence(energy[faint:step]) > _FAINT_EVIDENCE else step)


def evidence(energy: Floats) -> float:
    """The log-likelihood ratio of a variance above the noise's."""
    power = max(float(energy.mean()), 1.0)
    return float(len(energy) * (power - 1 - np.log(power)) / 2)
