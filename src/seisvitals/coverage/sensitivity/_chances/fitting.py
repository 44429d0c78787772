"""From the recordings to the model of the sensors as they are now."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals.coverage.sensitivity._chances.likelihood import Evidence, Fit, fit_chances, weigh
from seisvitals.coverage.sensitivity._chances.model import SensorModel
from seisvitals.coverage.sensitivity._chances.recordings import Recordings
from seisvitals.coverage.sensitivity.cells import cell_numbers
from seisvitals.coverage.sensitivity.distance import positions_m

# A sensor has changed if its share of the expected records did by this ratio, beyond all chance.
_CHANGE_RATIO, _CHANGE_SDS, _MOST_CHANGES = 1.5, 5.0, 3
_LEAST_ERROR, _CELL_EVENTS = 0.05, 10


@dataclass(frozen=True)
class FittedSensors:
    """`table` has a row for each sensor. `recordings` have a row for each state of a sensor."""

    model: SensorModel
    table: pd.DataFrame
    recordings: Recordings
    fit: Fit


def fit_sensors(recordings: Recordings, floor: float) -> FittedSensors:
    """A sensor that failed or was repaired along the way is judged by the time since."""
    fit, sites = fit_chances(recordings), len(recordings.sensors)
    evidence = weigh(recordings, fit)
    for _ in range(_MOST_CHANGES):
        if not (changes := _changes(recordings, evidence)):
            break
        recordings = recordings.split(changes)
        fit = fit_chances(recordings, fit.with_copies(list(changes)))
        evidence = weigh(recordings, fit)
    latest = recordings.latest_rows()
    thresholds, ceilings = fit.thresholds.round(3), fit.ceilings.round(4).clip(min=1e-4)
    active_m = np.where(recordings.is_active, recordings.distance_m, np.inf)
    needed_m = np.sort(active_m, axis=0)[recordings.fewest - 1]
    model = SensorModel(
        fit.law,
        {name: (float(thresholds[k]), float(ceilings[k])) for name, k in sorted(latest.items())},
        fit.typical,
        recordings.fewest,
        floor,
        _error(recordings, evidence, float(np.median(needed_m))),
        *np.quantile(needed_m, [0.01, 0.99]).round(1).tolist(),
    )
    first = recordings.events["time"].to_numpy()[recordings.is_active.argmax(axis=1)]
    table = pd.DataFrame(
        {
            "sensor": recordings.sensors,
            "threshold": thresholds,
            "deficit": (thresholds - fit.typical[0]).round(3),
            "ceiling": ceilings,
            "events": recordings.is_active.sum(axis=1),
            "recorded": recordings.is_recorded.sum(axis=1),
            "since": first,
            "has_changed": np.arange(len(first)) >= sites,
        }
    ).iloc[list(latest.values())]
    return FittedSensors(model, table.sort_values("sensor", ignore_index=True), recordings, fit)


def _changes(recordings: Recordings, evidence: Evidence) -> dict[int, int]:
    """For each row that changed, the first event after its clearest change."""
    changes = {}
    for row in recordings.latest_rows().values():
        chances = evidence.chances[row]
        seen, expected, variance = np.cumsum(
            [recordings.is_recorded[row], chances, chances * (1 - chances)], axis=1
        )
        surplus, share = seen - expected, variance / variance[-1]
        sds = np.abs(surplus - share * surplus[-1]) / np.sqrt(variance * (1 - share) + 1)
        last = int(sds.argmax())
        before = (seen[last] + 1) / (expected[last] + 1)
        after = (seen[-1] - seen[last] + 1) / (expected[-1] - expected[last] + 1)
        if sds[last] >= _CHANGE_SDS and max(before / after, after / before) >= _CHANGE_RATIO:
            changes[row] = last + 1
    return changes


def _error(recordings: Recordings, evidence: Evidence, size_m: float) -> float:
    """How far the model is off from place to place, which is more than its parameters' errors.

    One step of Newton's method gives the shift of all thresholds that each cell's events ask for.
    """
    slopes = evidence.threshold_slopes.sum(axis=0)
    cells = cell_numbers(positions_m(recordings.events), max(size_m / 2, 1.0))
    events, variance = np.bincount(cells), 1 / max(float(np.mean(slopes**2)), 1e-6)
    shifts = np.bincount(cells, slopes) / events * variance
    excess = (shifts**2 - variance / events)[events >= _CELL_EVENTS]
    between_places = max(float(excess.mean()), 0) if len(excess) else 0.0
    return round(float(np.sqrt(between_places + variance / len(slopes) + _LEAST_ERROR**2)), 3)
