"""An advised level is one that a mine would enter."""

import numpy as np
import pytest

from seisvitals.events.tuning.errors import LEVELS, Errors
from seisvitals.events.tuning.workable import in_range, why_none_works, workable_place


def errors(false, missed, events=100, hours=1.0):
    """Each of `false` and `missed` maps a peak ratio to the number of detections with it."""
    above = sum((count * (peak > LEVELS) for peak, count in false.items()), 0 * LEVELS)
    below = sum((count * (peak <= LEVELS) for peak, count in missed.items()), 0 * LEVELS)
    return Errors(above, below, events, hours)


@pytest.mark.parametrize(
    ("found", "why"),
    [
        (errors({500: 300}, {30: 20}), "300 times an hour"),  # stronger than any level
        (errors({2.2: 900}, {2.3: 84}), "miss 84%"),  # a low gain
        (errors({}, {2.0: 70}), "miss 70%"),  # heard only at the off level
        (errors({60: 200}, {40: 60}), "miss 60%"),  # quiet only where it is deaf
    ],
)
def test_no_level_is_advised_where_none_works(found, why):
    assert workable_place(found, in_range(2.0)) is None
    assert why in why_none_works(found, in_range(2.0))


@pytest.mark.parametrize("off_level", [1.0, 2.0, 4.0])
def test_a_level_stays_clear_of_the_off_level(off_level):
    place = workable_place(errors({}, {1.6: 30}), in_range(off_level, highest=3.0))
    assert 1.25 <= LEVELS[place] / off_level < 1.35


def test_a_few_false_triggers_in_a_quiet_mine_are_no_flood():
    place = workable_place(errors({500: 40, 3: 900}, {}, events=5, hours=24), in_range(2.0))
    assert np.isclose(LEVELS[place], 3.3, atol=0.3)
