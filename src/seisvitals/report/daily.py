"""A day's report."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from markupsafe import Markup

from seisvitals._core.name_lists import split_names
from seisvitals.report._catalogue import compare_with_catalogue, event_figures
from seisvitals.report._ground_noise import ground_noise_plot
from seisvitals.report._installation import installation_plots
from seisvitals.report.levels import TriggerLevels
from seisvitals.report.maps import sensor_maps
from seisvitals.report.page import anchor, render
from seisvitals.report.results import DayResults
from seisvitals.report.spectra import NetworkSpectra, _background_curves
from seisvitals.report.timeline import timeline
from seisvitals.report.verdict import by_sensor, judge, troubles_by_sensor, worst_first
from seisvitals.report.waveforms import example_plots
from seisvitals.report.weibull import weibull_plots
from seisvitals.report.wording import Row, is_faulty, is_known
from seisvitals.results.stores._lean_scan import LeanScannedDay
from seisvitals.results.stores.atomic import write_text
from seisvitals.results.stores.backgrounds import write_backgrounds
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import settings_of
from seisvitals.results.stores.tables import read_table


def write_daily_report(paths: DayPaths, recipes: dict[str, dict[str, Any]]) -> None:
    """A page that knows nothing of other days, and the day's background spectra."""
    write_text(paths / "report.html", _daily_page(paths, recipes, {}))
    _write_backgrounds(paths)


def _write_backgrounds(paths: DayPaths) -> None:
    sensors = read_table(paths / "ranking.csv")["sensor"].tolist()
    write_backgrounds(paths, _background_curves(LeanScannedDay(paths), sensors))


def _daily_page(
    paths: DayPaths, recipes: dict[str, dict[str, Any]], sections: Mapping[str, str]
) -> str:
    """`sections` are those that need other days. The same arguments give the same bytes."""
    day, context = DayResults(paths), {name: Markup(html) for name, html in sections.items()}
    settings, noise = settings_of(recipes), paths / "noise.csv"
    troubles, findings = troubles_by_sensor(day.findings), by_sensor(day.findings)
    spectra = NetworkSpectra(day, settings["noise"]["harmonics"])
    levels = TriggerLevels(paths, day.clock, settings["trigger"]["level"], findings)
    missed = missed_by_sensor(day.events, day.axes.keys())
    figures = event_figures(paths)
    sensors: list[Row] = [
        row
        | {
            "troubles": troubles.get(name := row["sensor"], []),
            "findings": findings[name],
            "installation": installation_plots(day, name),
            "spectra": spectra.sensor_plots(name),
            "past": context.get(f"past-{anchor(name)}", ""),
            "spectrograms": spectra.spectrograms(name),
            "examples": example_plots(day, name, troubles.get(name, [])),
            "weibull": weibull_plots(day, name),
            "levels": levels.sensor_plot(name),
            "recommended": levels.by_sensor.get(name),
            "fits": day.fits[name],
            "quality": day.quality[name],
            "missed": missed[name],
            "figures": figures.get(name),
        }
        for row in worst_first(day.ranking)
    ]
    faulty = [row for row in sensors if is_faulty(row["status"])]
    in_jobs = {"", *(row["sensor"] for row in faulty)}
    weibull = [plot for row in sensors for plot in row["weibull"]]
    humming = [row for row in sensors if is_known(row["enm_pct"])]
    return render(
        "daily.html",
        context=context,
        day=paths.day,
        verdict=judge(day.ranking, troubles.get("", [])),
        statuses=Counter(row["status"] for row in sensors),
        network=troubles.get("", []),
        faulty=faulty,
        warnings=[
            trouble for name in troubles if name not in in_jobs for trouble in troubles[name]
        ],
        ranking=day.ranking,
        sensors=sensors,
        curves=spectra.shared_curves(),
        maps=sensor_maps(sensors),
        spectra=spectra.network_plots(sensors),
        ground_noise=ground_noise_plot(read_table(noise)) if noise.is_file() else None,
        humming=sorted(humming, key=lambda row: -row["enm_pct"]),
        timeline=timeline(day, sensors),
        weibull=sorted(weibull, key=lambda plot: plot.basis),
        levels=levels,
        events=len(day.events),
        catalogue=compare_with_catalogue(paths, day.events, recipes["rank"]),
        assessment=day.assessment,
        settings=settings,
        inputs=recipes["report"],
        unknown_channels=recipes["rank"]["unknown_channels"],
    )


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
