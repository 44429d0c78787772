"""From the activations to the day's tables: findings, fits, events, quality and the ranking."""

from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals.events.location.medium import Given
from seisvitals.health.diagnosis.day import Criteria, Day
from seisvitals.health.diagnosis.gains import axis_levels
from seisvitals.health.diagnosis.inputs import with_input_findings
from seisvitals.health.diagnosis.raised_levels import raised_levels
from seisvitals.health.diagnosis.verdict import diagnose, findings_table
from seisvitals.health.quality.figures import quality_table
from seisvitals.health.ranking.assessment import Assessment, assess
from seisvitals.health.ranking.index import NOISES
from seisvitals.inputs.settings.section import fixed
from seisvitals.inputs.tables.projection import Origin
from seisvitals.pipeline.stages.activations import method_of, with_sensor_numbers
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.atomic import write_json
from seisvitals.results.stores.events_xml import write_events_xml
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.version import FORMAT_VERSION


def rank_day(paths: DayPaths) -> None:
    recipes, records = DayRecipes(paths, "rank"), ScannedDay(paths)
    ranking = recipes.settings.ranking
    day, choices = load_day(paths, recipes, records)
    bad_files = recipes["rank"]["bad_files"]
    listed = {file["path"] for file in bad_files}
    bad_files = bad_files + [
        {"path": path, "status": "damaged", "reason": reason, "sensor": ""}
        for path, reason in records.facts["problems"].items()
        if path not in listed
    ]
    findings = diagnose(day, ran_before=records.facts["ran_before"])
    findings += list(raised_levels(choices.get("driven_up", {}), findings))
    findings = with_input_findings(day, findings, bad_files, recipes["rank"]["unknown_channels"])
    assessment = assess(
        day,
        findings,
        horizon_h=fixed(ranking.horizon_h),
        min_intervals=ranking.min_intervals,
        inspect_share=ranking.inspect_share,
    )
    write_table(paths / "events.csv", assessment.events)
    origin = recipes["rank"].get("origin")
    frame = (day.onsets.middle_m, origin and Origin(*origin), recipes.settings.location.crs)
    write_events_xml(paths / "events.xml", paths.day, assessment.events, *frame)
    write_table(paths / "weibull.csv", assessment.weibull)
    write_table(paths / "findings.csv", findings_table(findings))
    write_table(
        paths / "quality.csv", quality_table(records, day.coverage, day.interval, day.clipped)
    )
    write_table(paths / "ranking.csv", assessment.ranking)
    write_json(paths / "assessment.json", _summary(day, assessment, choices, bad_files))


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
    day = Day(
        records,
        with_sensor_numbers(records, recipes.sensors).join(activations),
        recipes.sensors,
        np.array([records.facts["interval_ns"]]),
        method_of(settings.noise, choices["mains_hz"]),
        criteria,
    )
    return day, choices


def _summary(
    day: Day, assessment: Assessment, choices: dict[str, Any], bad_files: list[dict[str, str]]
) -> dict[str, Any]:
    names = day.records.axes[["sensor", "axis"]].to_numpy()
    sure_db, medium = day.expectation.sure_db, day.timing.medium
    return {
        "format_version": FORMAT_VERSION,
        "layout": "continuous" if day.records.continuous else "triggered",
        "interval_ns": day.interval[0].tolist(),
        "recorded_ns": day.coverage.network.tolist(),
        "recorded_s": sp.total_s(day.coverage.network),
        "choices": choices
        | {
            "horizon_h": assessment.horizon_h,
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
            for (sensor, axis), its in zip(names, assessment.series, strict=True)
            for noise, series in zip(NOISES, its, strict=True)
            if len(series.times_s)
        ],
    }
