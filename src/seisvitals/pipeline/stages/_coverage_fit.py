"""From a catalogue to its outages and its best model of coverage. Nothing is mapped here."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError, TooLittleData
from seisvitals.coverage.sensitivity import extent
from seisvitals.coverage.sensitivity._choice import Choice, choose_model, fit_own_chances
from seisvitals.coverage.sensitivity._models import CoverageModel
from seisvitals.coverage.sensitivity._outages import find_outages
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.estimates import FEWEST_EVENTS, Choices, Estimates, estimate
from seisvitals.coverage.sensitivity.filters import FEW_SENSORS, Filters, select_events
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.settings.section import fixed
from seisvitals.inputs.settings.sensitivity import Sensitivity
from seisvitals.pipeline.stages.branch_inputs import naming


@dataclass(frozen=True)
class CoverageFit:
    """`events` are those that passed the `filters`."""

    choice: Choice
    outages: pd.DataFrame
    events: pd.DataFrame
    filters: pd.DataFrame
    choices: Choices
    estimates: Estimates

    @property
    def model(self) -> CoverageModel:
        return self.choice.model

    @property
    def is_tested(self) -> bool:
        return self.choice.is_tested

    @property
    def reason(self) -> str:
        return self.choice.reason

    def choice_until(
        self, time: pd.Timestamp, epochs: pd.DataFrame, recorded: pd.DataFrame | None
    ) -> Choice:
        """The model refitted to the sensors as they were then, if there were enough events."""
        earlier = self.events[self.events["time"] < time]
        if self.model.kind != "sensors" or len(earlier) == len(self.events):
            return self.choice
        floor = self.estimates.gridless.relation.floor
        if not (sensors := fit_own_chances(earlier, epochs, recorded, floor)):
            return self.choice
        return replace(self.choice, model=sensors.model, sensors=sensors)


def fit_coverage(
    catalogue: pd.DataFrame,
    epochs: pd.DataFrame,
    settings: Settings,
    before: pd.Timestamp | None = None,
    recorded: pd.DataFrame | None = None,
) -> CoverageFit:
    """It reads no file, and uses nothing from `before` on.

    `recorded` has an event's `time` and a `sensor`, for each sensor that recorded each event.
    """
    chosen, choices = settings.sensitivity, _choices(settings.sensitivity)
    if (count := epochs["sensor"].nunique()) < chosen.rank:
        raise InputError(
            f"{settings.sensors}: lists {count} sensors, and D{chosen.rank} needs {chosen.rank} "
            "active ones. Add the others, or lower sensitivity.rank."
        )
    outages = find_outages(catalogue["time"], before)
    if before is not None:
        catalogue = catalogue[catalogue["time"] < before]
        if catalogue.empty:
            raise TooLittleData(f"{settings.catalogue}: has no events before {before:%F %R}.")
    with naming(settings.catalogue):
        events, filters = select_events(catalogue, epochs, chosen.rank, _filters(chosen, outages))
        judged = events if len(events) >= FEWEST_EVENTS else catalogue
        events_m, sensors_m = positions_m(judged), positions_m(epochs)
        if chosen.check_frame and (why := extent.other_frame(events_m, sensors_m)):
            raise InputError(
                f"seems to be in another coordinate system than {settings.sensors}: {why}. Give "
                "both in the same coordinates (catalogue_table.length_unit and .columns can "
                "help), or if they are, use --set sensitivity.check_frame=false."
            )
        _check_enough(catalogue, filters, settings)
        estimates = estimate(events, choices, {k: v.box() for k, v in chosen.domains.items()})
        choice = choose_model(events, epochs, estimates, recorded, chosen.model)
    return CoverageFit(choice, outages, events, filters, choices, estimates)


def _check_enough(catalogue: pd.DataFrame, filters: pd.DataFrame, settings: Settings) -> None:
    left, rank = filters["left"].iloc[-1], settings.sensitivity.rank
    if left >= FEWEST_EVENTS:
        return
    removed = filters[filters["removed"] > 0]
    if left + removed["removed"][removed["filter"] == FEW_SENSORS].sum() >= FEWEST_EVENTS:
        first, last = catalogue["time"].iloc[[0, -1]].dt.date
        raise InputError(
            f"only {left} of its events, from {first} to {last}, fall at times when {rank} sensors "
            f"of {settings.sensors} were active. Check the sensors' dates, or lower "
            "sensitivity.rank."
        )
    counts = ", ".join(f"{row.filter}: {row.removed:,}" for row in removed.itertuples())
    raise TooLittleData(
        f"too few events: {left} can be used, and a relation needs at least {FEWEST_EVENTS}. "
        + (f"The filters removed the others ({counts}). Loosen them, or give" if counts else "Give")
        + " a longer catalogue."
    )


def _choices(chosen: Sensitivity) -> Choices:
    return Choices(
        rank=chosen.rank,
        method=chosen.method,
        correction=fixed(chosen.correction),
        bin_width=fixed(chosen.bin_width),
        floor=fixed(chosen.floor),
        window_events=None if chosen.window_events == "auto" else chosen.window_events,
        cell_m=chosen.cell_m,
        cell_events=chosen.cell_events,
        resamples=chosen.resamples,
    )


def _filters(chosen: Sensitivity, outages: pd.DataFrame | None) -> Filters:
    return Filters(
        start=chosen.start,
        end=chosen.end,
        volume=chosen.volume.box() if chosen.volume else None,
        drop_blasts=chosen.drop_blasts,
        drop_rejected=chosen.drop_rejected,
        drop_wild=chosen.drop_wild,
        max_location_error=fixed(chosen.max_location_error or np.inf),
        min_sensors_used=chosen.min_sensors_used,
        keep=chosen.keep,
        drop=chosen.drop,
        outages=outages,
    )
