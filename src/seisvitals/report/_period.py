"""The summary of a period for management, beside the period before. It prints on two pages."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of, duration, shorten, some_of
from seisvitals.report.page import render
from seisvitals.report.wording import Row, cause_name, is_known, number
from seisvitals.results.history._period import Period
from seisvitals.results.history.absences import day_ranges

# Longer lists are cut, worst first, so that two pages hold any network.
_MOST_ROWS, _MOST_AREAS, _MOST_SENSORS = 6, 12, 100


def period_page(period: Period, before: Period) -> str:
    by_day, outages = period.uptimes_by("day"), period.network_outages
    return render(
        "period.html",
        title=_name(period),
        before_title=_name(before),
        headline=headline(period),
        missing=missing_lines(period),
        figures=[
            [label] + [word(p) if p.days_with_results or always else "–" for p in (period, before)]
            for label, word, always in _FIGURES
        ],
        days=[(day, by_day.get(day)) for day in period.days],
        outages=_cut(outages[np.argsort(-sp.lengths_s(outages), kind="stable")].tolist()),
        open_faults=_cut(_open_faults(period)),
        offenders=_cut(_repeat_offenders(period, before)),
        areas=_cut(_areas(period, before), _MOST_AREAS),
        sensors=_cut(_sensors(period, before), _MOST_SENSORS),
        is_triggered=period.is_triggered or before.is_triggered,
    )


def headline(period: Period) -> str:
    if not period.days_with_results:
        return "No day of this period has results."
    faults, outages = period.faults, period.network_outages
    uptime, count = _percent(period.uptime_pct), len(period.days_with_results)
    if period.is_triggered and is_known(period.uptime_pct):
        uptime = f"about {uptime}"
    if count < len(period.days):
        uptime += f" on the {count_of(count, 'day')} with results"
    silent = f" The network was silent for {duration(sp.total_s(outages))}." * bool(len(outages))
    return (
        f"Sensor uptime was {uptime}.{silent} Faults: {faults['is_new'].sum():,} opened,"
        f" {faults['is_mended'].sum():,} closed, {faults['is_open'].sum():,} open at the end."
    )


def missing_lines(period: Period) -> list[str]:
    lines, known = [], {*period.days_with_results, *period.empty_days}
    if days := period.empty_days:
        lines.append(f"The archive has no data for {_listed(days)}.")
    if days := [day for day in period.days if day not in known]:
        lines.append(f"There are no results for {_listed(days)}.")
    if count := int(period.uptimes["uptime_pct"].isna().sum()):
        lines.append(
            f"Uptime was not measurable on {count:,} of {len(period.uptimes):,} sensor-days."
        )
    return lines + ["Uptime leaves out those days, and does not count them as good."] * bool(lines)


def _listed(days: list[str]) -> str:
    ranges = day_ranges(days)
    return some_of(ranges, 4) + f", {len(days):,} days in all" * (len(ranges) > 1)


def _name(period: Period) -> str:
    is_month = (
        period.first.day == 1 and len(period.days) == pd.Timestamp(period.first).days_in_month
    )
    return f"{period.first:%B %Y}" if is_month else f"{period.first} to {period.last}"


def _percent(value: float, unknown: str = "not measurable") -> str:
    """Rounded down, so that only a full uptime reads 100%."""
    return f"{np.floor(10 * value + 1e-6) / 10:.1f}%" if is_known(value) else unknown


def _counted(column: str) -> Callable[[Period], str]:
    return lambda period: f"{period.faults[column].sum():,}"


def _outages(period: Period) -> str:
    if len(spans := period.network_outages):
        return f"{len(spans):,}, for {duration(sp.total_s(spans))}"
    return "0" if period.days_with_results else "–"


def _time_to_repair(statistic: str) -> Callable[[Period], str]:
    def word(period: Period) -> str:
        days = period.faults.query("is_mended")["days_to_repair"].agg(statistic)
        return f"{days:g} day{'s' * bool(days != 1)}" if is_known(days) else "–"

    return word


# Each figure's label, its words, and whether it means anything for a period without results.
_FIGURES: tuple[tuple[str, Callable[[Period], str], bool], ...] = (
    ("Days with results", lambda p: f"{len(p.days_with_results):,} of {len(p.days):,}", True),
    ("Sensor uptime, while the network recorded", lambda p: _percent(p.uptime_pct), False),
    ("Network outages", _outages, True),
    ("Sensor outages (no data, or gaps)", _counted("is_outage"), False),
    ("Faults opened", _counted("is_new"), False),
    ("Faults closed (repaired or recovered)", _counted("is_mended"), False),
    ("Faults open at the end", _counted("is_open"), False),
    ("Of those, accepted in the log", _counted("is_accepted"), False),
    ("Time to repair, median", _time_to_repair("median"), False),
    ("Time to repair, longest", _time_to_repair("max"), False),
)


def _cut(rows: list[Any], most: int = _MOST_ROWS) -> dict[str, Any]:
    return {"rows": rows[:most], "more": max(len(rows) - most, 0)}


def _open_faults(period: Period) -> list[Row]:
    faults = period.faults.query("is_open").sort_values(["is_accepted", "first_day", "sensor"])
    return list(faults.to_dict("records"))


def _repeat_offenders(period: Period, before: Period) -> list[Row]:
    """Faults that begin on one day are one failure."""
    new = period.faults.query("is_new")
    earlier = before.faults.query("is_new").groupby("sensor")["first_day"].nunique()
    rows = [
        {
            "sensor": sensor,
            "failures": faults["first_day"].nunique(),
            "before": earlier.get(sensor, 0 if before.days_with_results else None),
            "came_back": int(faults["came_back"].sum()),
            "causes": shorten(", ".join(map(cause_name, faults["cause"].value_counts().index))),
        }
        for sensor, faults in new.groupby("sensor")
    ]
    repeated = [row for row in rows if row["failures"] > 1 or row["before"] or row["came_back"]]
    return sorted(repeated, key=lambda row: (-row["failures"], -(row["before"] or 0)))


def _areas(period: Period, before: Period) -> list[Row]:
    def days_met(of: Period, area: str) -> str:
        statuses = of.areas["status"][of.areas["area"] == area]
        known = statuses.isin(["met", "not_met"]).sum()
        return f"{(statuses == 'met').sum():,} of {known:,}" if known else "–"

    rows = [
        {
            "area": area,
            "target": days["target_magnitude"].iloc[-1],
            "met": days_met(period, area),
            "met_before": days_met(before, area),
            "missed": int((days["status"] == "not_met").sum()),
            "unknown": len(period.days) - int(days["status"].isin(["met", "not_met"]).sum()),
            "usual": _magnitude(days["m_min"].median()),
            "worst": _magnitude(days["m_min"].max()),
        }
        for area, days in period.areas.groupby("area")
    ]
    return sorted(rows, key=lambda row: -row["missed"])


def _magnitude(m_min: float) -> str:
    return "blind" if np.isposinf(m_min) else number(m_min)


def _sensors(period: Period, before: Period) -> list[list[str]]:
    """Lowest first. Those that are not measurable come before those at 100%."""
    uptimes, earlier = period.uptimes_by("sensor"), before.uptimes_by("sensor")
    return [
        [name, _percent(uptimes[name], "–"), _percent(earlier.get(name, np.nan), "–")]
        for name in sorted(uptimes, key=lambda name: np.nan_to_num(uptimes[name], nan=99.999))
    ]
