"""The placement report, and its summary for the terminal."""

from dataclasses import dataclass, replace
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.directions import parse_directions
from seisvitals._core.phrases import count_of
from seisvitals.coverage.placement.models import ErrorModel, TravelTimeModel, WtseModel
from seisvitals.coverage.placement.signal import MeasuredSignal
from seisvitals.coverage.placement.study import PlacementStudy
from seisvitals.coverage.sensitivity.distance import nth_distance_m, positions_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report.page import render
from seisvitals.report.placement_plots import Maps, gain_plot, spectra_plot
from seisvitals.report.wording import number

CAVEAT = "These errors are for comparing layouts. They are not absolute location errors."
_VALUES = {
    "velocity": ("Velocity", ",.0f", "m/s"),
    "duration": ("An event's duration", ".3g", "s"),
    "snr_db": ("SNR", ".1f", "dB"),
    "bandwidth": ("Bandwidth", ",.1f", "Hz"),
    "signal_frequency": ("An event's RMS frequency", ",.1f", "Hz"),
}


@dataclass(frozen=True)
class PlacementContext:
    """What a study was made from. `origins` says where each of `values` came from."""

    wtse: WtseModel
    timing: TravelTimeModel
    sensors: pd.DataFrame
    left_out: pd.DataFrame
    site_names: list[str]
    about: dict[str, str]
    workings: list[Outline]
    polygons: list[Floats]
    zones: list[Floats]
    values: dict[str, float]
    origins: dict[str, str]
    measured: MeasuredSignal | None
    day: str | None
    seed: int
    relation: Relation | None
    warnings: list[str]
    notes: list[str]


def placement_page(study: PlacementStudy, context: PlacementContext) -> str:
    maps = Maps(
        study, context.sensors, context.left_out, context.workings, context.polygons, context.zones
    )
    origins = {"settings": "set", "day": f"measured on {context.day}", "thesis": "default"}
    origins["latest"] = "fitted to the latest day's events"
    return render(
        "placement.html",
        study=study,
        context=context,
        count=len(study.chosen),
        headline=_headline(study),
        method=_method(study, context.seed),
        measure=_measure(study.model),
        caveat=CAVEAT,
        metres=_metres,
        change=_change,
        gains=_sites(study.gains, context),
        runners_up=_sites(study.runners_up, context),
        checks=_checks(study, context),
        error_maps=maps.of_error(),
        gain_plot=gain_plot(study),
        m_min=_m_min(study, context.relation) if context.relation else None,
        m_min_maps=maps.of_m_min(context.relation) if context.relation else [],
        values=[
            (name, f"{number(context.values[key], form)} {unit}", origins[context.origins[key]])
            for key, (name, form, unit) in _VALUES.items()
            if key == "velocity" or study.model is context.wtse
        ],
        spectra=spectra_plot(context.measured) if context.measured else None,
    )


def terminal_lines(study: PlacementStudy, context: PlacementContext) -> list[str]:
    lines = [f"{_headline(study)}.", f"The error is {_measure(study.model)}."]
    for row in _sites(study.gains, context)[1 : len(study.chosen) + 1]:
        name = f" ({row['name']})" if row["name"] else ""
        lines.append(
            f"  {row['sensors']}. x {row['x']:.1f}, y {row['y']:.1f}, z {row['z']:.1f}{name}:"
            f" worst error then {_metres(row['worst_sd_m'])}"
        )
    if context.relation:
        *_, before, after = _m_min(study, context.relation)["rows"][0]
        weak = ", by a weak relation" * (not context.relation.is_informative)
        if np.isfinite(before):
            lines.append(f"The mean m_min goes from {number(before)} to {number(after)}{weak}.")
    for reason, rows in context.left_out.groupby("reason"):
        lines.append(f"Without {', '.join(rows['sensor'])} ({reason}).")
    return [*lines, _method(study, context.seed), *context.warnings, CAVEAT]


def _headline(study: PlacementStudy) -> str:
    count = len(study.chosen)
    before, after = study.gains["worst_sd_m"].iloc[[0, count]]
    added = f"With {count_of(count, 'new sensor')}"
    if np.isinf(before):
        return f"{added}, every source can be located, and the worst error is {_metres(after)}"
    if _metres(before) == _metres(after) or _change(before, after) == "0%":
        return f"{added}, the worst location error stays at {_metres(after)}"
    verb = "falls" if after < before else "rises"
    return (
        f"{added}, the worst location error {verb} by {_change(before, after)[1:]}, from"
        f" {_metres(before)} to {_metres(after)}"
    )


def _method(study: PlacementStudy, seed: int) -> str:
    sets = comb(len(study.problem.candidates_m), len(study.chosen))
    if sets == 1:
        return "Every candidate is taken, so there was no choice to make."
    if study.method == "maxsrc":
        return (
            "MAXSRC put each sensor at the free site nearest the worst source. That is a rule of"
            " thumb, and MINMAX may do better."
        )
    name = "MINMAX" if isinstance(study.model, WtseModel) else "D-optimal placement"
    if study.method == "heuristic":
        return (
            f"{name}, by a heuristic search with seed {seed}. It is no worse than adding the best"
            " site each time, but a better set may exist."
        )
    if apart_m := study.problem.apart_m:
        return f"{name}, by an exact search: no choice with sensors {apart_m:g} m apart is better."
    return f"{name}, by an exact search: of {count_of(sets, 'possible choice')}, none is better."


def _measure(model: ErrorModel) -> str:
    if isinstance(model, WtseModel):
        return f"the standard deviation of a one-step (WTSE) location, {model.directions}"
    where = {1: "along the line", 2: "in the plane", 3: "in three dimensions"}[len(model.space)]
    return f"the RMS error of a location from arrival times, {where}"


def _metres(error_m: float) -> str:
    """To three figures."""
    if np.isinf(error_m):
        return "cannot locate"
    return f"{error_m:,.{max(2 - int(np.floor(np.log10(error_m))), 0)}f} m"


def _change(before: float, after: float) -> str:
    if np.isinf(before) or np.isinf(after):
        return "–"
    change = 100 * (after / before - 1)
    return (
        "0%" if abs(change) < 0.05 else number(change, "+.1f" if abs(change) < 10 else "+.0f") + "%"
    )


def _sites(table: pd.DataFrame, context: PlacementContext) -> list[dict[str, Any]]:
    """The rows, with each site's name and the present sensor that is nearest it."""
    rows, sensors_m = table.to_dict("records"), positions_m(context.sensors)
    for row in rows:
        row["name"], row["nearest"] = "", ""
        if pd.notna(row["candidate"]):
            row["name"] = context.site_names[int(row["candidate"])]
            distances = np.linalg.norm(sensors_m - [row[axis] for axis in "xyz"], axis=1)
            if len(distances):
                sensor = context.sensors["sensor"].iloc[np.argmin(distances)]
                row["nearest"] = f"{sensor}, {distances.min():,.0f} m"
    return rows


def _checks(
    study: PlacementStudy, context: PlacementContext
) -> list[tuple[str, dict[str, float], dict[str, float]]]:
    """The errors before and after, by measures that the search did not all look at."""
    models: dict[str, ErrorModel] = {
        f"One-step, along {axis}": replace(context.wtse, directions=parse_directions(axis))
        for axis in "xyz"
    }
    where = "in three dimensions" if len(context.timing.space) == 3 else "in the study's plane"
    models[f"From arrival times, {where}"] = context.timing
    errors_m = study.problem.errors_m
    return [
        (name, errors_m(each, ()), errors_m(each, study.chosen)) for name, each in models.items()
    ]


def _m_min(study: PlacementStudy, relation: Relation) -> dict[str, Any]:
    problem = study.problem
    distances = [
        nth_distance_m(problem.sources_m, problem.layout_m(chosen), relation.rank)
        for chosen in ((), study.chosen)
    ]

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=problem.weights))

    return {
        "rows": [
            (name, *map(of, distances), *(of(relation.m_min(each)) for each in distances))
            for name, of in (("Mean over the sources", mean), ("Worst source", np.max))
        ],
        "extrapolated": mean(relation.extrapolates(distances[1]) * 1.0),
    }
