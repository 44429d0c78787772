"""Whether a sensor's odd onsets come from its clock, or from a wrong position in the table."""

import numpy as np

from seisvitals._core.arrays import Floats, distances_m
from seisvitals.events.location.clocks import Clock
from seisvitals.events.location.coincidence import Shift
from seisvitals.health.diagnosis.day import Day

_FEWEST_EVENTS, _MOST_EVENTS = 15, 150
"""A position has three unknowns, and a clock one."""
_CLEARLY_BETTER = 0.8
"""Uneven rock lets a position fit a bad clock a little better too, where the sources cluster."""
_WORST_PICKS = 5.0
"""An onset further off than this many pick errors is a wrong pick, and counts as that far."""
_TRIALS, _ROUNDS = 2000, 5


def misplacement_m(day: Day, clock: Clock | Shift) -> float:
    """How far the sensor is from its listed place, if that fits clearly better than a clock."""
    if isinstance(clock, Shift) or (medium := day.timing.medium) is None:
        return 0.0
    sensor, locations = clock.sensor, day.locations
    travel_m = (day.onsets.times_s[:, sensor] - locations.origin_s) / medium.model.slowness_s_m
    sources_m = locations.position_m - day.positions_m[sensor]
    usable = np.isfinite(travel_m + sources_m.sum(axis=1)) & day.mistimed[:, sensor]
    events = np.flatnonzero(usable)[:_MOST_EVENTS]
    lag_m = float(np.median(clock.offsets_s)) / medium.model.slowness_s_m
    is_within_reach = abs(lag_m) <= np.linalg.norm(np.ptp(day.positions_m, axis=0))
    if len(events) < _FEWEST_EVENTS or not is_within_reach:
        return 0.0
    error_m = medium.pick_sd_s / medium.model.slowness_s_m
    return better_place_m(
        sources_m[events], travel_m[events], lag_m, medium.model.p_over_s, error_m
    )


def better_place_m(
    sources_m: Floats, travel_m: Floats, lag_m: float, p_over_s: float, error_m: float
) -> float:
    """`sources_m` are seen from the listed place. Times are multiplied by the P velocity."""

    def misfits(paths_m: Floats, lags_m: Floats | float) -> Floats:
        """Each onset may be the P wave or the S wave."""
        as_p, as_s = (np.abs(travel_m - lags_m - ratio * paths_m) for ratio in (1, p_over_s))
        return np.asarray(np.minimum(np.minimum(as_p, as_s), _WORST_PICKS * error_m).mean(axis=1))

    lags_m = lag_m + error_m * np.linspace(-_WORST_PICKS, _WORST_PICKS, 41)[:, None]
    clock_misfit = misfits(np.linalg.norm(sources_m, axis=1), lags_m).min()
    # The misfit has many hollows, so the search starts wide and closes in on the best.
    rng, best_m, reach_m = np.random.default_rng(0), np.zeros(3), abs(lag_m)
    for _ in range(_ROUNDS):
        trials_m = np.vstack([best_m, best_m + rng.normal(0, reach_m, (_TRIALS, 3))])
        place_misfits = misfits(distances_m(trials_m, sources_m), 0.0)
        best_m, reach_m = trials_m[np.argmin(place_misfits)], reach_m / 2.5
    is_better = place_misfits.min() < _CLEARLY_BETTER * clock_misfit
    return float(np.linalg.norm(best_m)) if is_better else 0.0
