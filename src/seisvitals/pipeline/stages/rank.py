"""From the activations to the day's tables: findings, fits, events, quality and the ranking."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from seisvitals._core import spans as sp
from seisvitals.events._table import tabulate_events
from seisvitals.events.activations.records import sensor_numbers
from seisvitals.events.location.medium import Given
from seisvitals.health._sensor_events import sensor_events_table
from seisvitals.health._unmatched import catalogue_columns, unmatched_table
from seisvitals.health.diagnosis._exclusions import exclusions_table
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.uptime import triggered_uptimes
from seisvitals.health.diagnosis._orientation import for_history
from seisvitals.health.diagnosis._unchecked import grouped
from seisvitals.health.diagnosis.day import Criteria, Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.diagnosis.gains import axis_levels
from seisvitals.health.diagnosis.inputs import with_input_findings
from seisvitals.health.diagnosis.raised_levels import raised_levels
from seisvitals.health.diagnosis.verdict import _examine, findings_table
from seisvitals.health.quality.figures import quality_table
from seisvitals.health.quality.recording import Coverage, find_coverage
from seisvitals.health.ranking._activation import Ratios, rate_activations
from seisvitals.health.ranking._fits import Fits, fit_failures
from seisvitals.health.ranking.assessment import _rank_sensors
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.ratios import _due_events, published_spheres
from seisvitals.inputs.settings.section import fixed
from seisvitals.inputs.tables.projection import Origin
from seisvitals.pipeline.planning.reruns import _inner_digest
from seisvitals.pipeline.stages._noise import write_noise
from seisvitals.pipeline.stages.activations import method_of, with_sensor_numbers
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores._cache import keep, recall
from seisvitals.results.stores._lean_scan import LeanScannedDay
from seisvitals.results.stores._mine_events import mine_events
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.atomic import write_json
from seisvitals.results.stores.events_xml import write_events_xml
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.version import FORMAT_VERSION

_Value = TypeVar("_Value")
# What the events step works out, which the later steps need not work out again.
_EVENT_RESULTS = ("responses", "catalogued", "timing", "locations", "expectation")


class _Diagnosis(NamedTuple):
    findings: list[Finding]
    stored: dict[str, Any]
    """Its entries in assessment.json."""


def rank_day(paths: DayPaths) -> None:
    """All the steps of the stage, in one process."""
    write_noise(paths)
    steps = _Steps(paths)
    steps.events()
    steps.diagnose()
    steps.weibull()
    steps.activation_ratio()
    steps.rank()


class _Steps:
    """A method for each rule. Each writes its own tables, and keeps what later ones need."""

    def __init__(self, paths: DayPaths) -> None:
        self._paths, self._recipes = paths, DayRecipes(paths, "rank")
        self._records = LeanScannedDay(paths)
        coverage = _coverage_first(self._records, self._recipes)
        day, self._choices = load_day(paths, self._recipes, self._records)
        numbers = dict.fromkeys(("sensor", "activation", "event"), np.int32)
        self._day = replace(day, seismograms=day.seismograms.astype(numbers))
        vars(self._day)["coverage"] = coverage  # a cached property
        self._ranking = self._recipes.settings.ranking

    def events(self) -> None:
        paths, day = self._paths, self._day
        self._keep("events", {name: getattr(day, name) for name in _EVENT_RESULTS})
        seen = (day.responses.time_ns, day.expectation, day.locations, published_spheres(day))
        table = tabulate_events(*seen, _due_events(day), day.sensors["sensor"].to_numpy())
        write_table(paths / "events.csv", table.assign(**catalogue_columns(day)))
        write_table(paths / "sensor_events.csv", sensor_events_table(day))
        write_table(paths / "unmatched_events.csv", unmatched_table(day))
        origin = self._recipes["rank"].get("origin")
        crs = self._recipes.settings.location.crs
        frame = (day.onsets.middle_m, origin and Origin(*origin), crs)
        write_events_xml(paths / "events.xml", paths.day, table, *frame)

    def diagnose(self) -> None:
        day, findings = self._located, self._keep("diagnose", self._diagnosis()).findings
        write_table(self._paths / "findings.csv", findings_table(findings))
        write_table(self._paths / "exclusions.csv", exclusions_table(day, findings))
        quality = quality_table(self._records, day.coverage, day.interval, day.clipped)
        write_table(self._paths / "quality.csv", quality)

    def weibull(self) -> None:
        write_table(self._paths / "weibull.csv", self._keep("weibull", self._fit()).table)

    def activation_ratio(self) -> None:
        ratios = self._keep("activation_ratio", self._rate())
        write_table(self._paths / "activation_ratio.csv", ratios.table)

    def rank(self) -> None:
        day, share = self._located, self._ranking.inspect_share
        fits = self._recall("weibull", self._fit)
        ratios = self._recall("activation_ratio", self._rate)
        ranking = _rank_sensors(day, self._findings, fits, ratios, share)
        write_table(self._paths / "ranking.csv", ranking)
        summary = _summary(day, fits, self._choices, self._bad_files)
        write_json(self._paths / "assessment.json", summary | self._diagnosed.stored)

    @cached_property
    def _located(self) -> Day:
        vars(self._day).update(self._recall("events", dict))  # they are cached properties
        return self._day

    @cached_property
    def _diagnosed(self) -> _Diagnosis:
        return self._recall("diagnose", self._diagnosis)

    @property
    def _findings(self) -> list[Finding]:
        return self._diagnosed.findings

    @cached_property
    def _bad_files(self) -> list[dict[str, str]]:
        planned = self._recipes["rank"]["bad_files"]
        listed = {file["path"] for file in planned}
        return planned + [
            {"path": path, "status": "damaged", "reason": reason, "sensor": ""}
            for path, reason in self._records.facts["problems"].items()
            if path not in listed
        ]

    def _diagnosis(self) -> _Diagnosis:
        day, unknown_channels = self._located, self._recipes["rank"]["unknown_channels"]
        evidence = Evidence(day, self._records.facts["ran_before"])
        findings, unchecked = _examine(evidence)
        findings += list(raised_levels(self._choices.get("driven_up", {}), findings))
        findings = with_input_findings(day, findings, self._bad_files, unknown_channels)
        details = [
            {"sensor": finding.sensor, "axis": finding.axis, "cause": finding.cause}
            | finding.details
            for finding in findings
            if finding.details
        ]
        stored: dict[str, Any] = {"details": details, "unchecked": grouped(unchecked)}
        stored["orientation"] = for_history(evidence.orientations, findings)
        return _Diagnosis(findings, stored)

    def _fit(self) -> Fits:
        horizon_h, min_intervals = fixed(self._ranking.horizon_h), self._ranking.min_intervals
        return fit_failures(self._located, self._findings, horizon_h, min_intervals)

    def _rate(self) -> Ratios:
        return rate_activations(self._located, self._findings)

    def _keep(self, step: str, value: _Value) -> _Value:
        return keep(self._paths.work / f"{step}.npz", _inner_digest(self._paths, step), value)

    def _recall(self, step: str, work_out: Callable[[], _Value]) -> _Value:
        return recall(self._paths.work / f"{step}.npz", _inner_digest(self._paths, step), work_out)


def _coverage_first(records: LeanScannedDay, recipes: DayRecipes) -> Coverage:
    """So that the spans and the seismograms are never in memory together."""
    sensors = sensor_numbers(records, recipes.sensors).tolist()
    coverage = find_coverage(records.spans, sensors, records.continuous)
    records.forget_recorded_spans()
    return coverage


def load_day(
    paths: DayPaths, recipes: DayRecipes, records: ScannedDay
) -> tuple[Day, dict[str, Any]]:
    """The day as the diagnosis sees it, and the choices that were made for its activations."""
    settings, location = recipes.settings, recipes.settings.location
    activations, choices = read_activations(paths)
    criteria = Criteria(
        **settings.findings.model_dump(),
        **settings.events.model_dump(),
        trigger_level=choices.get("trigger_level", settings.trigger.level),
        clock_limit_s=location.clock_limit_s,
        given=Given(fixed(location.p_velocity_m_s), fixed(location.p_over_s), location.highest_z_m),
        sta_s=fixed(settings.trigger.sta_s),
    )
    listed = recipes["rank"].get("catalogue")
    day = Day(
        records,
        with_sensor_numbers(records, recipes.sensors).join(activations),
        recipes.sensors,
        np.array([records.facts["interval_ns"]]),
        method_of(settings.noise, choices["mains_hz"]),
        criteria,
        catalogue=None
        if listed is None
        else mine_events(listed, recipes.sensors["sensor"].tolist()),
        directions=recipes["rank"].get("directions", []),
        listed_responses=recipes["rank"].get("responses", []),
    )
    return day, choices


def _summary(
    day: Day, fits: Fits, choices: dict[str, Any], bad_files: list[dict[str, str]]
) -> dict[str, Any]:
    names = day.records.axes[["sensor", "axis"]].to_numpy()
    uptimes = {} if day.records.continuous else triggered_uptimes(day)
    sure_db, medium = day.expectation.sure_db, day.timing.medium
    return {
        "format_version": FORMAT_VERSION,
        "layout": "continuous" if day.records.continuous else "triggered",
        "interval_ns": day.interval[0].tolist(),
        "recorded_ns": day.coverage.network.tolist(),
        "recorded_s": sp.total_s(day.coverage.network),
        "uptime_pct": {name: round(100 * up, 2) for name, up in uptimes.items() if np.isfinite(up)},
        "choices": choices
        | {
            "horizon_h": fits.horizon_s / sp.HOUR_S,
            "expected_from_db": round(sure_db, 1) if np.isfinite(sure_db) else None,
        },
        "medium": medium
        and {
            "p_velocity_m_s": round(1 / medium.model.slowness_s_m),
            "p_over_s": round(medium.model.p_over_s, 3),
            "pick_sd_s": round(medium.pick_sd_s, 5),
        },
        "clock_offsets_s": {
            day.sensors["sensor"][clock.sensor]: round(float(np.median(clock.offsets_s)), 4)
            for clock in day.timing.bad_clocks
        },
        "bad_files": bad_files,
        "axes": axis_levels(day),
        "failures": [
            {
                "sensor": sensor,
                "axis": axis,
                "noise": noise,
                "times_s": series.times_s.round(3).tolist(),
                "observed_s": series.observed_s.round(3).tolist(),
                "steady_share": float(series.steady_share),
            }
            for (sensor, axis), by_noise in zip(names, fits.series, strict=True)
            for noise, series in zip(NOISES, by_noise, strict=True)
            if len(series.times_s)
        ],
    }
