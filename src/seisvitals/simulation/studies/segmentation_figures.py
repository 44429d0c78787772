"""The figures of the segmentation study."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from seisvitals._core.arrays import Floats
from seisvitals.simulation.studies.segmentation_records import RATE_HZ, paper_five, paper_single
from seisvitals.waveforms.segmentation.drawing import draw_record, draw_segments
from seisvitals.waveforms.segmentation.segments import PAPER_RULES, close_gaps, segment
from seisvitals.waveforms.segmentation.stalta import sta_lta, triggered

_SIMULATIONS = (("One event", paper_single, (1.4, 1.2)), ("Five events", paper_five, (1.05, 0.8)))
_MEASURES = {
    "precision": "Precision",
    "recall": "Recall",
    "onset_error_ms": "Median onset error, ms",
    "end_error_ms": "Median end error, ms",
}


def as_in_the_paper(samples: Floats, levels: tuple[float, float]) -> dict[str, Floats]:
    ratio = sta_lta(samples, round(0.3 * RATE_HZ), round(1.5 * RATE_HZ))
    return {
        "Gaussian density": segment(samples, RATE_HZ, "gaussian", PAPER_RULES),
        "Markov regimes": segment(samples, RATE_HZ, "markov", PAPER_RULES),
        "STA/LTA": close_gaps(triggered(ratio, *levels), 0) / RATE_HZ,
    }


def draw_simulations(seed: int = 0) -> Figure:
    """The paper's two records under its three methods and settings, and then with splitting."""
    figure = Figure(figsize=(12, 8), layout="constrained")
    figure.suptitle("The two simulations of Kucharczyk et al. (2016); ▾ marks a true onset")
    columns = figure.subplots(4, 2, sharex="col", sharey=True, width_ratios=(2, 3)).T
    for column, (title, simulate, levels) in zip(columns, _SIMULATIONS, strict=True):
        samples, truth = simulate(np.random.default_rng(seed))
        by_method = as_in_the_paper(samples, levels)
        by_method["Gaussian density, with splitting"] = segment(samples, RATE_HZ, "gaussian")
        for panel, (name, spans_s) in zip(column, by_method.items(), strict=True):
            draw_record(panel, partial(_part, samples), len(samples), lambda k: k / RATE_HZ)
            draw_segments(panel, spans_s)
            across = panel.get_xaxis_transform()
            panel.plot(truth[:, 0], np.full(len(truth), 0.96), "kv", ms=5, transform=across)
            panel.set_title(f"{title}. {name}: {len(spans_s)} found", fontsize="medium", loc="left")
        column[-1].set_xlabel("Seconds")
    figure.supylabel("Amplitude, in noise σ", fontsize="medium")
    return figure


def _part(samples: Floats, first: int, stop: int) -> Floats:
    return samples[first:stop]


def draw_scores(scores: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    figure.suptitle("Segmentation of simulated events")
    panels = figure.subplot_mosaic([[*list(_MEASURES)[:2], "f1"], [*list(_MEASURES)[2:], "f1"]])
    is_separate = scores["case"] == "separate"
    cases = scores["case"][~is_separate].unique()
    methods = scores["method"].unique()
    for k, method in enumerate(methods):
        is_method, colour = scores["method"] == method, f"C{k}"
        style = "s--" if method.startswith("ObsPy") else "x:" if "paper" in method else "o-"
        rows = scores[is_method & is_separate]
        for measure in _MEASURES:
            panels[measure].plot(rows["snr"], rows[measure], style, color=colour, label=method)
        places = np.arange(len(cases)) * (len(methods) + 2) + k
        bars = panels["f1"].barh(places, scores["f1"][is_method & ~is_separate], color=colour)
        panels["f1"].bar_label(bars, fmt="%.2f", padding=2, fontsize="small")
    for measure, label in _MEASURES.items():
        panel = panels[measure]
        panel.set(xscale="log", xlabel="Peak over noise σ, events apart", ylabel=label)
        panel.set_xticks(scores["snr"][is_separate].unique())
        panel.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        panel.xaxis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.3)
    middles = np.arange(len(cases)) * (len(methods) + 2) + (len(methods) - 1) / 2
    panels["f1"].set_yticks(middles, cases, rotation=90, va="center")
    panels["f1"].set(xlabel="F1 at 10 σ, events 0.3 to 1 s apart", xlim=(0, 1.12))
    panels["f1"].invert_yaxis()
    figure.legend(
        *panels["recall"].get_legend_handles_labels(), loc="outside lower center", ncols=4
    )
    return figure
