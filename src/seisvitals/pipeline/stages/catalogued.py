"""What each day takes from the sensitivity map, and what its report must say of that."""

import datetime as dt
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seisvitals.coverage.repairs.volume import Volume, near_the_network
from seisvitals.coverage.sensitivity._models import CoverageModel
from seisvitals.coverage.sensitivity.extent import active_volume
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.stages._as_of import PastFits
from seisvitals.pipeline.stages.stored_map import NOT_USED, Note, StoredMap
from seisvitals.results.stores._mapped_inputs import read_mapped_inputs
from seisvitals.results.stores.context import Context, value_checksum
from seisvitals.results.stores.networks import day_places
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.sensitivity import read_active_volume

# The sensitivity's settings that choose only the events' dates, or what its own map shows.
_NOT_OF_THE_FIT = {
    *("start", "end", "on_day", "without", "add", "without_faulty", "target_magnitude"),
    *("grid", "spacing_m", "slice_at", "outlines", "drawing_unit", "areas"),
}

_TOO_EARLY = "A day uses no later events, and those up to this day give no model."
_ONLY_LATER = "It uses events after this day. Run `seisvitals sensitivity` again to leave them out."

Catalogued = dict[str, Any]
"""All that a day takes from the sensitivity branch, in the form that its context keeps."""


class MapForDays:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._map = settings, StoredMap(settings.out)
        active = read_active_volume(settings.out)
        self._volume = Volume.of_points(*active) if active else None
        self._calendar = Calendar(settings.day.timezone, settings.day.start)
        self._fitted_by = _fitted_by(self._map.record)
        failure = self._map.failure(is_asked_for=bool(settings.catalogue))
        self._failures = [failure] if failure else []

    def for_day(
        self, paths: DayPaths, stored: Context, *, is_latest: bool
    ) -> tuple[Catalogued | None, list[Note]]:
        """The day's model and volume, fitted to no later event, and notes for its page.

        A mine revises its catalogue, so a past day keeps what it first took.
        """
        kept = stored.get("catalogue")
        as_it_was = kept, stored.get("map_notes", [])
        is_past = bool(stored) and not is_latest
        if not (self._map.relation and self._volume):
            return as_it_was if is_past else (None, self._failures)
        if is_past and kept and kept.get("fitted_by") == self._fitted_by:
            return as_it_was
        if not (why := self._why_unfit(paths)):
            if taken := self._as_of(dt.date.fromisoformat(paths.day)):
                return taken, self._failures
            reason = _TOO_EARLY if self._past_fits else _ONLY_LATER
            return None, [[NOT_USED, reason], *([] if is_past else self._failures)]
        if is_past:
            return as_it_was
        # A record without `recent` is from a release that did not check the map's network.
        if kept and "recent" in kept:
            gist = "This day keeps an earlier sensitivity map."
            return kept, [[gist, f"The present one was not used. {why}"], *self._failures]
        return None, [[NOT_USED, why], *self._failures]

    def _why_unfit(self, paths: DayPaths) -> str | None:
        assert self._volume
        places = day_places(paths)
        if why := self._map.why_not_of(places):
            return why
        if not near_the_network(self._volume.points_m, np.array([p[1:] for p in places])).any():
            return "Its events lie far from these sensors."
        return self._map.why_a_side_study(self._settings.sensitivity)

    @cached_property
    def _past_fits(self) -> PastFits | None:
        inputs = read_mapped_inputs(self._settings.out)
        return PastFits(inputs, self._map._made_with(), self._calendar) if inputs else None

    def _as_of(self, day: dt.date) -> Catalogued | None:
        if self._past_fits:
            end = pd.Timestamp(self._calendar.interval_ns(day)[1])
            if not (fit := self._past_fits.before(end)):
                return None
            recent = [f"{time:%F}" for time in fit.recent["time"].iloc[[0, -1]]]
            volume = Volume.of_points(*active_volume(fit.recent))
            return self._catalogued(fit.model, fit.relation, volume, recent)
        # An earlier release's map did not keep its events, so it cannot be refitted.
        if (recent := self._map.basis.get("recent", [])) and recent[1] > str(day):
            return None
        assert self._map.model and self._map.relation and self._volume
        return self._catalogued(self._map.model, self._map.relation, self._volume, recent)

    def _catalogued(
        self, model: CoverageModel, relation: Relation, volume: Volume, recent: list[str]
    ) -> Catalogued:
        table = relation.table[["distance_m", "m_min"]].to_dict("list")
        return {
            "fitted_by": self._fitted_by,
            "model": model.as_record(),
            "relation": asdict(relation) | {"table": table, "slope_range": [*relation.slope_range]},
            "points": [
                f"{x:.1f} {y:.1f} {z:.1f} {weight:.6g}"
                for (x, y, z), weight in zip(volume.points_m, volume.weights, strict=True)
            ],
            "recent": recent,
            "filters": self._map.basis.get("filters", []),
        }


def _fitted_by(record: dict[str, Any]) -> str:
    """A checksum of how the relation was fitted, whatever the events."""
    settings = record.get("settings", {})
    fitting = {k: v for k, v in settings.get("sensitivity", {}).items() if k not in _NOT_OF_THE_FIT}
    return value_checksum([record.get("method"), fitting, settings.get("catalogue_table")])
