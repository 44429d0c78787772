"""Whether a layout can locate at all. The variance along one direction does not show it."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.coverage.placement.models import (
    ErrorModel,
    TravelTimeModel,
    mean_distance_m,
    spanned_space,
)
from seisvitals.coverage.sensitivity.distance import nth_distance_m

_CROWDED_SHARE = 0.05


def why_it_cannot_locate(
    model: ErrorModel, sources_m: Floats, layout_m: Floats, space: Floats
) -> str | None:
    """The reason and its cure, or None. `space` holds the study's points and directions."""
    shape, needed = len(spanned_space(layout_m)), len(space) + 1
    if (sites := len(np.unique(layout_m, axis=0))) < needed:
        where = {2: "along a line", 3: "in a plane", 4: "in three dimensions"}[needed]
        return f"locating {where} takes {needed} sites, and it has {sites}. Raise --count."
    if shape == 1 < len(space):
        return "all its sensors lie on one straight line. Add candidates away from that line."
    lost = np.isinf(model.sd_m(sources_m, layout_m))
    if not lost.any():
        lost = np.isinf(TravelTimeModel(1, 1, 0, space).sd_m(sources_m, layout_m))
        if not lost.all():
            return None
    which = f"the source at ({', '.join(f'{each:.1f}' for each in sources_m[np.argmax(lost)])})"
    which += f" and {lost.sum() - 1:,} more" * int(lost.sum() > 1)
    if shape == 2 < len(space):
        return (
            f"all its sensors lie in one plane, so {which} cannot be placed across it. Add"
            " candidates off that plane, or ask only for directions in it, such as with"
            " --directions both."
        )
    return (
        f"from {which}, the sensors' directions are too alike. Add candidates on other sides, or"
        " raise --count."
    )


def flatness_note(layout_m: Floats) -> str | None:
    return {
        1: "All the sensors lie on one line, so they can place events only along it.",
        2: "All the sensors lie in one plane. They cannot tell which side of it an event is on,"
        " and they place events near it poorly across it.",
    }.get(len(spanned_space(layout_m)))


def crowding_note(sources_m: Floats, layout_m: Floats, new: int) -> str | None:
    """The last `new` rows of the layout are the new sensors."""
    gap_m = nth_distance_m(layout_m[-new:], layout_m, 2).min()
    if gap_m >= _CROWDED_SHARE * mean_distance_m(sources_m, layout_m):
        return None
    return (
        f"A new sensor is only {gap_m:,.0f} m from another. The model gives each its own noise, but"
        " close sensors share theirs and gain less. To keep them apart, set placement.apart_m."
    )
