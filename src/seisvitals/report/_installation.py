"""The plots behind installation faults, drawn from the `details` that their findings stored."""

from collections.abc import Callable, Iterable
from typing import Any

from seisvitals.report._gain_plots import colour_plots, gain_plots
from seisvitals.report._orientation_plots import crosstalk_plots, direction_plots
from seisvitals.report._positions import position_plots
from seisvitals.report.plot import Plot
from seisvitals.report.results import DayResults

_PLOTS_BY_CAUSE: dict[str, Callable[[DayResults, dict[str, Any]], Iterable[Plot]]] = {
    "wrong_position": position_plots,
    "reversed_polarity": direction_plots,
    "swapped_axes": direction_plots,
    "misoriented": direction_plots,
    "crosstalk": crosstalk_plots,
    "low_gain": gain_plots,
    "high_gain": gain_plots,
    "resonance": colour_plots,
    "wrong_response": colour_plots,
}


def installation_plots(day: DayResults, sensor: str) -> list[Plot]:
    return [
        plot
        for details in day.assessment.get("details", [])
        if details["sensor"] == sensor and details["cause"] in _PLOTS_BY_CAUSE
        for plot in _PLOTS_BY_CAUSE[details["cause"]](day, details)
    ]
