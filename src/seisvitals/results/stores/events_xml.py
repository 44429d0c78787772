"""A day's located events as QuakeML 1.2.

ObsPy takes a millisecond an event to write it, and draws its identifiers at random.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.inputs.tables.projection import Origin, unproject
from seisvitals.results.stores.atomic import write_text

GRID_NAMESPACE = "urn:seisvitals:grid"
_METRES_PER_DEGREE = np.array([111_319.5, 110_574.3])  # east and north, at the equator
_DOCUMENT = """\
<?xml version="1.0" encoding="utf-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" \
xmlns:grid="{namespace}">
<eventParameters publicID="smi:local/seisvitals/{day}">
<comment id="smi:local/seisvitals/{day}/frame"><text>{frame}</text></comment>
{events}</eventParameters>
</q:quakeml>
"""


def write_events_xml(
    path: Path,
    day: str,
    events: pd.DataFrame,
    middle_m: Floats,
    origin: Origin | None = None,
    crs: str | None = None,
) -> None:
    """The rows of events.csv that have an x and a y. `middle_m` is the middle of the network."""
    events = events.dropna(subset=["x", "y", "origin_time"])
    plan_m = events[["x", "y"]].to_numpy(float)
    degrees, frame = _on_the_globe(plan_m, middle_m, origin, crs)
    metres_per_degree = _METRES_PER_DEGREE * np.cos(np.radians(degrees[:, 1:]) * [1, 0])
    errors = events[["sd_x_m", "sd_y_m"]].to_numpy(float) / metres_per_degree
    rows = events.assign(
        origin_time=np.datetime_as_string(events["origin_time"].dt.round("us").to_numpy(), "us"),
        longitude=degrees[:, 0],
        latitude=degrees[:, 1],
        longitude_sd=errors[:, 0],
        latitude_sd=errors[:, 1],
    )
    text = "".join(_event(f"smi:local/seisvitals/{day}", row) for row in rows.itertuples())
    write_text(path, _DOCUMENT.format(namespace=GRID_NAMESPACE, day=day, frame=frame, events=text))


def _on_the_globe(
    plan_m: Floats, middle_m: Floats, origin: Origin | None, crs: str | None
) -> tuple[Floats, str]:
    """Longitude and latitude, which QuakeML demands even of a mine's own grid."""
    if not origin and not crs:
        x, y = middle_m[:2].round(-3) + 0.0
        return (plan_m - [x, y]) / _METRES_PER_DEGREE, (
            "The mine's grid is not tied to the globe, so latitude and longitude are nominal:"
            f" x = {x:.0f} m, y = {y:.0f} m lies at 0, 0. Use grid:x, grid:y and grid:z."
        )
    x, y = plan_m.T.copy()
    if origin:
        degrees = np.column_stack(unproject(x, y, origin)[::-1])
    else:
        from pyproj import CRS, Transformer

        # QuakeML is in WGS 84, from which a grid's own datum may lie hundreds of metres.
        grid = CRS(crs)
        unit_m = grid.axis_info[0].unit_conversion_factor
        to_wgs84 = Transformer.from_crs(grid, "EPSG:4326", always_xy=True)
        degrees = np.column_stack(to_wgs84.transform(x / unit_m, y / unit_m))
    if not np.isfinite(degrees).all():  # the grid is not in that system after all
        return _on_the_globe(plan_m, middle_m, None, None)
    return degrees, "Depth is below z = 0. The mine's own coordinates are grid:x, y and z."


def _event(prefix: str, row: Any) -> str:
    name, has_depth = f"{prefix}/{row.event}", row.z == row.z
    depth = _quantity("depth", f"{-row.z:.1f}", f"{row.sd_z_m:g}") if has_depth else ""
    height = f"<grid:z>{row.z:.1f}</grid:z>" if has_depth else ""
    return (
        f'<event publicID="{name}"><preferredOriginID>{name}/origin</preferredOriginID>'
        f'<origin publicID="{name}/origin"><time><value>{row.origin_time}Z</value></time>'
        + _quantity("latitude", f"{row.latitude:.7f}", f"{row.latitude_sd:.3g}")
        + _quantity("longitude", f"{row.longitude:.7f}", f"{row.longitude_sd:.3g}")
        + f"{depth}<quality><usedPhaseCount>{row.picks}</usedPhaseCount>"
        f"<standardError>{row.rms_ms / 1000:.5f}</standardError></quality>"
        "<evaluationMode>automatic</evaluationMode>"
        f"<grid:x>{row.x:.1f}</grid:x><grid:y>{row.y:.1f}</grid:y>{height}</origin></event>\n"
    )


def _quantity(tag: str, value: str, sd: str) -> str:
    return f"<{tag}><value>{value}</value><uncertainty>{sd}</uncertainty></{tag}>"
