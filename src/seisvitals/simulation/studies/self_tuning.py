"""Static against tuned trigger levels, from many starts (Peterson et al., Fig. 1)."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from seisvitals._core.arrays import Floats
from seisvitals._core.spans import NS
from seisvitals.events.tuning.confidence import fit_noise
from seisvitals.events.tuning.errors import LEVELS, errors_by_sensor
from seisvitals.events.tuning.majority import HIGHEST_LEVEL, LOWEST_LEVEL, majority_rules
from seisvitals.events.tuning.peaks import to_ratio, to_steps
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.votes import ROUND, take_votes
from seisvitals.events.tuning.workable import in_range
from seisvitals.inputs.settings.trigger import Trigger
from seisvitals.simulation.studies.changing_noise import SHIFT_H, NoisyNetwork

STARTS = tuple(range(2, 13))


def compare(
    network: NoisyNetwork, starts: Iterable[float] = STARTS
) -> tuple[pd.DataFrame, dict[float, Floats]]:
    """The true errors of each way to set the levels, and each start's levels by sensor and round.

    `best_static` is the one level, of all that there are, with the fewest errors. `advised` gives
    each sensor its best fixed level, even where `trigger_levels.csv` would say to repair it first.
    """
    peaks, noise = network.peaks, fit_noise(network.peaks.steps)
    sensors = pd.DataFrame(network.positions_m, columns=["x", "y", "z"]).assign(sensor="")
    verdicts = take_votes(peaks.steps, noise, *TuningRules().voters(sensors, peaks, noise))

    def row(trigger: str, level: float, levels: Floats) -> dict[str, Any]:
        false, missed = true_errors(network, levels)
        return {"trigger": trigger, "level": level, "false": false, "missed": missed}

    rows, courses = [], {}
    for start in starts:
        levels = majority_rules(peaks, noise, verdicts, start)
        # A cell gets the level with which its round began, so that no detection judges itself.
        before = np.column_stack([np.full(len(levels), to_steps(start)), levels[:, :-1]])
        in_force = np.repeat(before, ROUND, axis=1)[:, : peaks.steps.shape[1]]
        rows += [row("static", start, to_steps(start)), row("tuned", start, in_force)]
        courses[start] = to_ratio(levels)
    every = LEVELS[(LEVELS >= LOWEST_LEVEL) & (LEVELS <= HIGHEST_LEVEL)]
    statics = (row("best_static", level, to_steps(level)) for level in every)
    best = min(statics, key=lambda static: static["false"] + static["missed"])
    allowed, errors = in_range(Trigger().off_level), errors_by_sensor(peaks, verdicts)
    advised = LEVELS[[sensor.best(allowed) for sensor in errors]]
    table = pd.DataFrame([*rows, best, row("advised", np.nan, to_steps(advised)[:, None])])

    table["errors"] = table["false"] + table["missed"]
    for name in ("false", "missed"):
        table[f"{name}_pct"] = 100 * table[name] / network.arrivals_ns.size
    table["fewer_errors_pct"] = 100 * (1 - table["errors"] / (best["false"] + best["missed"]))
    return table.sort_values("trigger", kind="stable", ignore_index=True), courses


def true_errors(network: NoisyNetwork, levels: Floats) -> tuple[int, int]:
    """The detections where no event arrived, and the arrivals without one, on all sensors.

    `levels` are in steps, and broadcast to sensors by cells.
    """
    steps = network.peaks.steps
    above = steps > levels
    begins = above.copy()
    begins[:, 1:] &= ~above[:, :-1]
    begins[:, 2:] &= ~above[:, :-2]
    arrivals = network.peaks.cell_of(network.arrivals_ns)
    cells = np.minimum(arrivals[..., None] + [0, 1], steps.shape[1] - 1)
    sensors = np.arange(len(steps))[:, None, None]
    begins[sensors, cells] = False
    return int(begins.sum()), int(np.sum(~above[sensors, cells].any(axis=2)))


def draw_comparison(
    table: pd.DataFrame, courses: Mapping[float, Floats], network: NoisyNetwork
) -> Figure:
    """False against missed detections, beside the levels of the two busiest sensors."""
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    figure.suptitle("Static and self-tuning triggers on a simulated network")
    panels = figure.subplot_mosaic([["errors", "first"], ["errors", "second"]])
    errors, kinds = panels["errors"], dict(list(table.groupby("trigger")))
    for kind, style, label in (
        ("static", "o-", "Static, at the level beside it"),
        (
            "best_static",
            "k*",
            f"The best static level, {kinds['best_static']['level'].iloc[0]:.1f}",
        ),
        ("advised", "C2D", "A fixed level for each sensor, as advised"),
        ("tuned", "C1o", f"Tuned, from starts of {min(courses):g} to {max(courses):g}"),
    ):
        errors.plot(kinds[kind]["missed_pct"], kinds[kind]["false_pct"], style, label=label)
    for _, static in kinds["static"].iterrows():
        at = static["missed_pct"], static["false_pct"]
        errors.annotate(f"{static['level']:g}", at, xytext=(4, 4), textcoords="offset points")
    errors.set(xlabel="Missed, % of arrivals", ylabel="False, % of arrivals", xlim=(0, None))
    errors.set_yscale("symlog", linthresh=10)
    errors.set_ylim(0, max(2 * table["false_pct"].max(), 10))
    errors.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    errors.grid(alpha=0.3)
    errors.legend(loc="upper right", fontsize="small")

    busiest = np.argsort(-network.busy.sum(axis=1), kind="stable")
    for name, sensor in zip(("first", "second"), busiest, strict=False):
        panel = panels[name]
        for start in (min(courses), max(courses)):
            levels = np.append(start, courses[start][sensor])
            hours = np.arange(len(levels)) * ROUND * network.peaks.cell_s / 3600
            panel.plot(hours, levels, lw=1, label=f"From {start:g}")
        for shift in np.flatnonzero(network.busy[sensor]):
            panel.axvspan(shift * SHIFT_H, min((shift + 1) * SHIFT_H, hours[-1]), color="0.9", lw=0)
        _label_levels(panel, f"Sensor {sensor + 1}; plant works beside it where shaded")
    panels["first"].legend(ncols=2)
    panels["second"].set_xlabel("Hours")
    return figure


def draw_convergence(runs: Mapping[float, pd.DataFrame]) -> Figure:
    """Each run is a recording's levels, as times in nanoseconds by sensors, from one start."""
    names = next(iter(runs.values())).columns[:20]
    columns = min(len(names), 5)
    rows = -(-len(names) // columns)
    figure = Figure(figsize=(11, 1 + 2 * rows), layout="constrained")
    figure.suptitle("Tuned levels from different starts")
    figure.supxlabel("Minutes")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for panel, name in zip(panels, names, strict=False):
        for start, levels in runs.items():
            minutes = (levels.index - levels.index[0]) / (60 * NS)
            panel.plot(minutes, levels[name], lw=1, label=f"From {start:g}")
        _label_levels(panel, str(name).replace("$", r"\$"))
        panel.label_outer()
    for panel in panels[len(names) :]:
        panel.set_visible(False)
    panels[0].legend()
    return figure


def _label_levels(panel: Any, title: str) -> None:
    panel.set(title=title, ylabel="Trigger level")
    panel.set_yscale("log", base=2)
    panel.yaxis.set_major_locator(LogLocator(base=2, subs=(1, 1.5)))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panel.yaxis.set_minor_formatter(NullFormatter())
    panel.grid(alpha=0.3)
