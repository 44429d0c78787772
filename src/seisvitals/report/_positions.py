"""The evidence for a wrong position: the residuals before and after, and the two places."""

from typing import Any

import numpy as np

from seisvitals.report import scales
from seisvitals.report.maps import _view
from seisvitals.report.plot import Plot
from seisvitals.report.results import DayResults

_P, _S, _CLOCK, _EVENTS = "series-0", "series-1", "series-2", "series-3"
_ANGLES = [(0, "0"), (45, "45"), (90, "90"), (135, "135"), (180, "180")]


def position_plots(_: DayResults, details: dict[str, Any]) -> list[Plot]:
    return [*_residual_plots(details), *_place_plots(details)]


def _residual_plots(details: dict[str, Any]) -> list[Plot]:
    """Both have one scale, which a few wrong picks do not set."""
    angles, is_s = np.array(details["angle_deg"]), np.array(details["is_s"])
    listed_ms, fitted_ms = np.array(details["listed_ms"]), np.array(details["fitted_ms"])
    ends_ms = [*np.quantile(listed_ms, [0.02, 0.98]), 0, details["clock_ms"]]
    x = scales.Scale(0, 180, "Angle between the event and the fitted move (°)", _ANGLES)
    y = scales.linear(ends_ms, "Arrival late by (ms)", margin=0.15)
    key = [(_P, "P"), (_S, "S")]
    before = Plot(
        x,
        y,
        f"{details['sensor']} at its listed place",
        key=[*key, (_CLOCK, "best clock offset")],
        caption="A wrong clock would put all dots on one level line. A wrong place makes waves"
        " from one side early and those from the other late, and S more so than P.",
    )
    before.line([0, 180], [details["clock_ms"]] * 2, _CLOCK)
    after = Plot(
        x, y, f"{details['sensor']} at the fitted place", key=key, caption="The same arrivals."
    )
    for plot, residuals_ms in ((before, listed_ms), (after, fitted_ms)):
        plot.dots(angles[~is_s], residuals_ms[~is_s], _P)
        plot.dots(angles[is_s], residuals_ms[is_s], _S)
    return [before, after]


def _place_plots(details: dict[str, Any]) -> list[Plot]:
    listed_m, events_m = np.array(details["listed_m"]), np.array(details["events_m"], float)
    ends_m = np.array([listed_m, listed_m + details["move_m"]])
    framed_m = np.vstack([ends_m, np.quantile(events_m, [0.03, 0.97], axis=0)])
    fitted = f"fitted: {details['has_cable_of']}" if details["has_cable_of"] else "fitted"
    along, plots = int(np.argmax(np.abs(details["move_m"][:2]))), []
    for across, up, view in ((0, 1, "plan"), (along, 2, "section")):
        title = f"{details['sensor']} and the events (dots), in {view}"
        plot = _view(framed_m, across, up, title, (0.55, 0.55))
        plot.dots(events_m[:, across], events_m[:, up], _EVENTS)
        plot.line(ends_m[:, across], ends_m[:, up], _CLOCK)
        plot.marker(ends_m[0, across], ends_m[0, up], "fault", label="listed")
        plot.marker(ends_m[1, across], ends_m[1, up], "ok", label=fitted)
        plots.append(plot)
    return plots
