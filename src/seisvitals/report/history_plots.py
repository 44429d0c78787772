"""The history's plots. Along x are calendar days, so that a day without results leaves a hole."""

from collections import defaultdict

import numpy as np
import xarray as xr

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats, Integers
from seisvitals.health.history.episodes import Episode
from seisvitals.report import scales
from seisvitals.report.plot import Plot, axis_style
from seisvitals.report.wording import health

_RECENT_DAYS = 60
_MOST_POINTS = 200
_MOST_DOTTED = 40
_ROW_PX = 17
_CELLS = {
    "ok": "Healthy",
    "warning": "Warning",
    "fault": "Fault",
    "silent": "No data",
    "unknown": "Too little data",
}


def status_grids(dataset: xr.Dataset, episodes: list[Episode], names: list[str]) -> list[Plot]:
    """The recent days, and then all of them if there are more."""
    days = _day_numbers(dataset)
    cells = np.full((len(names), days[-1] - days[0] + 1), "", object)
    for row, statuses in enumerate(dataset["status"].sel(sensor=names).to_numpy()):
        cells[row, days - days[0]] = [status and health(status) for status in statuses]
    spells = defaultdict(list)
    for episode in episodes:
        last = episode.last_day if episode.closed_day else int(days[-1])
        ends = [np.datetime64(day, "D").astype(int) for day in (episode.first_day, last)]
        spells[episode.sensor].append(np.add(ends, (-0.5, 0.5)))
    grids = []
    for first in dict.fromkeys((max(days[0], days[-1] - _RECENT_DAYS + 1), days[0])):
        plot = Plot(
            scales.calendar(first, days[-1]),
            scales.rows(names, "Sensor"),
            "All days" if first == days[0] else f"The last {_RECENT_DAYS} days",
            height_px=_ROW_PX * len(names),
            key=[
                *((f"cell cell-{k}", text) for k, text in _CELLS.items()),
                ("spell", "Open fault"),
            ],
        )
        for row, name in enumerate(names):
            for kind in _CELLS:
                runs = sp.runs_of(cells[row, first - days[0] :] == kind) + first - 0.5
                plot.bars(runs, row - 0.44, row + 0.44, f"cell-{kind}")
            plot.bars([s for s in spells[name] if s[1] > first], row + 0.26, row + 0.44, "spell")
        for day in days[days >= first] if days[-1] - first < _RECENT_DAYS else ():
            date = str(np.datetime64(int(day), "D"))
            plot.column_link(day - 0.5, day + 0.5, f"days/{date}/report.html", date)
        grids.append(plot)
    return grids


def trend_plots(dataset: xr.Dataset) -> list[list[Plot]]:
    """For each sensor. A long history is drawn as the means of several days."""
    days = _day_numbers(dataset)
    step = -(-(days[-1] - days[0] + 1) // _MOST_POINTS)
    bins = (days - days[0]) // step
    x = np.minimum(days[0] + np.arange(bins[-1] + 1) * step + (step - 1) / 2, days[-1])
    calendar, axes = scales.calendar(days[0], days[-1]), dataset["axis"].to_numpy()
    plots: list[list[Plot]] = [[] for _ in dataset["sensor"]]
    for name, title, label, least in (
        ("s", "Health index", "s (0 to 1)", (0, 1)),
        ("gain_db", "Gain", "Against the network (dB)", None),
        ("noise_db", "Background noise", "Level (dB)", None),
        ("availability_pct", "Availability", "Share of the day (%)", (0, 100)),
    ):
        for sensor_plots, values in zip(plots, _means(dataset[name].to_numpy(), bins), strict=True):
            named = zip(axes, values, strict=True) if values.ndim == 2 else [("", values)]
            if not (lines := {axis: line for axis, line in named if np.isfinite(line).any()}):
                continue
            # Without a least range, a steady sensor's scatter would fill the plot.
            held = least or np.nanmedian(values) + np.array([-6, 6])
            key = [(axis_style(k), axis) for k, axis in enumerate(lines) if axis]
            y = scales.linear(np.append(values, held), label, 0.05)
            sensor_plots.append(plot := Plot(calendar, y, title, height_px=130, key=key))
            for k, line in enumerate(lines.values()):
                plot.line(x, line, axis_style(k))
                known = np.pad(np.isfinite(line), 1)
                dotted = ~(known[:-2] | known[2:]) | (len(x) <= _MOST_DOTTED)
                plot.dots(x[dotted], line[dotted], axis_style(k))
    return plots


def _day_numbers(dataset: xr.Dataset) -> Integers:
    return np.asarray(dataset["day"].to_numpy().astype("datetime64[D]").astype(np.int64))


def _means(values: Floats, bins: Integers) -> Floats:
    filled, firsts = np.unique(bins, return_index=True)
    counts = np.add.reduceat(np.isfinite(values).astype(int), firsts, axis=-1)
    sums = np.add.reduceat(np.nan_to_num(values), firsts, axis=-1)
    means = np.full((*values.shape[:-1], bins[-1] + 1), np.nan)
    means[..., filled] = sums / np.where(counts, counts, np.nan)
    return means
