"""A record with its segments shaded."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from seisvitals._core.arrays import Floats

_COLUMNS = 2000
_SHADES = ("tab:orange", "tab:blue")  # in turn, so that two events which touch are told apart


def draw_record(
    panel: Axes, read: Callable[[int, int], Floats], size: int, time_s: Callable[[int], float]
) -> None:
    """A long record is drawn as each column's extremes, so it need not fit in memory."""
    step = -(-size // _COLUMNS)
    firsts = range(0, size, step)
    parts = (read(first, min(first + step, size)) for first in firsts)
    extremes = np.array([(np.fmin.reduce(part), np.fmax.reduce(part)) for part in parts])
    times_s = np.repeat([time_s(first) for first in firsts], 2)
    panel.plot(times_s, extremes.ravel(), color="0.2", linewidth=0.5)


def draw_segments(panel: Axes, spans_s: Floats) -> None:
    across = panel.get_xaxis_transform()
    for k, shade in enumerate(_SHADES):
        shaded = spans_s[k :: len(_SHADES)]
        bars = [(start, end - start) for start, end in shaded.tolist()]
        panel.broken_barh(bars, (0, 1), transform=across, color=shade, alpha=0.25, linewidth=0)
        panel.vlines(shaded[:, 0], 0, 1, transform=across, color=shade, linewidth=1)
    panel.margins(x=0)
