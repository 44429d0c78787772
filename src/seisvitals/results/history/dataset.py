"""The days' digests as one xarray Dataset."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisvitals._core.spans import HOUR_S, NS
from seisvitals.health._maintenance.record import Maintenance
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import Episode
from seisvitals.health.ranking._patterns import advice_for, pattern_of
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.series import FIT_COLUMNS, Series
from seisvitals.results.stores.version import VERSIONS

_BY_SENSOR = {
    "s": ("1", "the health index at the common horizon"),
    "reliability": ("1", "the chance of a clean common horizon"),
    "activation_ratio": ("1", "the share of the events within reach that were recorded well"),
    "s_daily": ("1", "the health index in the day's own ranking"),
    "s_daily_low": ("1", "the lower end of its 90% interval"),
    "s_daily_high": ("1", "the upper end of its 90% interval"),
    "availability_pct": ("percent", "the share of the whole day with data"),
    "uptime_pct": ("percent", "the share of the network's recording time in which it recorded"),
    "enm_pct": ("percent", "the background's share of mains noise, on the worst axis"),
}
_BY_AXIS = {
    "gain_db": ("dB", "events' amplitude against the network's prediction"),
    "gain_error_db": ("dB", "its standard error"),
    "noise_db": ("dB", "the background noise, in the archive's units"),
}
_BY_DAY = {
    "horizon_h": ("h", "the horizon of the day's own ranking"),
    "recorded_s": ("s", "the time for which the network recorded"),
}


def daily_dataset(
    digests: Sequence[Digest], reliabilities: Sequence[list[float]], horizon_h: float
) -> xr.Dataset:
    """A sensor that was not in a day's table has NaN, and an empty status."""
    sensors = pd.Index(
        sorted({s for digest in digests for s in digest["sensors"]["sensor"]}), dtype=object
    )
    axes = pd.Index(sorted({a for digest in digests for a in digest["axes"]["axis"]}), dtype=object)
    shape = (len(sensors), len(digests))
    arrays: dict[str, Any] = {name: np.full(shape, np.nan) for name in _BY_SENSOR}
    arrays |= {name: np.full((shape[0], len(axes), shape[1]), np.nan, "f4") for name in _BY_AXIS}
    status = np.full(shape, "", object)
    for day, (digest, reliability) in enumerate(zip(digests, reliabilities, strict=True)):
        rows = sensors.get_indexer(digest["sensors"]["sensor"])
        status[rows, day] = digest["sensors"]["status"]
        for name, values in _sensor_columns(digest, reliability, horizon_h).items():
            arrays[name][rows, day] = values
        by_axis = digest["axes"]
        places = sensors.get_indexer(by_axis["sensor"]), axes.get_indexer(by_axis["axis"]), day
        for name in _BY_AXIS:
            arrays[name][places] = np.array(by_axis[name], float)
    arrays |= {name: np.array([digest[name] for digest in digests], float) for name in _BY_DAY}
    variables = {
        name: (dimensions, arrays[name], {"units": units, "long_name": meaning})
        for dimensions, group in (
            (("sensor", "day"), _BY_SENSOR),
            (("sensor", "axis", "day"), _BY_AXIS),
            (("day",), _BY_DAY),
        )
        for name, (units, meaning) in group.items()
    }
    days = np.array([digest["day"] for digest in digests], "datetime64[ns]")
    return xr.Dataset(
        variables | {"status": (("sensor", "day"), status, {"long_name": "as in ranking.csv"})},
        coords={"sensor": sensors.to_numpy(), "axis": axes.to_numpy(), "day": days},
        attrs=VERSIONS | {"common_horizon_h": horizon_h},
    )


def with_faults(dataset: xr.Dataset, episodes: Sequence[Episode]) -> xr.Dataset:
    rows = [episode.as_record() for episode in episodes]
    columns = {
        name: np.array([row[name] for row in rows], object)
        for name in ("sensor", "cause", "evidence")
    }
    columns["axes"] = np.array([" ".join(row["axes"]) for row in rows], object)
    for name in ("first_day", "last_day", "closed_day"):
        columns[name] = np.array([row[name] for row in rows], "datetime64[ns]")
    for name in ("start", "end"):
        columns[name] = np.array([getattr(e, f"{name}_ns") for e in episodes], "datetime64[ns]")
    return dataset.assign({f"fault_{name}": ("fault", values) for name, values in columns.items()})


def _with_repairs(
    dataset: xr.Dataset, faults: Sequence[Episode], record: Maintenance
) -> xr.Dataset:
    """What the log and the hardware add to each fault."""
    latest = record.digests[-1]["day"]
    rows = []
    for fault in faults:
        repairs = record.repairs.get(fault.sensor, ())
        mended = [r.row.date for r in repairs if r.fault is fault and r.mended_day]
        accepted = [
            day
            for acceptance in record.acceptances.get(fault.sensor, ())
            if (day := max(acceptance.row.date, fault.first_day)) <= latest
            if acceptance.covers(fault, day) and fault.is_open_on(day)
        ]
        job = record.job_of(fault, fault.last_day) or record.job_of(fault, fault.first_day)
        rows.append(
            {
                "retired": fault.is_retired and not mended,
                "repair_day": max(mended, default=None),
                "came_back": any(repair.returned_as is fault for repair in repairs),
                "accepted_day": min(accepted, default=None),
                "job": job.name if job else fault.sensor,
            }
        )
    kinds = {"retired": "?", "came_back": "?", "job": "O"}
    kinds |= dict.fromkeys(("repair_day", "accepted_day"), "datetime64[ns]")
    return dataset.assign(
        {f"fault_{n}": ("fault", np.array([row[n] for row in rows], k)) for n, k in kinds.items()}
    )


def _with_fits(dataset: xr.Dataset, series: Mapping[tuple[str, str], Series]) -> xr.Dataset:
    """The fits over the last days, by sensor and kind of noise, named as in `weibull.csv`."""
    sensors = dataset.indexes["sensor"]
    shape = (len(sensors), len(NOISES))
    arrays: dict[str, Any] = {
        name: np.full(shape, np.nan) for name in ("failures", "observed_h", *FIT_COLUMNS)
    }
    arrays |= {name: np.full(shape, "", object) for name in ("pattern", "advice")}
    for (sensor, noise), one in series.items():
        values = {column: getattr(one.fit, field, np.nan) for column, field in FIT_COLUMNS.items()}
        values |= {"failures": len(one.times_s), "observed_h": one.total_s / HOUR_S}
        values |= {"pattern": pattern_of(one), "advice": advice_for(one)}
        place = sensors.get_loc(sensor), NOISES.index(noise)
        for name, value in values.items():
            arrays[name][place] = value
    variables = {f"weibull_{name}": (("sensor", "noise"), array) for name, array in arrays.items()}
    return dataset.assign_coords(noise=np.array(NOISES, object)).assign(variables)


def _sensor_columns(digest: Digest, reliability: list[float], horizon_h: float) -> dict[str, Any]:
    table = digest["sensors"]
    is_long_enough = horizon_h == digest["horizon_h"] or digest["recorded_s"] >= horizon_h * HOUR_S
    common = np.array(reliability) if is_long_enough else np.nan
    day_s = np.ptp(digest["interval_ns"]) / NS
    uptime_pct = np.array(table["availability_pct"]) * day_s / (digest["recorded_s"] or np.nan)
    if not digest["is_continuous"]:
        uptime_pct = np.array(table.get("estimated_uptime_pct", uptime_pct))
    return {
        "s": common * np.array(table["activation_ratio"]),
        "reliability": common,
        "uptime_pct": np.minimum(uptime_pct, 100),
        **{f"s_daily{end}": table[f"s{end}"] for end in ("", "_low", "_high")},
        **{name: table[name] for name in ("activation_ratio", "availability_pct", "enm_pct")},
    }
