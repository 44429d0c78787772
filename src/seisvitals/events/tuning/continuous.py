"""Tuning a continuous day from the envelopes that its scan stored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals.events.activations.records import Records, sensor_numbers
from seisvitals.events.tuning.confidence import fit_noise
from seisvitals.events.tuning.errors import Errors, count_errors, errors_by_sensor
from seisvitals.events.tuning.majority import majority_rules
from seisvitals.events.tuning.peaks import (
    SHORTEST_CELL_NS,
    STEP_DB,
    Bytes,
    Peaks,
    to_ratio,
    to_steps,
)
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.votes import ROUND, Verdicts, take_votes

_MOST_TIMES = 288
_CLEAR_GAIN, _SIGMAS = 0.1, 2.0


@dataclass(frozen=True)
class TunedDay:
    peaks: Peaks
    """Of each sensor's chosen variant."""
    scanned: Peaks
    """Of the trigger that the settings describe, which cut the records."""
    variants: Integers
    """Each sensor's place in `TriggerDesign.variants`."""
    voters: Flags
    verdicts: Verdicts
    levels: Floats
    """Sensors by rounds, in the steps of `peaks`."""
    errors: list[Errors]
    scanned_errors: list[Errors]
    start_level: float

    def level_at(self, sensors: Integers, times_ns: Integers) -> Floats:
        """As it stood before that round, so that no detection has a part in judging itself."""
        rounds = self.peaks.cell_of(times_ns) // ROUND
        start = to_steps(self.start_level)
        return to_ratio(np.where(rounds > 0, self.levels[sensors, rounds - 1], start))

    @cached_property
    def through_the_day(self) -> pd.DataFrame:
        """Times by sensors: the starting level, then the level after each equal part of the day."""
        levels, steps = self.levels, self.peaks.steps
        stops = np.unique(np.linspace(0, levels.shape[1], _MOST_TIMES + 1).astype(int))
        has_data = np.maximum.reduceat(steps, stops[:-1] * ROUND, axis=1) > 0
        ratios = np.where(has_data, to_ratio(levels[:, stops[1:] - 1]), np.nan)
        ratios = np.column_stack([np.where(has_data[:, 0], self.start_level, np.nan), ratios])
        cells = np.minimum(stops * ROUND, steps.shape[1])
        return pd.DataFrame(ratios.T, self.peaks.start_ns + cells * self.peaks.cell_ns)

    @cached_property
    def typical(self) -> pd.Series:
        """The median sensor's level through the day."""
        levels = self.through_the_day
        return pd.Series(nan_median(levels.to_numpy(), 1), levels.index).fillna(self.start_level)


def tune_day(records: Records, sensors: pd.DataFrame, rules: TuningRules) -> TunedDay:
    """`sensors` has `sensor`, `x`, `y` and `z`."""
    owners = sensor_numbers(records, sensors)
    peaks = scanned = _grid(records, len(sensors))

    def row_of(sensor: int, variant: int) -> Bytes:
        row = np.zeros(scanned.steps.shape[1], np.uint8)
        for axis in np.flatnonzero(owners == sensor).tolist():
            for start_ns, tick_ns, ratios_db in records.ratios_db(axis, variant):
                scanned.add(row, start_ns, tick_ns, ratios_db / STEP_DB)
        return row

    for sensor in range(len(sensors)):
        scanned.steps[sensor] = row_of(sensor, 0)
    noise = fit_noise(scanned.steps)
    voters, reach = rules.voters(sensors, scanned, noise)
    verdicts = take_votes(scanned.steps, noise, voters, reach)

    variants = np.zeros(len(sensors), np.int64)
    if offered := int(records.envelopes["variant"].to_numpy().max(initial=0)):
        peaks = replace(scanned, steps=scanned.steps.copy())
        for sensor, marks in enumerate(verdicts.marks):
            rows = [scanned.steps[sensor], *(row_of(sensor, k + 1) for k in range(offered))]
            variants[sensor] = best_variant(
                [count_errors(row, marks, peaks.cell_s) for row in rows]
            )
            peaks.steps[sensor] = rows[variants[sensor]]
        noise = fit_noise(peaks.steps)
    levels = majority_rules(peaks, noise, verdicts, rules.level, rules.step_db)
    errors = errors_by_sensor(peaks, verdicts)
    as_scanned = errors_by_sensor(scanned, verdicts) if variants.any() else errors
    return TunedDay(
        peaks, scanned, variants, voters, verdicts, levels, errors, as_scanned, rules.level
    )


def best_variant(errors: list[Errors]) -> int:
    """The first, unless another makes clearly fewer errors, each at its own best level."""
    totals = [int(each.total[each.best()]) for each in errors]
    best = int(np.argmin(totals))
    needed = max(_CLEAR_GAIN * totals[0], _SIGMAS * np.sqrt(totals[0] + totals[best]))
    return best if totals[0] - totals[best] > needed else 0


def _grid(records: Records, sensors: int) -> Peaks:
    """Its cell is the median axis's tick."""
    table = records.envelopes[records.envelopes["variant"] == 0]
    if table.empty:
        return Peaks.blank(sensors, 0, 0, SHORTEST_CELL_NS)
    ends_ns = table["start_ns"] + (table["envelope_size"] // 2 * table["tick_ns"]).astype(np.int64)
    tick_ns = table.groupby("axis")["tick_ns"].min().quantile(0.5, interpolation="lower")
    cell_ns = max(round(tick_ns), SHORTEST_CELL_NS)
    return Peaks.blank(sensors, int(table["start_ns"].min()), int(ends_ns.max()), cell_ns)
