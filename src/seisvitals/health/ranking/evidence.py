"""The tables that stand beside the ranking."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals._core.spans import NS
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.ranking.index import NOISES
from seisvitals.health.ranking.ratios import Recorded, Spheres
from seisvitals.health.ranking.series import FIT_COLUMNS, Series


def sensor_figures(day: Day, failures: dict[str, Flags]) -> pd.DataFrame:
    """Counts of activations, and each indicator on the sensor's worst axis."""
    table = day.seismograms.assign(failed=np.any(list(failures.values()), axis=0))
    table = table[table["counted"]]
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
            own, printed = series[axis][k], published[axis][k]
            fitted = {
                column: getattr(own.fit, field, np.nan) for column, field in FIT_COLUMNS.items()
            }
            rows.append(
                {
                    **{
                        "sensor": sensor,
                        "axis": name,
                        "noise": noise,
                        "failures": len(own.times_s),
                    },
                    **{column: fitted.pop(column) for column in ("shape", "scale_h", "ks")},
                    "reliability": own.reliability(horizon_s),
                    "basis": _basis(own, horizon_s),
                    **fitted,
                    "noisy_activations": len(printed.times_s),
                    "shape_published": getattr(printed.fit, "shape", np.nan),
                    "scale_h_published": getattr(printed.fit, "scale", np.nan),
                    "reliability_published": survivals[axis][k],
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
    expectation, names = day.expectation, day.sensors["sensor"].to_numpy()
    missed = recorded.due & ~expectation.seen
    return pd.DataFrame(
        {
            "event": np.arange(len(missed)),
            "time": day.responses.time_ns.astype("datetime64[ns]"),
            "sensors": expectation.seen.sum(axis=1),
            "satisfactory": balls.satisfactory.sum(axis=1),
            "judged": expectation.judged,
            "size_db": expectation.sources.sizes_db.round(1),
            **_location_columns(day),
            **{f"centre_{name}": balls.centres_m[:, k].round(1) for k, name in enumerate("xyz")},
            "radius_m": balls.radii_m.round(1),
            "missed_by": pd.Series([";".join(names[row]) for row in missed], dtype=object),
        }
    )


def _location_columns(day: Day) -> dict[str, np.ndarray]:
    found = day.locations
    after = (found.origin_s * NS).round().astype("timedelta64[ns]")
    # Rounded up, so that no error reads as none.
    sds_m = np.where(np.isfinite(found.position_m), np.ceil(10 * found.sd_m) / 10, np.nan)
    with np.errstate(invalid="ignore"):
        correlations = found.covariance_m2 / (found.sd_m[:, :, None] * found.sd_m[:, None])
    correlations[np.isnan(sds_m[:, :, None] * sds_m[:, None])] = np.nan
    return {
        "location": found.status,
        "origin_time": day.responses.time_ns.astype("datetime64[ns]") + after,
        **{name: found.position_m[:, k].round(1) for k, name in enumerate("xyz")},
        **{f"sd_{name}_m": sds_m[:, k] for k, name in enumerate("xyz")},
        **{
            f"corr_{'xyz'[i]}{'xyz'[k]}": correlations[:, i, k].round(4)
            for i, k in ((0, 1), (0, 2), (1, 2))
        },
        "off_plane_m": found.off_plane_m.round(1),
        "picks": found.picks,
        "rms_ms": (1000 * found.rms_s).round(2),
    }
