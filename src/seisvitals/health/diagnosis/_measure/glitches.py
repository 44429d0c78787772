"""Glitches: a jump that fades without swinging back, as when a supply switches a load."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals.health.diagnosis.day import Day

_STRONG_DB = 15.0
"""In a weaker record, noise hides the shape."""
_MOST_RECORDS = 40
_BEFORE, _RISE, _HELD, _AFTER = 12, 4, 12, 40
"""Samples: quiet before the jump, up to its top, still on that side, and watched for a swing."""
_QUIET, _JUMP, _SWING = 0.2, 0.4, 0.3
"""Shares of the top: the most before it, the least in one step, and the most on the other side."""


def is_glitch(samples: Floats) -> bool:
    """Ground motion that rises within two samples also swings back within a few."""
    at = int(np.argmax(np.abs(np.diff(samples))))
    if at < _BEFORE or at + _AFTER > len(samples):
        return False
    before = samples[at - _BEFORE : at - 1]
    after = (samples[at:][:_AFTER] - np.median(before)) * np.sign(samples[at + 1] - samples[at])
    top = after[:_RISE].max()
    is_sudden = np.ptp(before) / 2 <= _QUIET * top and after[1] - after[0] >= _JUMP * top
    is_held = after[1:_HELD].min() >= _QUIET / 2 * top and after[_RISE:].max() < top
    return bool(is_sudden and is_held and after.min() >= -_SWING * top)


def glitches(day: Day, axis: int) -> Integers:
    """The axis's lone records that hold one. Of many records, an even sample is read."""
    column, rows = day.column, day.rows(axis)
    is_strong = column["peak_db"][rows] - column["noise_db"][rows] >= _STRONG_DB
    rows = rows[column["lone"][rows] & is_strong & (day.clipped[rows] == 0)]
    if not len(rows):
        return rows
    read = rows[:: -(-len(rows) // _MOST_RECORDS)]
    is_jump = np.array([is_glitch(samples.astype(float)) for samples in day.records.samples(read)])
    return rows if len(read) < len(rows) and is_jump.mean() > 0.8 else read[is_jump]
