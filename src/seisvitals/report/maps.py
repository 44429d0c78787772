"""The sensors in plan and in section."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.box import Box
from seisvitals.report import scales
from seisvitals.report.page import anchor
from seisvitals.report.plot import Plot
from seisvitals.report.wording import Row, health, status_name

_MOST_NAMED = 40
_SMALLEST_EXTENT_M = 100.0


def sensor_maps(worst_first: list[Row]) -> tuple[Plot, Plot]:
    """The section runs along the network's longer side, and is stretched if it is very flat."""
    positions = np.array([[row[name] for name in "xyz"] for row in worst_first])
    extents = np.ptp(positions, axis=0)
    along = int(extents[1] > extents[0])
    room = extents[along] / 4 / extents[2] if extents[2] else 1
    stretch = max(times for times in scales.STRETCHES if times <= max(room, 1))
    title = f"Section along {'xy'[along]}" + f", heights stretched {stretch} times" * (stretch > 1)
    plan = _view(positions, 0, 1, "Plan", (0.55, 0.75))
    section = _view(positions, along, 2, title, (0.3, 0.5), stretch)
    mark_sensors(plan, worst_first, "xy")
    mark_sensors(section, worst_first, "xy"[along] + "z")
    return plan, section


def mark_sensors(plot: Plot, worst_first: list[Row], axes: str) -> None:
    """`axes` are the plot's two, such as "xz". The worst lie on top."""
    are_all_named = axes == "xy" and len(worst_first) <= _MOST_NAMED
    for row in reversed(worst_first):
        plot.marker(
            row[axes[0]],
            row[axes[1]],
            health(row["status"]),
            label=row["sensor"] if row["causes"] or are_all_named else "",
            tip=f"{row['sensor']}: {status_name(row['status'])}",
            link="#" + anchor(row["sensor"]),
        )


def _view(
    positions: Floats,
    across: int,
    up: int,
    title: str,
    shapes: tuple[float, float],
    stretch: int = 1,
) -> Plot:
    """`shapes` are the least and the greatest height over width."""
    centre = Box.around(positions).middle
    extents = 1.18 * np.ptp(positions, axis=0)
    width = max(extents[across], stretch * extents[up] / shapes[1], _SMALLEST_EXTENT_M)
    height = max(stretch * extents[up], width * shapes[0])
    x, y = (
        scales.linear(centre[k] + np.array([-size, size]) / 2, f"{'xyz'[k]} (m)", most=5)
        for k, size in ((across, width), (up, height / stretch))
    )
    return Plot(x, y, title, aspect=width / height)
