"""The placement report, and its summary for the terminal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.directions import parse_directions
from seisvitals._core.phrases import count_of
from seisvitals.coverage._location_error import by_arrival_times
from seisvitals.coverage.placement.models import ErrorModel, TravelTimeModel, WtseModel
from seisvitals.coverage.placement.signal import MeasuredSignal
from seisvitals.coverage.placement.study import PlacementStudy
from seisvitals.coverage.sensitivity._models import CoverageModel, DistanceModel
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains
from seisvitals.inputs.tables.dxf import Outline
from seisvitals.report._placement_m_min import MagnitudeChange
from seisvitals.report.page import render
from seisvitals.report.placement_plots import Maps, gain_plot, spectra_plot
from seisvitals.report.wording import _error_metres, number

CAVEAT = "These errors are a model's, for comparing layouts. They are not absolute."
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
    model: CoverageModel | None = None
    """The sensitivity map's choice. Without it, `relation` serves."""
    has_days: bool = False
    """Whether there is a history to link to."""


def placement_page(study: PlacementStudy, context: PlacementContext) -> str:
    located, drawn = by_arrival_times(study, context.timing), (context.polygons, context.zones)
    maps = Maps(located, context.sensors, context.left_out, context.workings, *drawn)
    origins = {"settings": "set", "day": f"measured on {context.day}", "thesis": "default"}
    origins["latest"] = "fitted to the latest day's events"
    m_min = _m_min(study, context)
    is_mapped = m_min and m_min.model.supports_what_ifs
    return render(
        "placement.html",
        study=study,
        context=context,
        count=len(study.chosen),
        headline=_headline(located),
        typical=_typical(located),
        method=_method(study, context.seed),
        measure=_measure(context.timing),
        thesis=_thesis_figure(study),
        caveat=CAVEAT,
        metres=_error_metres,
        thesis_metres=_metres,
        change=_change,
        gains=_sites(located.gains, context),
        runners_up=_sites(located.runners_up, context),
        checks=_checks(study, context),
        error_maps=maps.of_error(),
        gain_plot=gain_plot(located),
        m_min=m_min,
        m_min_maps=maps._of_m_min(m_min.m_min) if m_min and is_mapped else [],
        values=[
            (name, f"{number(context.values[key], form)} {unit}", origins[context.origins[key]])
            for key, (name, form, unit) in _VALUES.items()
        ],
        spectra=spectra_plot(context.measured) if context.measured else None,
    )


def terminal_lines(study: PlacementStudy, context: PlacementContext) -> list[str]:
    located = by_arrival_times(study, context.timing)
    lines = [f"{_headline(located)}. {_typical(located)}", _measure(context.timing)]
    for row in _sites(located.gains, context)[1 : len(study.chosen) + 1]:
        name = f" ({row['name']})" if row["name"] else ""
        lines.append(
            f"  {row['sensors']}. x {row['x']:.1f}, y {row['y']:.1f}, z {row['z']:.1f}{name}:"
            f" worst error then {_error_metres(row['worst_sd_m'])}"
        )
    if (m_min := _m_min(study, context)) and m_min.sentence:
        lines.append(m_min.sentence)
    for reason, rows in context.left_out.groupby("reason"):
        lines.append(f"Without {', '.join(rows['sensor'])} ({reason}).")
    method = f"{_method(study, context.seed)} {_thesis_figure(study)}".strip()
    return [*lines, method, *context.warnings, CAVEAT]


def _headline(located: PlacementStudy) -> str:
    count = len(located.chosen)
    before, after = located.gains["worst_sd_m"].iloc[[0, count]]
    added = f"With {count_of(count, 'new sensor')}"
    if np.isinf(after):
        return f"{added}, some sources still cannot be located {_where(located.model)}"
    if np.isinf(before):
        worst = _error_metres(after)
        return f"{added}, every source can be located, and the worst error is {worst}"
    return f"{added}, the worst location error {_course(before, after)}"


def _typical(located: PlacementStudy) -> str:
    before, after = located.gains["typical_sd_m"].iloc[[0, len(located.chosen)]]
    if np.isinf(before):
        return f"The present sensors can locate none. The typical error is {_error_metres(after)}."
    return f"The typical error {_course(before, after)}."


def _thesis_figure(study: PlacementStudy) -> str:
    if not isinstance(study.model, WtseModel):
        return ""
    before, after = study.gains["worst_sd_m"].iloc[[0, len(study.chosen)]]
    course = f"is {_metres(after)}" if np.isinf(before) else _course(before, after, _metres)
    return (
        "The sites were chosen by the thesis's figure (Errington 2006), which at its worst"
        f" {course}. That is the standard deviation of a one-step (WTSE) location,"
        f" {study.model.directions}, with the velocity and the other coordinates taken as known."
    )


def _course(before: float, after: float, metres: Callable[[float], str] = _error_metres) -> str:
    if metres(before) == metres(after) or _change(before, after) == "0%":
        return f"stays at about {metres(after)}"
    verb = "falls" if after < before else "rises"
    return f"{verb} by {_change(before, after)[1:]}, from {metres(before)} to {metres(after)}"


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


def _measure(timing: TravelTimeModel) -> str:
    return (
        f"The location error is the RMS error of position {_where(timing)}, from P arrival times"
        f" that are off by {1000 * timing.pick_sd_s:g} ms and by {100 * timing.time_share:g}% of"
        f" the travel time, at {timing.velocity_m_s:,.0f} m/s."
    )


def _where(timing: ErrorModel) -> str:
    assert isinstance(timing, TravelTimeModel)
    return {1: "along the line", 2: "in the plane", 3: "in three dimensions"}[len(timing.space)]


def _metres(error_m: float) -> str:
    """The thesis's figure, to three digits as it prints them."""
    if np.isinf(error_m):
        return "cannot locate"
    return f"{error_m:,.{max(2 - int(np.floor(np.log10(error_m))), 0)}f} m"


def _change(before: float, after: float) -> str:
    if np.isinf(before) or np.isinf(after):
        return "–"
    change = 100 * (after / before - 1)
    return "0%" if abs(change) < 0.5 else number(change, "+.0f") + "%"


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
    """The thesis's figure before and after: as it was asked for, and along each axis."""
    asked = str(context.wtse.directions)
    models = {asked[:1].upper() + asked[1:]: context.wtse} | {
        f"Along {axis}": replace(context.wtse, directions=parse_directions(axis)) for axis in "xyz"
    }
    errors_m = study.problem.errors_m
    return [
        (name, errors_m(model, ()), errors_m(model, study.chosen)) for name, model in models.items()
    ]


def _m_min(study: PlacementStudy, context: PlacementContext) -> MagnitudeChange | None:
    model = context.model or (context.relation and DistanceModel(Domains(context.relation)))
    return MagnitudeChange(study, context.sensors, model) if model else None
