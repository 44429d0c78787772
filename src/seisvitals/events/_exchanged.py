"""Putting the instruments that followed one another on an axis onto one scale of counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from seisvitals._core.arrays import Floats, nan_median
from seisvitals.events.responses import Responses

STEP_DB = 4.0
"""A step in the noise by this much, at a change of codes, shows a new instrument or gain."""


def on_one_scale(
    responses: Responses, usual_noise_db: Floats, changes_ns: Mapping[int, Sequence[int]]
) -> Responses:
    """Between its changes, each axis is shifted to its usual noise. Ratios to the noise stay."""
    if not changes_ns:
        return responses
    shifts_db = np.zeros_like(responses.noise_db)
    for axis, times_ns in changes_ns.items():
        stays = np.searchsorted(times_ns, responses.time_ns, side="right")
        for stay in np.unique(stays):
            noise_db = nan_median(responses.noise_db[stays == stay, axis], 0)
            shifts_db[stays == stay, axis] = np.nan_to_num(usual_noise_db[axis] - noise_db)
        if not len(stays) or np.ptp(shifts_db[:, axis]) < STEP_DB:
            shifts_db[:, axis] = 0
    return replace(
        responses, peak_db=responses.peak_db + shifts_db, noise_db=responses.noise_db + shifts_db
    )
