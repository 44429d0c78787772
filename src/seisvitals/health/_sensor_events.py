"""How each sensor took part in the day's events: `sensor_events.csv`. Blasts are kept apart."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from seisvitals._core import spans as sp
from seisvitals._core.arrays import MAD_TO_SIGMA, Flags, Floats, Integers, distances_m, nan_median
from seisvitals.events._mine_events import MineEvents
from seisvitals.events.expectation import reduce_by_sensor
from seisvitals.health.diagnosis.day import Day
from seisvitals.inputs.network.channels import instrument_type

_FEWEST_VALUES = 3
_WORKING_SHARE = 0.5


class _Arrivals(NamedTuple):
    """Times are events by sensors."""

    position_m: Floats
    p_s: Floats
    s_s: Floats


def sensor_events_table(day: Day) -> pd.DataFrame:
    on_duty, seen = _on_duty(day, day.responses.time_ns), day.expectation.seen
    judged, blasts = on_duty & day.expectation.judged[:, None], on_duty & day.is_blast[:, None]
    mine = day.catalogue or MineEvents.none(len(day.sensors))
    has_picks = bool(np.isfinite([mine.p_s, mine.s_s]).any())
    arrivals = _picked(day, mine) if has_picks else _own_onsets(day)
    p_ms, s_ms = (1000 * residuals_s for residuals_s in _time_residuals_s(day, arrivals))
    columns = {
        "sensor": day.sensors["sensor"],
        "events_recorded": (seen & judged).sum(axis=0),
        "events_expected": _expected(day, judged).round(1),
        "blasts_recorded": (seen & blasts).sum(axis=0),
        "blasts": blasts.sum(axis=0),
        "pick_share": _pick_shares(day, mine).round(3),
        "times_from": "picks" if has_picks else "onsets",
    }
    for phase, times_s, residuals_ms in (("p", arrivals.p_s, p_ms), ("s", arrivals.s_s, s_ms)):
        columns[f"{phase}_picks"] = np.isfinite(times_s).sum(axis=0)
        columns[f"{phase}_residual_ms"], columns[f"{phase}_spread_ms"] = _summed_up(residuals_ms, 2)
    amplitude_db, columns["amplitude_spread_db"] = _summed_up(_amplitude_residuals_db(day), 1)
    table = pd.DataFrame(columns)
    table.insert(len(columns) - 1, "amplitude_residual_db", _against_its_kind(day, amplitude_db))
    return table


def _on_duty(day: Day, times_ns: Integers) -> Flags:
    return np.column_stack([sp.contains(day.on_duty(s), times_ns) for s in day.sensors.index])


def _expected(day: Day, judged: Flags) -> Floats:
    """What a typical working sensor would record in each one's place.

    The chance of recording only rises with the predicted level, and the day's events give it.
    """
    levels_db, seen = day.expectation.predicted_db, day.expectation.seen
    expected, is_working = np.zeros(len(day.sensors)), (seen & judged).any(axis=0)
    for _ in range(2):
        if not (lesson := judged & is_working).any():
            break
        order = np.argsort(levels_db[lesson], kind="stable")
        chances = isotonic_regression(seen[lesson][order].astype(float)).x
        expected = np.where(judged, np.interp(levels_db, levels_db[lesson][order], chances), 0)
        expected = expected.sum(axis=0)
        is_working &= (seen & judged).sum(axis=0) >= _WORKING_SHARE * expected
    return expected


def _tests_sensors(day: Day, mine: MineEvents) -> Flags:
    """Which of the mine's events are of this day, and are no blasts."""
    is_recognised = np.isin(np.arange(len(mine.name)), day.catalogued.number[day.is_blast])
    return sp.contains(day.interval, mine.time_ns) & ~mine.is_blast & ~is_recognised


def _pick_shares(day: Day, mine: MineEvents) -> Floats:
    """Of the picked events while the sensor was installed, those with a pick of its own."""
    is_picked = np.isfinite(np.fmin(mine.p_s, mine.s_s))
    start_ns, end_ns = day.sensors[["start_ns", "end_ns"]].to_numpy(np.int64).T
    counts = (start_ns <= mine.time_ns[:, None]) & (mine.time_ns[:, None] < end_ns)
    counts &= (_tests_sensors(day, mine) & is_picked.any(axis=1))[:, None]
    totals = counts.sum(axis=0)
    return np.where(totals, (is_picked & counts).sum(axis=0) / np.maximum(totals, 1), np.nan)


def _picked(day: Day, mine: MineEvents) -> _Arrivals:
    """Where the mine gives no place, the event's is the one that we found."""
    position_m, matched = mine.position_m.copy(), day.catalogued
    is_unplaced = (matched.number >= 0) & np.isnan(matched.position_m[:, 0])
    position_m[matched.number[is_unplaced]] = day.locations.position_m[is_unplaced]
    kept = _tests_sensors(day, mine)
    return _Arrivals(position_m[kept], mine.p_s[kept], mine.s_s[kept])


def _own_onsets(day: Day) -> _Arrivals:
    """Each onset is taken for the wave whose time it is nearer to."""
    matched, located, medium = day.catalogued, day.locations, day.timing.medium
    is_listed = np.isfinite(matched.origin_s)
    position_m = np.where(is_listed[:, None], matched.position_m, located.position_m)
    origin_s = np.where(is_listed, matched.origin_s, located.origin_s)
    first_s, last_s = np.hsplit(day.onsets.times_s - origin_s[:, None], 2)
    if medium is None:
        return _Arrivals(position_m[:0], first_s[:0], first_s[:0])
    p_s = distances_m(position_m, day.positions_m) * medium.model.slowness_s_m
    halfway_s = p_s * (1 + medium.model.p_over_s) / 2
    last_s, kept = np.fmax(first_s, last_s), ~day.is_blast & ~day.is_shaking
    return _Arrivals(
        position_m[kept],
        np.where(first_s < halfway_s, first_s, np.nan)[kept],
        np.where(last_s >= halfway_s, last_s, np.nan)[kept],
    )


def _time_residuals_s(day: Day, arrivals: _Arrivals) -> list[Floats]:
    """Of P and S, on straight rays. Each event's median is taken off, as its origin's error."""
    paths_m, medium = distances_m(arrivals.position_m, day.positions_m), day.timing.medium
    phases_s = (arrivals.p_s, arrivals.s_s)
    if medium and not medium.is_rough:
        slownesses = [medium.model.slowness_s_m * ratio for ratio in (1, medium.model.p_over_s)]
    else:
        slownesses = [_slowness_s_m(times_s, paths_m) for times_s in phases_s]
    return [
        _less_each_events_median(times_s - slowness * paths_m)
        for times_s, slowness in zip(phases_s, slownesses, strict=True)
    ]


def _slowness_s_m(times_s: Floats, paths_m: Floats) -> float:
    """The slope of time with distance within events, by least absolute deviations."""
    later_s = _less_each_events_median(times_s + 0 * paths_m)
    further_m = _less_each_events_median(paths_m + 0 * times_s)
    if not (tells := np.abs(further_m) > 0).any():
        return np.nan
    slopes, weights = later_s[tells] / further_m[tells], np.abs(further_m[tells])
    return float(np.quantile(slopes, 0.5, weights=weights, method="inverted_cdf"))


def _less_each_events_median(values: Floats, sites: Floats | float = 0.0) -> Floats:
    is_enough = np.isfinite(values).sum(axis=1) >= _FEWEST_VALUES
    return np.asarray(values - np.where(is_enough, nan_median(values - sites, 1), np.nan)[:, None])


def _amplitude_residuals_db(day: Day) -> Floats:
    """Events by sensors: the peak, less what the event's size and distance explain."""
    is_sound = day.responses.seen & (day.responses.rows >= 0) & ~day.at_events(day.clipped > 0)
    signal_db = np.where(is_sound, day.responses.signal_db, np.nan)
    levels_db = reduce_by_sensor(np.fmax, signal_db, day.sensor_of_axis, len(day.sensors))
    levels_db = (levels_db + day.expectation.sources.loss_db)[day.expectation.judged]
    residuals_db = _less_each_events_median(levels_db)
    for _ in range(4):  # a median polish, since kinds of sensor differ by tens of decibels
        sites_db = np.nan_to_num(nan_median(residuals_db, 0))
        residuals_db = _less_each_events_median(levels_db, sites_db)
    return residuals_db


def _against_its_kind(day: Day, levels_db: Floats) -> Floats:
    """Counts compare only between like instruments, so a kind needs three sensors."""
    letters = [instrument_type(names[0]) for names in day.records.axes["channels"]]
    letter = pd.Series(
        dict(zip(day.sensor_of_axis, letters, strict=True)), day.sensors.index, object
    )
    kinds = pd.Series(levels_db).groupby([day.sensors["kind"].str.lower(), letter.fillna("")])
    usual_db = kinds.transform("median").where(kinds.transform("count") >= _FEWEST_VALUES)
    return np.asarray((levels_db - usual_db).round(1) + 0.0)


def _summed_up(residuals: Floats, decimals: int) -> tuple[Floats, Floats]:
    """Each sensor's median, and its spread as a robust standard deviation."""
    is_enough = np.isfinite(residuals).sum(axis=0) >= _FEWEST_VALUES
    medians = np.where(is_enough, nan_median(residuals, 0), np.nan)
    spreads = MAD_TO_SIGMA * nan_median(np.abs(residuals - medians), 0)
    return medians.round(decimals) + 0.0, spreads.round(decimals)
