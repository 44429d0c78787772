"""Sharpening a rough onset to the sample."""

from seisvitals.arrays import Floats
from seisvitals.scan.arrivals import change_point, running_sums

# Past this energy a sample is signal beyond doubt. Any more weight would draw the pick from a
# faint first motion to the swing that follows it.
_CERTAIN = 25.0


def refine_onset(whitened: Floats, rough: int, window: int, earliest: int = 0) -> int:
    """Where the variance steps up near `rough`, in a record whose noise is white with a σ of 1."""
    first = max(rough - 3 * window, earliest)
    energy = whitened[first : rough + window] ** 2
    step = change_point(running_sums(energy.clip(max=_CERTAIN), 0.05), 0, len(energy))
    return first + step if step < len(energy) else rough
