"""A day's verdict: the ranking, and the tables of evidence beside it."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import nan_median
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import HOUR_S
from seisvitals.health.diagnosis.availability import FEWEST_EVENTS
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import ACTIONS, Finding
from seisvitals.health.ranking import evidence
from seisvitals.health.ranking.failures import failure_series, own_failures, published_failures
from seisvitals.health.ranking.horizon import choose_horizon_s
from seisvitals.health.ranking.index import NOISES, PUBLISHED_HORIZON_H, sensor_reliability
from seisvitals.health.ranking.interval import s_interval
from seisvitals.health.ranking.ratios import Recorded, published_spheres, recorded_events
from seisvitals.health.ranking.series import Series
from seisvitals.health.reliability.weibull import survival

CONFIDENT_EVENTS = 10
_FEWEST_FOR_S = 2


@dataclass(frozen=True)
class Assessment:
    ranking: pd.DataFrame
    weibull: pd.DataFrame
    events: pd.DataFrame
    horizon_h: float
    series: list[list[Series]]
    """Axes by kinds of noise."""


def assess(
    day: Day,
    findings: list[Finding],
    *,
    horizon_h: float | None = None,
    min_intervals: int = 50,
    inspect_share: float = 0.15,
) -> Assessment:
    failures = own_failures(day, findings)
    series = failure_series(day, failures, findings, min_intervals)
    published = failure_series(day, published_failures(day), [], min_intervals)

    def per_sensor(values: list[list[float]]) -> np.ndarray:
        table = np.array(values).reshape(-1, len(NOISES))
        return np.array([sensor_reliability(table[day.axes_of(s)]) for s in day.sensors.index])

    def reliability_at(horizon_s: float) -> np.ndarray:
        return per_sensor([[each.reliability(horizon_s) for each in axis] for axis in series])

    recorded_s = sp.total_s(day.coverage.network)
    horizon_s = (horizon_h or 0) * HOUR_S or choose_horizon_s(
        recorded_s, lambda each: float(nan_median(reliability_at(each), 0))
    )
    published_h = horizon_h or PUBLISHED_HORIZON_H
    survivals = [
        [
            float(survival(published_h, each.fit.shape, each.fit.scale)) if each.fit else np.nan
            for each in axis
        ]
        for axis in published
    ]
    recorded, balls = recorded_events(day, findings, failures), published_spheres(day)
    reliability = reliability_at(horizon_s)
    ranking = pd.DataFrame(
        _sensor_row(day, sensor, reliability[sensor], horizon_s, recorded, findings)
        for sensor in day.sensors.index
    )
    for sensor in ranking.index[
        ranking["s"].notna() & (recorded.fit_share > 0) & np.isfinite(reliability)
    ]:
        own = [series[axis] for axis in day.axes_of(sensor)]
        evidence_of_s = (
            recorded.scores_of(sensor),
            recorded.fit_share[sensor],
            ranking["s"][sensor],
        )
        ranking.loc[sensor, ["s_low", "s_high"]] = s_interval(own, horizon_s, *evidence_of_s)
    ranking.insert(6, "s_published", per_sensor(survivals) * balls.ratios)
    ranking["reliability_published"] = per_sensor(survivals)
    ranking["activation_ratio_published"] = balls.ratios
    ranking = ranking.join(evidence.sensor_figures(day, failures))
    ranking["horizon_h"] = horizon_s / HOUR_S
    return Assessment(
        _ranked(ranking, inspect_share),
        evidence.weibull_table(day, series, published, survivals, horizon_s),
        evidence.events_table(day, recorded, balls),
        horizon_s / HOUR_S,
        series,
    )


def _sensor_row(
    day: Day,
    sensor: int,
    reliability: float,
    horizon_s: float,
    recorded: Recorded,
    findings: list[Finding],
) -> dict[str, object]:
    name = day.sensors["sensor"][sensor]
    own = sorted(
        (each for each in findings if each.sensor == name),
        key=lambda each: (each.severity, list(ACTIONS).index(each.cause)),
    )
    faults = {(each.cause, each.axis) for each in own if each.severity == "fault"}
    scores = recorded.scores_of(sensor)
    duty_s, events = sp.total_s(day.on_duty(sensor)), int(day.expectation.judged.sum())
    ratio = min(scores.mean() if len(scores) else 1.0, recorded.fit_share[sensor])
    is_silent = not any(len(day.coverage.axes[axis].present) for axis in day.axes_of(sensor))
    is_unread = is_silent and any(each.cause == "unreadable_file" for each in own)
    note = ""
    if is_unread:
        reliability, ratio, note = np.nan, np.nan, "Its files could not be read."
    elif not duty_s:
        reliability, ratio, note = (
            np.nan,
            np.nan,
            "It was not installed while the network recorded.",
        )
    elif ratio == 0 and faults and np.isnan(reliability) and (is_silent or duty_s >= horizon_s):
        reliability = 0.0  # it never worked, so no moment was a clean one
    elif events < _FEWEST_FOR_S:
        ratio = np.nan
        note = (
            f"The day has {count_of(events, 'event')} that {day.criteria.min_sensors} sensors"
            f" recorded well; an activation ratio needs at least {_FEWEST_FOR_S}."
        )
    elif is_silent:
        ratio = np.nan
        note = f"It left no record, but fewer than {FEWEST_EVENTS} events should have reached it."
    elif np.isnan(reliability):
        note = f"It recorded for less than the horizon of {duration(horizon_s)}."
    elif not len(scores):
        note = "No event should have reached it: its ratio is the share of time without a fault."
    elif len(scores) < CONFIDENT_EVENTS:
        note = f"Only {count_of(len(scores), 'event')} tested it, so s is provisional."
    s = reliability * ratio
    if is_unread:
        status = "unreadable"
    elif faults:
        status = "no_data" if ("no_data", "") in faults else "fault"
    else:
        status = "too_little_data" if note else "warning" if own else "ok"
    return {
        "sensor": name,
        "s": s,
        "s_low": s,
        "s_high": s,
        "reliability": reliability,
        "activation_ratio": ratio,
        "status": status,
        "causes": " ".join(dict.fromkeys(each.cause for each in own)),
        "note": note,
        "events_due": len(scores),
        "events_missed": int(np.sum(recorded.due[:, sensor] & ~day.expectation.seen[:, sensor])),
    }


def _ranked(table: pd.DataFrame, inspect_share: float) -> pd.DataFrame:
    """Ties go to the sensor with no finding, then to the better proven. Without any s, no ranks."""
    has_finding = ~table["causes"].isin(["", "unreadable_file"])
    keys = pd.DataFrame(
        {"s": -table["s"].round(9), "any": has_finding, "due": -table["events_due"]}
    )
    table = table.loc[keys.sort_values(list(keys), kind="stable").index].reset_index(drop=True)
    ranked = int(table["s"].notna().sum())
    ranks = pd.Series(table.index + 1 if ranked else None, index=table.index, dtype="Int64")
    lowest = (table.index >= ranked - ceil(inspect_share * ranked)) & table["s"].notna()
    table.insert(0, "rank", ranks)
    table.insert(9, "inspect", lowest)
    return table
