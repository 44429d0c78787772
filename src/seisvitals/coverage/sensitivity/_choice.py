"""Choosing the model of coverage, by how well each predicts time that it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.errors import TooLittleData
from seisvitals.coverage.sensitivity._chances.fitting import FittedSensors, fit_sensors
from seisvitals.coverage.sensitivity._chances.recordings import gather_recordings
from seisvitals.coverage.sensitivity._contest import Contest, hold_contest
from seisvitals.coverage.sensitivity._models import ConstantModel, CoverageModel, DistanceModel
from seisvitals.coverage.sensitivity.cells import cell_numbers
from seisvitals.coverage.sensitivity.distance import active_at, positions_m
from seisvitals.coverage.sensitivity.estimates import Estimates, Gridless

_PERIODS, _GROUP_EVENTS, _FEWEST_GROUPS = 10, 100, 5
_LOW_QUANTILE = 0.3
FEWEST_RECORDED_EVENTS = 150


@dataclass(frozen=True)
class Choice:
    """`is_tested` says that the test on held-out time chose the model. `reason` is a sentence.

    `sensors` and `contest` are there wherever the sensors' chances could be fitted, win or lose.
    """

    model: CoverageModel
    is_tested: bool
    reason: str
    sensors: FittedSensors | None = None
    contest: Contest | None = None


def choose_model(
    events: pd.DataFrame,
    epochs: pd.DataFrame,
    estimates: Estimates,
    recorded: pd.DataFrame | None = None,
    wanted: str = "auto",
) -> Choice:
    """`recorded` has an event's `time` and a `sensor`. `wanted` is a model's kind, or `auto`."""
    whole, name = estimates.gridless, f"D{estimates.gridless.relation.rank}"
    sensors = fit_own_chances(events, epochs, recorded, whole.relation.floor)
    contest = hold_contest(sensors, events, whole) if sensors else None
    fits = [whole, *filter(None, estimates.by_domain.values())]
    if whole.held_out is None:
        best, reason = "d5", f"The events are too few to test {name} on held-out time."
    elif any(fit.relation.is_informative for fit in fits):
        best, reason = "d5", f"On held-out time, {name} clearly beats one constant m_min."
    else:
        best, reason = "constant", f"On held-out time, {name} does not clearly beat one constant."
    is_tested = whole.held_out is not None
    # The sensors' chances win a tie, since they are also tested on who recorded each event.
    if sensors and contest:
        if objection := _objection(sensors, contest, epochs, name):
            reason += f" The sensors' own chances were not used: {objection}."
        else:
            best, is_tested, reason = "sensors", True, _praise(contest, name)
    if wanted not in ("auto", best):
        best, is_tested, reason = wanted, False, f"sensitivity.model asks for {wanted}. {reason}"
    model: CoverageModel = DistanceModel(estimates.domains)
    if best == "constant":
        model = constant_model(events, whole)
    elif best == "sensors":
        if not sensors:
            raise TooLittleData(
                f"sensitivity.model=sensors needs {FEWEST_RECORDED_EVENTS} events with picks, or on"
                " finished days. Give --picks, or leave that setting at auto."
            )
        model = sensors.model
    return Choice(model, is_tested, reason, sensors, contest)


def fit_own_chances(
    events: pd.DataFrame, epochs: pd.DataFrame, recorded: pd.DataFrame | None, floor: float
) -> FittedSensors | None:
    """None if too few events say which sensors recorded them."""
    recordings = None if recorded is None else gather_recordings(events, epochs, recorded)
    if recordings is None or len(recordings.events) < FEWEST_RECORDED_EVENTS:
        return None
    return fit_sensors(recordings, floor)


def _objection(sensors: FittedSensors, contest: Contest, epochs: pd.DataFrame, name: str) -> str:
    last = sensors.recordings.events.tail(1)
    if not contest.predicts_records:
        return "they do not predict how many sensors record an event"
    if np.isinf(sensors.model.m_min(positions_m(last), active_at(epochs, last["time"].iloc[0]))):
        return "even large events lack picks on too many sensors"
    rivals = {"d5": name, "constant": "the constant"}
    better = [rival for kind, rival in rivals.items() if contest.lead(kind) < 0]
    return f"{' and '.join(better)} predicted the magnitudes clearly better" * bool(better)


def _praise(contest: Contest, name: str) -> str:
    by_relation, by_constant = (
        "clearly better than" if contest.lead(kind) > 0 else "as well as"
        for kind in ("d5", "constant")
    )
    rivals = f"{name} and" if by_relation == by_constant else f"{name}, and {by_constant}"
    return (
        f"On held-out time, the sensors' own chances predict the events' magnitudes {by_relation} "
        f"{rivals} one constant m_min. They also predict how many sensors record each event "
        f"(correlation {contest.correlation:.2f})."
    )


def constant_model(events: pd.DataFrame, fit: Gridless) -> ConstantModel:
    """Its spread is that of a low quantile of the magnitudes, between places and periods.

    That quantile moves with m_min, and a hundred events give it far better than their fullest bin.
    """
    size_m = max(float(events["distance_m"].median()) / 2, 1.0)
    count = int(np.clip(len(events) // _GROUP_EVENTS, 1, _PERIODS))
    periods = np.arange(len(events)) * count // len(events)
    for numbers in (cell_numbers(positions_m(events), size_m) * count + periods, periods):
        groups = events["magnitude"].groupby(numbers)
        is_full = groups.size() >= _GROUP_EVENTS
        if is_full.sum() >= _FEWEST_GROUPS:
            break
    levels, weights = groups.quantile(_LOW_QUANTILE)[is_full], groups.size()[is_full]
    ends = np.quantile(levels, [0.025, 0.975], weights=weights, method="inverted_cdf")
    ends += fit.constant - np.average(levels, weights=weights)
    half_bin = fit.estimator.bins.width / 2
    low = max(min(ends[0], fit.constant) - half_bin, fit.relation.floor)
    high = max(ends[1], fit.constant) + half_bin
    value, low, high = np.round([fit.constant, low, high], 4).tolist()
    return ConstantModel(value, low, high, fit.relation.rank, *fit.relation.fitted_range_m)
