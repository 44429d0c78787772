"""A day's results, as its report reads them."""

from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.activations.records import rows_of_axis
from seisvitals.health.ranking.stored import stored_series
from seisvitals.report import scales
from seisvitals.report.verdict import by_sensor
from seisvitals.report.wording import Row
from seisvitals.results.stores._lean_scan import LeanScannedDay
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table


class DayResults:
    def __init__(self, paths: DayPaths) -> None:
        self.ranking: list[Row] = read_table(paths / "ranking.csv").to_dict("records")
        self.findings: list[Row] = read_table(paths / "findings.csv").to_dict("records")
        self.fits = by_sensor(read_table(paths / "weibull.csv").to_dict("records"))
        self.quality = by_sensor(read_table(paths / "quality.csv").to_dict("records"))
        self.events = read_table(paths / "events.csv")
        self.assessment: dict[str, Any] = read_json(paths / "assessment.json")
        self.start_ns, end_ns = self.assessment["interval_ns"]
        self.recorded = np.array(self.assessment["recorded_ns"], np.int64).reshape(-1, 2)
        edges = self.recorded.ravel() if len(self.recorded) else (self.start_ns, end_ns)
        self.clock = scales.clock(int(edges[0]), int(edges[-1]))
        self.failures = stored_series(self.assessment.pop("failures"))

        self.records = LeanScannedDay(paths)
        tables: tuple[pd.DataFrame, ...] = (self.records.seismograms, read_activations(paths)[0])
        self.column = {name: table[name].to_numpy() for table in tables for name in table}
        self.axes: dict[str, dict[str, int]] = {row["sensor"]: {} for row in self.ranking}
        """Each sensor's axes by name, with their numbers in the stores."""
        for number, axis in enumerate(self.records.facts["axes"]):
            self.axes[axis["sensor"]][axis["axis"]] = number

    def rows(self, axis: int) -> Integers:
        """The axis's seismograms that belong to this day."""
        rows = rows_of_axis(self.records.seismograms, axis)
        return rows[self.column["counted"][rows]]

    def seconds(self, times_ns: Integers) -> Floats:
        return (times_ns - self.start_ns) / NS

    def failure_times_s(self, sensor: str, noise: str) -> Floats:
        """Over all of the sensor's axes, each activation once."""
        by_axis = (self.failures.get((sensor, axis, noise)) for axis in self.axes[sensor])
        return np.unique(np.concatenate([[], *(series.times_s for series in by_axis if series)]))
