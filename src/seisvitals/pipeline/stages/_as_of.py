"""The model of coverage and the active volume of a past day, from no later event.

A fit takes seconds, so days share one. It is renewed each week, and whenever the catalogue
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
from seisvitals.pipeline.planning._map_days import days_for_map
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.stages._coverage_fit import CoverageFit, _filters, fit_coverage
from seisvitals.pipeline.stages._recorded import Recorded, _add_days
from seisvitals.results.stores._mapped_inputs import MappedInputs

_GROWTH = 1.1
_INSTANT = pd.Timedelta(1, "us")


class PastFit(NamedTuple):
    """`recent` are the events of the active volume."""

    model: CoverageModel
    relation: Relation
    recent: pd.DataFrame


class PastFits:
    """`settings` are those that the map was made with."""

    def __init__(self, inputs: MappedInputs, settings: Settings, calendar: Calendar) -> None:
        self._inputs, self._settings, self._calendar = inputs, settings, calendar
        self._fits: dict[int, PastFit | None] = {}

    def fit_before(self, end: pd.Timestamp) -> CoverageFit:
        """Fit every event before `end`. Without picks, the finished days say who recorded each."""
        past = self._inputs.before(end)
        if (recorded := past.recorded) is None:
            last_day = self._calendar.day_of((end - _INSTANT).as_unit("ns").value)
            from_days = Recorded()
            _add_days(from_days, days_for_map(self._settings, last_day), past.events)
            recorded = from_days.table
        return fit_coverage(past.events, past.epochs, self._settings, recorded=recorded)

    def before(self, end: pd.Timestamp) -> PastFit | None:
        """None if the events until then give no model."""
        past = self._inputs.before(end)
        if (count := len(past.events)) < FEWEST_EVENTS:
            return None
        steps = np.floor(np.log(count / FEWEST_EVENTS) / np.log(_GROWTH))
        today = (end - _INSTANT).normalize()
        week = today.replace(day=today.day - (today.day - 1) % 7)
        shared = max(int(FEWEST_EVENTS * _GROWTH**steps), past.events["time"].searchsorted(week))
        if not (fit := self._fit(int(shared)) or self._fit(count)):
            return None
        recent = self._recent(past, end, fit.model.rank)
        recent = recent if len(recent) >= FEWEST_EVENTS else fit.recent
        if past.ground is not None:
            recent = recent[Ground(positions_m(past.ground)).is_rock(positions_m(recent))]
        return fit._replace(recent=recent) if len(recent) else None

    def _fit(self, count: int) -> PastFit | None:
        """The fit to the catalogue's first `count` events."""
        if count not in self._fits:
            self._fits[count], last = None, self._inputs.events["time"].iloc[count - 1]
            with suppress(InputError):
                fit = self.fit_before(last + _INSTANT)
                recent = extent.recent(fit.events, last)[["time", "x", "y", "z"]].copy()
                self._fits[count] = PastFit(fit.model, fit.estimates.gridless.relation, recent)
        return self._fits[count]

    def _recent(self, past: MappedInputs, end: pd.Timestamp, rank: int) -> pd.DataFrame:
        events = extent.recent(past.events, end)
        filters = _filters(self._settings.sensitivity, None)
        try:
            return select_events(events, past.epochs, rank, filters)[0]
        except InputError:  # none of them has a value that the user asked for
            return events[:0]
