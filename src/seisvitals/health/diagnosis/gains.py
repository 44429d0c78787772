"""How strongly each axis records events, beside what distance and size predict."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import MAD_TO_SIGMA, Flags, Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.day import Day

_STRONG_DB = 15.0
_FEWEST_STRONG = 8
_LEAST_SCATTER_DB = 2.0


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
    usable &= ~day.mistimed[:, day.sensor_of_axis]
    for axis, spans in enumerate(spoiled):
        usable[:, axis] &= ~sp.contains(spans, responses.time_ns)
    level_db = responses.signal_db - expectation.sources.predicted_db[:, day.sensor_of_axis]
    return Gains(np.where(usable, level_db, np.nan), responses.seen & usable)


def axis_levels(day: Day) -> list[dict[str, Any]]:
    """Each axis's gain, with the network's median at 0 dB, and its noise, for comparing days."""
    gains = measure_gains(day, [coverage.flat for coverage in day.coverage.axes])
    usual_db, events = gains.usual_db(), gains.seen.sum(axis=0)
    deviations_db = np.abs(np.where(gains.seen, gains.level_db, np.nan) - usual_db)
    # The standard error of a median. A handful of events can agree by chance, hence the floor.
    scatter_db = np.maximum(MAD_TO_SIGMA * nan_median(deviations_db, 0), _LEAST_SCATTER_DB)
    levels = {
        "gain_db": usual_db - nan_median(usual_db, 0),
        "gain_error_db": 1.25 * scatter_db / np.sqrt(np.maximum(events, 1)),
        "noise_db": day.usual_noise_db,
    }
    return [
        {"sensor": sensor, "axis": axis, "events": int(events[k])}
        | {name: round(float(v[k]), 2) if np.isfinite(v[k]) else None for name, v in levels.items()}
        for k, (sensor, axis) in enumerate(day.records.axes[["sensor", "axis"]].to_numpy())
    ]
