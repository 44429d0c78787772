"""The day's events as a table: `events.csv`."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.name_lists import join_names
from seisvitals._core.spans import NS
from seisvitals.events.expectation import Expectation
from seisvitals.events.location.uncertainty import Location
from seisvitals.events.sphere import Spheres


def tabulate_events(
    time_ns: Integers,
    expectation: Expectation,
    located: Location,
    spheres: Spheres,
    due: Flags,
    sensor_names: np.ndarray,
) -> pd.DataFrame:
    """`due` is events by sensors: whether the sensor saw the event, or should have."""
    missed = due & ~expectation.seen
    return pd.DataFrame(
        {
            "event": np.arange(len(missed)),
            "time": time_ns.astype("datetime64[ns]"),
            "sensors": expectation.seen.sum(axis=1),
            "satisfactory": spheres.satisfactory.sum(axis=1),
            "judged": expectation.judged,
            "size_db": expectation.sources.sizes_db.round(1),
            **_location_columns(located, time_ns),
            **{f"centre_{name}": spheres.centres_m[:, k].round(1) for k, name in enumerate("xyz")},
            "radius_m": spheres.radii_m.round(1),
            "missed_by": pd.Series([join_names(sensor_names[row]) for row in missed], dtype=object),
        }
    )


def _location_columns(located: Location, time_ns: Integers) -> dict[str, np.ndarray]:
    after = (located.origin_s * NS).round().astype("timedelta64[ns]")
    # Rounded up, so that no error reads as none.
    sds_m = np.where(np.isfinite(located.position_m), np.ceil(10 * located.sd_m) / 10, np.nan)
    with np.errstate(invalid="ignore"):
        correlations = located.covariance_m2 / (located.sd_m[:, :, None] * located.sd_m[:, None])
    correlations[np.isnan(sds_m[:, :, None] * sds_m[:, None])] = np.nan
    return {
        "location": located.status,
        "origin_time": time_ns.astype("datetime64[ns]") + after,
        **{name: located.position_m[:, k].round(1) for k, name in enumerate("xyz")},
        **{f"sd_{name}_m": sds_m[:, k] for k, name in enumerate("xyz")},
        **{
            f"corr_{'xyz'[i]}{'xyz'[k]}": correlations[:, i, k].round(4)
            for i, k in ((0, 1), (0, 2), (1, 2))
        },
        "off_plane_m": located.off_plane_m.round(1),
        "picks": located.picks,
        "rms_ms": (1000 * located.rms_s).round(2),
    }
