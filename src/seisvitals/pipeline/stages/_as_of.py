"""The model of coverage and the active volume of a past day, from no later event.

A fit takes seconds, so days share one. It is renewed with each month, and whenever the catalogue
has grown by a tenth. Both depend on the past alone, so later events change nothing.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals.coverage.sensitivity import extent
from seisvitals.coverage.sensitivity._ground import Ground
from seisvitals.coverage.sensitivity._models import CoverageModel
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.estimates import FEWEST_EVENTS
from seisvitals.coverage.sensitivity.filters import select_events
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages._coverage_fit import CoverageFit, _filters, fit_coverage
from seisvitals.results.stores._mapped_inputs import MappedInputs

_GROWTH = 1.1
_INSTANT = pd.Timedelta(1, "us")


class PastFit(NamedTuple):
    """`recent` are the events of the active volume."""

    model: CoverageModel
    relation: Relation
    recent: pd.DataFrame


def fit_inputs(inputs: MappedInputs, settings: Settings) -> CoverageFit:
    return fit_coverage(inputs.events, inputs.epochs, settings, recorded=inputs.recorded)


class PastFits:
    """`settings` are those that the map was made with."""

    def __init__(self, inputs: MappedInputs, settings: Settings) -> None:
        self._inputs, self._settings = inputs, settings
        self._fits: dict[int, PastFit | None] = {}

    def before(self, end: pd.Timestamp) -> PastFit | None:
        """None if the events until then give no model."""
        past = self._inputs.before(end)
        if (count := len(past.events)) < FEWEST_EVENTS:
            return None
        steps = np.floor(np.log(count / FEWEST_EVENTS) / np.log(_GROWTH))
        month = (end - _INSTANT).normalize().replace(day=1)
        shared = max(int(FEWEST_EVENTS * _GROWTH**steps), past.events["time"].searchsorted(month))
        if not (fit := self._fit(int(shared)) or self._fit(count)):
            return None
        recent = self._recent(past, end, fit.model.rank)
        recent = recent if len(recent) >= FEWEST_EVENTS else fit.recent
        if past.ground is not None:
            recent = recent[Ground(positions_m(past.ground)).is_rock(positions_m(recent))]
        return fit._replace(recent=recent) if len(recent) else None

    def _fit(self, count: int) -> PastFit | None:
        """On the catalogue's first events."""
        if count not in self._fits:
            self._fits[count], last = None, self._inputs.events["time"].iloc[count - 1]
            with suppress(InputError):
                fit = fit_inputs(self._inputs.before(last + _INSTANT), self._settings)
                recent = extent.recent(fit.events, last)[["time", "x", "y", "z"]].copy()
                self._fits[count] = PastFit(fit.model, fit.estimates.gridless.relation, recent)
        return self._fits[count]

    def _recent(self, past: MappedInputs, end: pd.Timestamp, rank: int) -> pd.DataFrame:
        events, filters = (
            extent.recent(past.events, end),
            _filters(self._settings.sensitivity, None),
        )
        try:
            return select_events(events, past.epochs, rank, filters)[0]
        except InputError:  # none of them has a value that the user asked for
            return events[:0]
