"""How strongly each axis records events, beside what distance and size predict."""

from dataclasses import dataclass

import numpy as np

from seisvitals import spans as sp
from seisvitals.arrays import Flags, Floats
from seisvitals.diagnosis.day import Day
from seisvitals.events.sources import nan_median
from seisvitals.spans import Spans

_STRONG_DB = 15.0
_FEWEST_STRONG = 8


@dataclass(frozen=True)
class Gains:
    """Events by axes, in dB of counts up to a constant; NaN where an event is no measure."""

    level_db: Floats
    seen: Flags
    """Where false, the level is only an upper bound."""

    def usual_db(self) -> Floats:
        return nan_median(np.where(self.seen, self.level_db, np.nan), 0)


def measure_gains(day: Day, spoiled: list[Spans]) -> Gains:
    """Only events that should be strong count, since a weak one is seen only when it is lucky."""
    responses, expectation, column = day.responses, day.expectation, day.column
    predicted_db = np.where(expectation.judged[:, None], expectation.predicted_db, -np.inf)
    ordered = np.sort(predicted_db, axis=0)
    least_db = (
        np.minimum(ordered[-min(_FEWEST_STRONG, len(ordered))], _STRONG_DB) if len(ordered) else 0
    )
    usable = (expectation.judged[:, None] & (predicted_db >= least_db))[:, day.sensor_of_axis]
    usable &= ~day.at_events((day.clipped > 0) | column["peak_is_spike"])
    for axis, spans in enumerate(spoiled):
        usable[:, axis] &= ~sp.contains(spans, responses.time_ns)
    level_db = responses.signal_db - expectation.sources.predicted_db[:, day.sensor_of_axis]
    return Gains(np.where(usable, level_db, np.nan), responses.seen & usable)
