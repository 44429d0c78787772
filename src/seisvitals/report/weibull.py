"""Weibull plots: the times between noisy activations, on paper that makes the fit straight."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.phrases import duration
from seisvitals._core.spans import HOUR_S
from seisvitals.health.ranking.failures import FLAGS
from seisvitals.health.ranking.series import FIT_COLUMNS, Series
from seisvitals.health.reliability.goodness import KS_CRITICAL
from seisvitals.health.reliability.weibull import appraised_fit
from seisvitals.report import scales
from seisvitals.report.plot import Plot, axis_style
from seisvitals.report.results import DayResults
from seisvitals.report.wording import NOISE_NAMES, Row, is_known, number

_MOST_DOTS = 50
_FEWEST_PLOTTED = 10
_PERCENTS = (1, 3, 10, 30, 63, 90, 99)
_PATTERNS = {"bursts": " Bursts.", "random": " Random failures.", "cycle": " A machine's cycle."}


@dataclass(frozen=True)
class WeibullPlot:
    sensor: str
    basis: str
    """`own` or `published` for a fit that is behind s or s_published, else `unfitted`."""
    plot: Plot


def weibull_plots(day: DayResults, sensor: str) -> list[WeibullPlot]:
    """For each kind of noise, the fit behind s; failing that, the one behind s_published."""
    plots = []
    for noise in FLAGS:
        fits = [row for row in day.fits[sensor] if row["noise"] == noise]
        for basis, chosen in (
            ("own", [row for row in fits if is_known(row["shape"])]),
            ("published", [row for row in fits if is_known(row["shape_published"])]),
            ("unfitted", [row for row in fits if row["failures"] >= _FEWEST_PLOTTED]),
        ):
            if chosen and (plot := _plot(day, chosen, basis)):
                plots.append(WeibullPlot(sensor, basis, plot))
                break
    return plots


def plotting_positions(complete: Floats, censored: Floats) -> tuple[Floats, Floats]:
    """The sorted complete intervals and each one's cumulative hazard, by Herd and Johnson.

    Without censoring, the k-th of n is at the probability k / (n + 1).
    """
    complete, censored = complete[complete > 0], censored[censored > 0]
    lengths = np.concatenate([complete, censored])
    order = np.argsort(lengths, kind="stable")
    failed = order < len(complete)
    at_risk = np.arange(len(lengths), 0, -1)[failed]
    return lengths[order][failed], np.cumsum(np.log1p(1 / at_risk))


def _plot(day: DayResults, rows: list[Row], basis: str) -> Plot | None:
    sensor, noise = rows[0]["sensor"], rows[0]["noise"]
    series = [_series(day, row, basis) for row in rows]
    fits = list(map(_as_published, rows, series)) if basis == "published" else rows
    points = [plotting_positions(*failures.intervals_h) for failures in series]
    every_s = np.concatenate([lengths_h for lengths_h, _ in points]) * HOUR_S
    if not len(every_s):
        return None
    ends_s = (float(every_s.min()) / 1.5, float(every_s.max()) * 1.5)
    ticks = [(-np.log1p(-percent / 100), str(percent)) for percent in _PERCENTS]
    styles = [axis_style(list(day.axes[sensor]).index(row["axis"])) for row in fits]
    plot = Plot(
        scales.logarithmic(*ends_s, "Time between noisy activations (s)"),
        scales.Scale(
            0.004, 9.0, "Intervals that are shorter (%)", ticks, is_log=True, reading="hazard"
        ),
        f"{sensor}: {NOISE_NAMES[noise].lower()}" + ", as published" * (basis == "published"),
        caption="\n".join(_caption(row, basis) for row in fits),
        key=[(style, row["axis"]) for style, row in zip(styles, fits, strict=True)],
    )
    for row, style, (lengths_h, hazards) in zip(fits, styles, points, strict=True):
        if basis != "unfitted":
            grid_h = np.geomspace(*ends_s, 24) / HOUR_S
            corners = [
                (grid_h / row[f"scale_h_{a}"]) ** row[f"shape_{b}"]
                for a in ("low", "high")
                for b in ("low", "high")
            ]
            plot.band(grid_h * HOUR_S, np.min(corners, 0), np.max(corners, 0), f"faint {style}")
            plot.line(grid_h * HOUR_S, (grid_h / row["scale_h"]) ** row["shape"], style)
        if len(hazards):
            levels = np.geomspace(max(hazards[0], plot.y.low), hazards[-1], _MOST_DOTS)
            shown = np.unique(np.searchsorted(hazards, levels).clip(max=len(hazards) - 1))
            plot.dots(lengths_h[shown] * HOUR_S, hazards[shown], style)
    return plot


def _series(day: DayResults, fit: Row, basis: str) -> Series:
    if basis != "published":
        return day.failures[fit["sensor"], fit["axis"], fit["noise"]]
    rows = day.rows(day.axes[fit["sensor"]][fit["axis"]])
    noisy = rows[day.column[FLAGS[fit["noise"]]][rows]]
    counted = day.failures.get((fit["sensor"], fit["axis"], fit["noise"]))
    observed_s = counted.observed_s if counted else day.seconds(day.recorded)
    return Series(day.seconds(day.column["time_ns"][noisy]), observed_s)


def _as_published(row: Row, series: Series) -> Row:
    """The table has only this fit's shape and scale. Its test and intervals follow from them."""
    fit = appraised_fit(*series.intervals_h, row["shape_published"], row["scale_h_published"])
    columns = {column: getattr(fit, field) for column, field in FIT_COLUMNS.items()}
    return row | columns | {"failures": row["noisy_activations"], "pattern": ""}


def _caption(fit: Row, basis: str) -> str:
    def time(column: str) -> str:
        return duration(fit[column] * HOUR_S)

    if basis == "unfitted":
        return f"{fit['axis']}: {fit['failures']:,} failures, and no fit."
    return (
        f"{fit['axis']}: {fit['failures']:,} failures,"
        f" β {fit['shape']:.2f} ({fit['shape_low']:.2f}–{fit['shape_high']:.2f}),"
        f" η {time('scale_h')} ({time('scale_h_low')}–{time('scale_h_high')}),"
        f" KS {number(fit['ks'])}, {'accepted' if fit['ks'] <= KS_CRITICAL else 'rejected'}."
        f"{_PATTERNS.get(fit.get('pattern', ''), '')}"
    )
