"""A period's figures for management, from the history and from its days' stored tables."""

import datetime as dt
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from seisvitals._core import spans as sp
from seisvitals._core.errors import InputError
from seisvitals._core.spans import DAY_NS, Spans
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.history.episodes import TOUCHING_NS
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import _AREAS, DayPaths
from seisvitals.results.stores.tables import read_table

# What the maintenance log adds to a fault. An earlier release's history has none of it.
_WITHOUT_A_LOG = {
    "retired": False,
    "came_back": False,
    "repair_day": pd.NaT,
    "accepted_day": pd.NaT,
}


@dataclass(frozen=True)
class Period:
    out: Path
    history: xr.Dataset
    first: dt.date
    last: dt.date
    days_without_data: Collection[str] = ()
    """Those for which the archive holds nothing, in this period or any other."""

    @cached_property
    def days(self) -> list[str]:
        return list(pd.date_range(self.first, self.last).strftime("%Y-%m-%d"))

    @cached_property
    def days_with_results(self) -> list[str]:
        return list(self._within.indexes["day"].strftime("%Y-%m-%d"))

    @cached_property
    def empty_days(self) -> list[str]:
        return [day for day in self.days if day in self.days_without_data]

    @cached_property
    def uptimes(self) -> pd.DataFrame:
        """A row for each installed sensor and day: `uptime_pct`, and its weight `recorded_s`."""
        table = self._within[["status", "uptime_pct", "recorded_s"]].to_dataframe().reset_index()
        return table[table["status"] != ""]

    @cached_property
    def uptime_pct(self) -> float:
        return _mean_uptime_pct(self.uptimes)

    def uptimes_by(self, column: str) -> dict[str, float]:
        groups = self.uptimes.groupby(self.uptimes[column].astype(str))
        return {str(name): _mean_uptime_pct(rows) for name, rows in groups}

    @cached_property
    def faults(self) -> pd.DataFrame:
        """The sensors' faults that were open in the period or closed in it, as seen at its end."""
        names = [name for name in map(str, self.history) if name.startswith("fault_")]
        table = (
            self.history[names].to_dataframe().rename(columns=lambda n: n.removeprefix("fault_"))
        )
        table = table.assign(**{k: v for k, v in _WITHOUT_A_LOG.items() if k not in table})
        first, last = pd.Timestamp(self.first), pd.Timestamp(self.last)
        is_over = table["closed_day"] < first
        table = table[(table["sensor"] != "") & (table["first_day"] <= last) & ~is_over]
        is_open = ~(table["closed_day"] <= last)
        ended = table["repair_day"].fillna(table["closed_day"])
        return table.assign(
            is_new=table["first_day"] >= first,
            is_open=is_open,
            is_mended=~is_open & ~table["retired"],
            is_accepted=is_open & (table["accepted_day"] <= last),
            is_outage=table["cause"].map(lambda cause: cause_of(cause).loses_data).astype(bool)
            & (table["last_day"] >= first),
            days_to_repair=(ended - table["first_day"]).dt.days.clip(lower=0),
        )

    @cached_property
    def network_outages(self) -> Spans:
        """Joined across midnights. A day without data is one if the archive is continuous."""
        spans = [self._outages_on(day) for day in self.days_with_results]
        stored = list(self.history.indexes["day"].strftime("%Y-%m-%d"))
        for day in self.empty_days:
            model = max((earlier for earlier in stored if earlier < day), default=stored[0])
            is_continuous, interval, _ = self._recording(model)
            shift_ns = (pd.Timestamp(day) - pd.Timestamp(model)).days * DAY_NS
            spans += [interval + shift_ns] * is_continuous
        return sp.union(*spans, bridging_ns=TOUCHING_NS)

    @cached_property
    def is_triggered(self) -> bool:
        return bool(self._within["availability_pct"].isnull().all("sensor").any())

    @cached_property
    def areas(self) -> pd.DataFrame:
        """The rows of its days' `areas.csv`, oldest first. In an outage, `m_min` is infinite."""
        tables = []
        for day in self.days_with_results:
            with suppress(OSError, ValueError):  # such a day counts as unknown
                tables.append(read_table(DayPaths(self.out, day) / _AREAS))
        columns = ["area", "target_magnitude", "status", "m_min"]
        areas = (pd.concat(tables) if tables else pd.DataFrame()).reindex(columns=columns)
        is_blind = (areas["status"] == "not_met") & areas["m_min"].isna()
        return areas.assign(m_min=areas["m_min"].mask(is_blind, np.inf))

    @cached_property
    def _within(self) -> xr.Dataset:
        return self.history.sel(day=slice(str(self.first), str(self.last)))

    def _outages_on(self, day: str) -> Spans:
        is_continuous, _, recorded = self._recording(day)
        findings = read_table(DayPaths(self.out, day) / "findings.csv")
        times = findings[findings["cause"] == "network_outage"][["start", "end"]]
        spans = sp.union(times.to_numpy("datetime64[ns]").astype(np.int64))
        # One finding may enclose many short outages.
        return sp.difference(spans, recorded) if is_continuous else spans

    def _recording(self, day: str) -> tuple[bool, Spans, Spans]:
        """Whether the day is continuous, its interval, and when the network recorded."""
        try:
            facts = read_json(path := DayPaths(self.out, day) / "assessment.json")
            interval, recorded = sp.union(facts["interval_ns"]), sp.union(facts["recorded_ns"])
            return facts["layout"] == "continuous", interval, recorded
        except (OSError, ValueError, KeyError):
            raise InputError(
                f"{path}: the history has this day, but it cannot be read. Wait for the daily run"
                " to end, or run it again."
            ) from None


def _mean_uptime_pct(rows: pd.DataFrame) -> float:
    """Weighted by recording time, over the rows for which it is known."""
    known = rows.dropna(subset="uptime_pct")
    total_s = known["recorded_s"].sum()
    return float(known["uptime_pct"] @ known["recorded_s"] / total_s) if total_s else np.nan
