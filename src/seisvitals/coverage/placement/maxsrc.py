"""MAXSRC: each new sensor goes nearest the source with the worst error (Errington 2006, §4.2.1)."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.coverage.placement.models import ErrorModel
from seisvitals.coverage.placement.sites import Choice, Sites


def maxsrc(
    model: ErrorModel,
    sources_m: Floats,
    sensors_m: Floats,
    sites: Sites,
    count: int,
    chosen: Choice = (),
) -> Choice:
    """`chosen` with `count` more, in the order of their placing."""
    for _ in range(count):
        errors = model.sd_m(sources_m, np.vstack([sensors_m, sites[chosen]]))
        distances = np.linalg.norm(sites.points_m - sources_m[np.argmax(errors)], axis=1)
        chosen += (sites.cheapest(chosen, distances),)
    return chosen
