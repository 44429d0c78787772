"""The sensors in plan and in section, to scale."""

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.report import scales
from seisvitals.report.page import anchor
from seisvitals.report.plot import Plot
from seisvitals.report.results import Row
from seisvitals.report.wording import health, is_faulty, number, status_name

_MOST_NAMED = 25
_SMALLEST_EXTENT_M = 100.0


def sensor_maps(worst_first: list[Row]) -> tuple[Plot, Plot]:
    """The section runs along the network's longer side."""
    positions = np.array([[row[name] for name in "xyz"] for row in worst_first])
    extents = np.ptp(positions, axis=0)
    along = int(extents[1] > extents[0])
    plan = _view(positions, 0, 1, "Plan", (0.6, 0.85))
    title = f"Section, looking {'west' if along else 'north'}"
    section = _view(positions, along, 2, title, (0.3, 0.85))
    # The worst are drawn last, so that nothing hides them.
    for place, row in reversed(list(enumerate(worst_first))):
        is_named = len(worst_first) <= _MOST_NAMED or (
            place < _MOST_NAMED and is_faulty(row["status"])
        )
        for plot, across, up in ((plan, "x", "y"), (section, "xy"[along], "z")):
            plot.marker(
                row[across],
                row[up],
                health(row["status"]),
                label=row["sensor"] if is_named and (plot is plan or row["causes"]) else "",
                tip=f"{row['sensor']}: {status_name(row['status'])}, s = {number(row['s'])}",
                link="#" + anchor(row["sensor"]),
            )
    return plan, section


def _view(positions: Floats, across: int, up: int, title: str, shapes: tuple[float, float]) -> Plot:
    """`shapes` are the least and the greatest height over width."""
    centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
    extents = 1.18 * np.ptp(positions, axis=0)
    width = max(extents[across], extents[up] / shapes[1], _SMALLEST_EXTENT_M)
    height = max(extents[up], width * shapes[0])
    x, y = (
        scales.linear(centre[k] + np.array([-size, size]) / 2, f"{'xyz'[k]} (m)", most=5)
        for k, size in ((across, width), (up, height))
    )
    return Plot(x, y, title, height_px=None)
