"""Everything that one sensitivity study found, for the stores and the report."""

from dataclasses import dataclass

import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.coverage.sensitivity._models import CoverageModel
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
    """`events` are those that were used, and `recent` those of them that `active` stands for."""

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
    model: CoverageModel | None = None
    outages: pd.DataFrame | None = None

    @property
    def outage(self) -> pd.Series | None:
        """That in which the mapped moment lies."""
        return None if self.outages is None else outage_at(self.outages, self.scenario.time)
