"""Everything that one sensitivity study found, for the stores and the report."""

from dataclasses import dataclass

import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.coverage.sensitivity._choice import Choice
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import CoverageModel, DistanceModel
from seisvitals.coverage.sensitivity._outages import outage_at
from seisvitals.coverage.sensitivity.estimates import Choices, Estimates, Gridless
from seisvitals.coverage.sensitivity.maps import SensitivityMap
from seisvitals.coverage.sensitivity.scenario import Scenario


@dataclass(frozen=True)
class Reviewed:
    """The relation without the events that `column` marks as automatic, which have `values`."""

    fit: Gridless
    column: str
    values: list[str]


@dataclass(frozen=True)
class SensitivityStudy:
    """`events` are those that were used, and `recent` those of them that `active` stands for.

    `choice` rests on all the events, and `day_choice` has its model as it stood on the mapped day.
    """

    events: pd.DataFrame
    epochs: pd.DataFrame
    filters: pd.DataFrame
    choices: Choices
    estimates: Estimates
    reviewed: Reviewed | None
    scenario: Scenario
    recent: pd.DataFrame
    active: tuple[Floats, Floats]
    coverage: SensitivityMap
    outages: pd.DataFrame | None = None
    choice: Choice | None = None
    day_choice: Choice | None = None
    ground: Ground | None = None

    @property
    def chosen(self) -> Choice:
        """That which the map was drawn by."""
        relation = DistanceModel(self.estimates.domains)
        return self.day_choice or Choice(relation, relation.domains.whole.is_informative, "")

    @property
    def model(self) -> CoverageModel:
        return self.chosen.model

    @property
    def has_volumes(self) -> bool:
        """Whether the map says where an event is sure to be recorded, and what a change does."""
        return self.model.supports_what_ifs and self.outage is None

    @property
    def outage(self) -> pd.Series | None:
        """That in which the mapped moment lies."""
        return None if self.outages is None else outage_at(self.outages, self.scenario.time)
