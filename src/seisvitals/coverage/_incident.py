"""What a network could record at one time and place, or why that cannot be said."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import CoverageModel

Basis = Literal["continuous", "triggered", "sensor_dates", "nothing"]
"""What shows which sensors were recording."""

SENSOR_COLUMNS = (
    *("sensor", "x", "y", "z", "distance_m", "recording", "counted", "note", "faults", "warnings"),
    *("noise_change_db", "records", "clipped_records"),
)
# A place is too far if its D5 is this many times that of nearly all the events.
# A constant knows nothing of distance, and so gets no such margin.
_FAR_RATIO, _NEARLY_ALL = 1.5, 0.95
# Magnitudes are seldom better than this, whatever the fit's own interval.
_LEAST_DOUBT = 0.1


class CannotVouch(Exception):
    """Its message is the reason."""


@dataclass(frozen=True)
class Estimate:
    m_min: float
    low: float
    high: float
    model: str
    about: str
    """Why that model, and on which events."""
    location_error_m: float


@dataclass(frozen=True)
class Incident:
    """It has an `estimate` or a `reason`. `sensors` has `SENSOR_COLUMNS`, the nearest first."""

    time: pd.Timestamp
    zone: str
    point_m: Floats
    place: str
    """In the user's own coordinates."""
    until: pd.Timestamp
    """The end of its day. Nothing later is used."""
    basis: Basis
    sensors: pd.DataFrame
    estimate: Estimate | None
    reason: str | None
    limits: list[str] = field(default_factory=list)
    events_around: tuple[pd.Timestamp | None, pd.Timestamp | None] = (None, None)
    """The catalogue's last event before it, and its next on that day."""


def check_place(point_m: Floats, ground: Ground) -> None:
    if ground.is_rock(point_m[None])[0]:
        return
    height = f"z = {ground.height_m(point_m[None])[0]:,.0f} m"
    if ground.is_assumed:
        raise CannotVouch(
            f"The place is above the sensors and the bulk of the events ({height}), so it may be in"
            " the air. If it is in rock, set sensitivity.ground and make the map again."
        )
    raise CannotVouch(f"The place is in the air: the ground there is at {height}.")


def smallest_recorded(
    point_m: Floats,
    counted: pd.DataFrame,
    model: CoverageModel,
    events_distance_m: Floats,
    held_out_rms: float = 0.0,
) -> tuple[float, float, float]:
    """m_min and its interval, which also holds the model's error on held-out time."""
    points_m = point_m[None]
    distance_m = float(model.distance_m(points_m, counted)[0])
    seen_m = float(np.quantile(events_distance_m, _NEARLY_ALL))
    m_min = float(model.m_min(points_m, counted)[0])
    farthest_m = seen_m * (_FAR_RATIO if model.supports_what_ifs else 1)
    if distance_m > farthest_m:
        raise CannotVouch(
            f"The place is far outside what the model has seen. It took {distance_m:,.0f} m to"
            f" reach {model.rank} working sensors, and {_NEARLY_ALL:.0%} of the catalogue's events"
            f" needed at most {seen_m:,.0f} m."
        )
    if not np.isfinite(m_min):
        raise CannotVouch("The sound sensors miss too many events for any magnitude to be sure.")
    below, above = (
        max(float(np.hypot(end[0] - m_min, 1.96 * held_out_rms)), _LEAST_DOUBT)
        for end in model.band(points_m, counted)
    )
    return round(m_min, 2), round(m_min - below, 2), round(m_min + above, 2)
