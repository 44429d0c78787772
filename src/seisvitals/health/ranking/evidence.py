"""The tables that stand beside the ranking."""

import numpy as np
import pandas as pd

from seisvitals._core._frames import rows_where
from seisvitals._core.arrays import Flags
from seisvitals.events._table import tabulate_events
from seisvitals.events.sphere import Spheres
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.ranking._patterns import advice_for, pattern_of
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.ratios import Recorded
from seisvitals.health.ranking.series import FIT_COLUMNS, Series


def sensor_figures(day: Day, failures: dict[str, Flags]) -> pd.DataFrame:
    """Counts of activations, and each indicator on the sensor's worst axis."""
    table = day.seismograms[["sensor", "axis", "activation", "hfnr", "snr"]]
    table = table.assign(failed=np.any(list(failures.values()), axis=0))
    table = rows_where(table, day.column["counted"])
    medians = table.groupby(["sensor", "axis"])[["hfnr", "snr"]].median().groupby("sensor").min()
    background_enm = np.array(
        [day.method.mean_enm(day.records.background(axis)) for axis in day.records.axes.index]
    )

    def activations(rows: pd.DataFrame) -> pd.Series:
        return (
            rows.groupby("sensor")["activation"].nunique().reindex(day.sensors.index, fill_value=0)
        )

    figures = pd.DataFrame(
        {
            "activations": activations(table),
            "failures": activations(table[table["failed"]]),
            "enm_pct": pd.Series(background_enm).groupby(day.sensor_of_axis).max().round(2),
            "hfnr_db": medians["hfnr"].astype(float).round(2),
            "snr_db": medians["snr"].astype(float).round(2),
        },
        index=day.sensors.index,
    )
    return figures.join(day.sensors[["kind", "x", "y", "z"]])


def weibull_table(
    day: Day,
    series: list[list[Series]],
    published: list[list[Series]],
    survivals: list[list[float]],
    horizon_s: float,
) -> pd.DataFrame:
    rows = []
    for axis, (sensor, name) in enumerate(day.records.axes[["sensor", "axis"]].to_numpy()):
        for k, noise in enumerate(NOISES):
            ours, printed = series[axis][k], published[axis][k]
            fitted = {
                column: getattr(ours.fit, field, np.nan) for column, field in FIT_COLUMNS.items()
            }
            rows.append(
                {
                    **{
                        "sensor": sensor,
                        "axis": name,
                        "noise": noise,
                        "failures": len(ours.times_s),
                    },
                    **{column: fitted.pop(column) for column in ("shape", "scale_h", "ks")},
                    "reliability": ours.reliability(horizon_s),
                    "basis": _basis(ours, horizon_s),
                    **fitted,
                    "noisy_activations": len(printed.times_s),
                    "shape_published": getattr(printed.fit, "shape", np.nan),
                    "scale_h_published": getattr(printed.fit, "scale", np.nan),
                    "reliability_published": survivals[axis][k],
                    "network_shape": ours.network_shape if ours.fit else np.nan,
                    "clean_share": ours.observed_share(horizon_s),
                    "pattern": pattern_of(ours),
                    "advice": advice_for(ours),
                }
            )
    return pd.DataFrame(rows)


def _basis(series: Series, horizon_s: float) -> str:
    reliability = series.reliability(horizon_s)
    if np.isnan(reliability):
        return "not_observed"
    if series.steady_share and reliability == 1 - series.steady_share:
        return "steady_noise"
    return "weibull" if series.uses_fit else "clean_windows"


def events_table(day: Day, recorded: Recorded, balls: Spheres) -> pd.DataFrame:
    names = day.sensors["sensor"].to_numpy()
    return tabulate_events(
        day.responses.time_ns, day.expectation, day.locations, balls, recorded.due, names
    )
