"""A day's verdict: the ranking, and the tables of evidence beside it."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import HOUR_S
from seisvitals.health.diagnosis._maintenance import maintenance_note
from seisvitals.health.diagnosis.availability import FEWEST_EVENTS
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import ACTIONS, Finding
from seisvitals.health.ranking import evidence
from seisvitals.health.ranking._activation import Ratios, rate_activations
from seisvitals.health.ranking._fits import Fits, fit_failures
from seisvitals.health.ranking.failures import own_failures
from seisvitals.health.ranking.interval import s_interval
from seisvitals.health.ranking.ratios import Recorded, published_spheres
from seisvitals.health.ranking.series import Series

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
    """The steps in one call. The workflow runs each as a rule."""
    fits = fit_failures(day, findings, horizon_h, min_intervals)
    ratios = rate_activations(day, findings)
    return Assessment(
        _rank_sensors(day, findings, fits, ratios, inspect_share),
        fits.table,
        evidence.events_table(day, ratios.recorded, published_spheres(day)),
        fits.horizon_s / HOUR_S,
        fits.series,
    )


def _rank_sensors(
    day: Day, findings: list[Finding], fits: Fits, ratios: Ratios, inspect_share: float
) -> pd.DataFrame:
    series, reliability, horizon_s = fits.series, fits.reliability, fits.horizon_s
    recorded, published_ratio = ratios.recorded, ratios.table["activation_ratio_published"]
    ranking = pd.DataFrame(
        _sensor_row(day, sensor, reliability[sensor], horizon_s, recorded, findings)
        for sensor in day.sensors.index
    )
    for sensor in ranking.index[
        ranking["s"].notna() & (recorded.fit_share > 0) & np.isfinite(reliability)
    ]:
        sensor_series = [series[axis] for axis in day.axes_of(sensor)]
        evidence_of_s = (
            recorded.scores_of(sensor),
            recorded.fit_share[sensor],
            ranking["s"][sensor],
            0.0 if recorded.model_sd is None else recorded.model_sd[sensor],
        )
        ranking.loc[sensor, ["s_low", "s_high"]] = s_interval(
            sensor_series, horizon_s, *evidence_of_s
        )
    ranking.insert(6, "s_published", fits.published_reliability * published_ratio)
    ranking["reliability_published"] = fits.published_reliability
    ranking["activation_ratio_published"] = published_ratio
    ranking = ranking.join(evidence.sensor_figures(day, own_failures(day, findings)))
    ranking["horizon_h"] = horizon_s / HOUR_S
    return _ranked(ranking, inspect_share)


def _sensor_row(
    day: Day,
    sensor: int,
    reliability: float,
    horizon_s: float,
    recorded: Recorded,
    findings: list[Finding],
) -> dict[str, object]:
    name = day.sensors["sensor"][sensor]
    sensor_findings = sorted(
        (finding for finding in findings if finding.sensor == name),
        key=lambda finding: (finding.severity, list(ACTIONS).index(finding.cause)),
    )
    faults = {
        (finding.cause, finding.axis) for finding in sensor_findings if finding.severity == "fault"
    }
    scores = recorded.scores_of(sensor)
    duty_s, events = sp.total_s(day.on_duty(sensor)), int(day.expectation.judged.sum())
    ratio = min(scores.mean() if len(scores) else 1.0, recorded.fit_share[sensor])
    is_silent = not any(len(day.coverage.axes[axis].present) for axis in day.axes_of(sensor))
    is_unread = is_silent and any(finding.cause == "unreadable_file" for finding in sensor_findings)
    note = ""
    if is_unread:
        reliability, ratio, note = np.nan, np.nan, "Its files could not be read."
    elif not duty_s:
        why = "being calibrated" if len(day.calibrations(sensor)) else "not installed"
        reliability, ratio, note = np.nan, np.nan, f"It was {why} while the network recorded."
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
        note = "No event should have reached it: its ratio rests on its time alone."
    elif len(scores) < CONFIDENT_EVENTS:
        note = f"Only {count_of(len(scores), 'event')} tested it, so s is provisional."
    s = reliability * ratio
    if is_unread:
        status = "unreadable"
    elif faults:
        status = "no_data" if ("no_data", "") in faults else "fault"
    else:
        status = "too_little_data" if note else "warning" if sensor_findings else "ok"
    return {
        "sensor": name,
        "s": s,
        "s_low": s,
        "s_high": s,
        "reliability": reliability,
        "activation_ratio": ratio,
        "status": status,
        "causes": " ".join(dict.fromkeys(finding.cause for finding in sensor_findings)),
        "note": f"{note} {maintenance_note(day, sensor)}".strip(),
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
