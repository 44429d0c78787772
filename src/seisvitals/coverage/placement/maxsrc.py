"""MAXSRC: each new sensor goes nearest the source with the worst error (Errington 2006, §4.2.1)."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage.placement.models import ErrorModel, spanned_space
from seisvitals.coverage.placement.sites import Choice, Sites

# Sites nearer to a line than this share of the farthest one's distance would hardly help.
_CLEAR_SHARE = 0.2
_ON_IT_M = 1e-3


def maxsrc(
    model: ErrorModel,
    sources_m: Floats,
    sensors_m: Floats,
    sites: Sites,
    count: int,
    chosen: Choice = (),
    dimensions: int = 0,
) -> Choice:
    """`chosen` with `count` more, in the order of their placing.

    With `dimensions` of 2 or 3, the last ones leave the others' line or plane, if a site allows.
    """
    for left in range(count, 0, -1):
        layout_m = np.vstack([sensors_m, sites[chosen]])
        errors = model.sd_m(sources_m, layout_m)
        distances = np.linalg.norm(sites.points_m - sources_m[np.argmax(errors)], axis=1)
        if dimensions and len(layout_m) and len(spanned_space(layout_m)) + left <= dimensions:
            distances[~_stand_clear(sites.points_m, sites.free(chosen), layout_m)] = np.inf
        chosen += (sites.cheapest(chosen, distances),)
    return chosen


def _stand_clear(sites_m: Floats, is_free: Flags, layout_m: Floats) -> Flags:
    """The sites well off the layout's point, line or plane. All of them, if no free one is."""
    offsets, axes = sites_m - layout_m.mean(axis=0), spanned_space(layout_m)
    across_m = np.linalg.norm(offsets - offsets @ axes.T @ axes, axis=1)
    farthest_m = across_m.max(where=is_free, initial=0)
    return np.asarray(across_m >= (_CLEAR_SHARE * farthest_m if farthest_m > _ON_IT_M else 0))
