"""A day's report."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

import pandas as pd

from seisvitals._core.name_lists import split_names
from seisvitals.report.levels import TriggerLevels
from seisvitals.report.maps import sensor_maps
from seisvitals.report.page import render
from seisvitals.report.results import DayResults
from seisvitals.report.spectra import NetworkSpectra
from seisvitals.report.timeline import timeline
from seisvitals.report.verdict import by_sensor, judge, troubles_by_sensor, worst_first
from seisvitals.report.waveforms import example_plots
from seisvitals.report.weibull import weibull_plots
from seisvitals.report.wording import Row, is_faulty, is_known
from seisvitals.results.stores.atomic import write_text
from seisvitals.results.stores.backgrounds import write_backgrounds
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import settings_of


def write_daily_report(paths: DayPaths, recipes: dict[str, dict[str, Any]]) -> None:
    """The same results and recipes give the same bytes."""
    day = DayResults(paths)
    settings = settings_of(recipes)
    troubles, findings = troubles_by_sensor(day.findings), by_sensor(day.findings)
    spectra = NetworkSpectra(day, settings["noise"]["harmonics"])
    levels = TriggerLevels(paths, day.clock, settings["trigger"]["level"], findings)
    missed = missed_by_sensor(day.events, day.axes.keys())
    sensors: list[Row] = [
        row
        | {
            "troubles": troubles.get(name := row["sensor"], []),
            "findings": findings[name],
            "spectra": spectra.sensor_plots(name),
            "spectrograms": spectra.spectrograms(name),
            "examples": example_plots(day, name, troubles.get(name, [])),
            "weibull": weibull_plots(day, name),
            "levels": levels.sensor_plot(name),
            "recommended": levels.by_sensor.get(name),
            "fits": day.fits[name],
            "quality": day.quality[name],
            "missed": missed[name],
        }
        for row in worst_first(day.ranking)
    ]
    faulty = [row for row in sensors if is_faulty(row["status"])]
    mended = {"", *(row["sensor"] for row in faulty)}
    weibull = [each for row in sensors for each in row["weibull"]]
    humming = [row for row in sensors if is_known(row["enm_pct"])]
    page = render(
        "daily.html",
        day=paths.day,
        verdict=judge(day.ranking, troubles.get("", [])),
        statuses=Counter(row["status"] for row in sensors),
        network=troubles.get("", []),
        faulty=faulty,
        warnings=[each for name, its in troubles.items() if name not in mended for each in its],
        ranking=day.ranking,
        sensors=sensors,
        curves=spectra.shared_curves(),
        maps=sensor_maps(sensors),
        spectra=spectra.network_plots(sensors),
        humming=sorted(humming, key=lambda row: -row["enm_pct"]),
        timeline=timeline(day, sensors),
        weibull=sorted(weibull, key=lambda each: each.basis),
        levels=levels,
        events=len(day.events),
        assessment=day.assessment,
        settings=settings,
        inputs=recipes["report"],
        unknown_channels=recipes["rank"]["unknown_channels"],
    )
    write_text(paths / "report.html", page)
    write_backgrounds(paths, spectra.backgrounds)


def missed_by_sensor(events: pd.DataFrame, sensors: Collection[str] = ()) -> dict[str, list[Row]]:
    """For each sensor, the most widely seen first."""
    missed = defaultdict(list)
    events = events[events["missed_by"] != ""].sort_values(
        "sensors", ascending=False, kind="stable"
    )
    for event in events[["time", "sensors", "size_db", "missed_by"]].to_dict("records"):
        for sensor in split_names(event["missed_by"], sensors):
            missed[sensor].append(event)
    return missed
