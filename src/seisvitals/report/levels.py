"""The trigger levels that tuning chose through the day, and those that it recommends."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seisvitals._core.arrays import nan_median
from seisvitals._core.phrases import all_of
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.report import scales
from seisvitals.report.plot import Plot
from seisvitals.report.wording import Row, cause_name, is_known
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table
from seisvitals.results.stores.trigger_levels import read_levels

_MOST_NAMED = 5
_MOST_DRAWN = 80
_MARGIN = 1.25
_FIGURES = ("level", "false_per_h", "missed_per_h")


class TriggerLevels:
    """A day that was stored without them has no rows and no plots."""

    def __init__(
        self,
        paths: DayPaths,
        clock: scales.Scale,
        start_level: float,
        findings: Mapping[str, list[Row]],
    ) -> None:
        table = paths / "trigger_levels.csv"
        rows = read_table(table).to_dict("records") if table.is_file() else []
        rows = [_with_faults(row, findings.get(row["sensor"], [])) for row in rows]
        self.rows: list[Row] = sorted(rows, key=_most_raised_first)
        self.by_sensor = {row["sensor"]: row for row in rows}
        levels = read_levels(paths)
        self._levels = pd.DataFrame() if levels is None else levels.dropna(axis=1, how="all")
        self._median = nan_median(self._levels.to_numpy(float), 1)
        self._clock, self._start_level = clock, start_level

    def network_plot(self) -> Plot | None:
        """The most unusual sensors in colour, and the others, or a sample of them, in grey."""
        if self._levels.empty:
            return None
        apart = np.log(self._levels.div(self._median, axis=0)).abs().mean()
        names = list(apart.sort_values(ascending=False, kind="stable").index)
        named = {name: f"series-{k}" for k, name in enumerate(names[:_MOST_NAMED])}
        others = names[_MOST_NAMED :: -(-len(names) // _MOST_DRAWN)]
        key = [(style, name) for name, style in named.items()]
        plot = self._plot(
            names, "Trigger levels through the day", key + [("other", "others")] * bool(others), 260
        )
        for name, style in (dict.fromkeys(others, "other") | dict(reversed(named.items()))).items():
            plot.line(self._levels.index, self._levels[name], style)
        return plot

    def sensor_plot(self, sensor: str) -> Plot | None:
        if sensor not in self._levels:
            return None
        key = [("series-0", sensor), ("median", "network's median")]
        plot = self._plot([sensor], "Trigger level through the day", key, 110)
        plot.line(self._levels.index, self._median, "median")
        plot.line(self._levels.index, self._levels[sensor], "series-0")
        return plot

    def _plot(
        self, names: list[str], title: str, key: list[tuple[str, str]], height_px: int
    ) -> Plot:
        shown = [self._levels[name].to_numpy() for name in names]
        values = np.concatenate([*shown, self._median, [self._start_level]])
        low, high = float(np.nanmin(values)) / _MARGIN, float(np.nanmax(values)) * _MARGIN
        label = "Level (STA/LTA ratio)"
        level = (
            scales.logarithmic(low, high, label)
            if high > 8 * low
            else scales.linear([low, high], label)
        )
        plot = Plot(self._clock, level, title, height_px=height_px, key=[*key, ("start", "start")])
        plot.line([self._clock.low, self._clock.high], [self._start_level] * 2, "start")
        return plot


def _with_faults(row: Row, findings: list[Row]) -> Row:
    """The table is written before the faults are named, so only the page can allow for them."""
    faults = (finding["cause"] for finding in findings if finding["severity"] == "fault")
    causes = [
        cause_name(cause).lower()
        for cause in dict.fromkeys(faults)
        if cause_of(cause).spoils_trigger
    ]
    if not causes:
        return row
    note = (
        f"Repair first: {all_of(causes)}. A level chosen now would not suit it once it is mended."
    )
    return row | dict.fromkeys(_FIGURES, np.nan) | {"status": "repair_first", "note": note}


def _most_raised_first(row: Row) -> tuple[bool, bool, float, str]:
    level = row["level"] if is_known(row["level"]) else 0.0
    is_unheard = row["status"] in ("dead", "deaf")
    return row["status"] not in ("repair_first", "driven_up"), is_unheard, -level, row["sensor"]
