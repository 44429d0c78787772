"""What each day takes from the sensitivity map, and what its report must say of that."""

from dataclasses import asdict
from typing import Any

import numpy as np

from seisvitals.coverage.repairs.volume import Volume, near_the_network
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages.stored_map import NOT_USED, Note, StoredMap
from seisvitals.results.stores.context import Context, value_checksum
from seisvitals.results.stores.networks import day_places
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.sensitivity import read_active_volume

# The sensitivity's settings that choose only the events' dates, or what its own map shows.
_NOT_OF_THE_FIT = {
    *("start", "end", "on_day", "without", "add", "without_faulty", "target_magnitude"),
    *("grid", "spacing_m", "slice_at", "outlines", "drawing_unit"),
}

Catalogued = dict[str, Any]
"""All that a day takes from the sensitivity branch, in the form that its context keeps."""


class MapForDays:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._map = settings, StoredMap(settings.out)
        active = read_active_volume(settings.out)
        self._volume = Volume.of_points(*active) if active else None
        self._current = self._catalogued()
        failure = self._map.failure(is_asked_for=bool(settings.catalogue))
        self._failures = [failure] if failure else []

    def for_day(
        self, paths: DayPaths, stored: Context, *, is_latest: bool
    ) -> tuple[Catalogued | None, list[Note]]:
        """A catalogue grows every day, so a past day keeps what it first took from it."""
        kept, current = stored.get("catalogue"), self._current
        as_it_was = kept, stored.get("map_notes", [])
        is_past = bool(stored) and not is_latest
        if not current:
            return as_it_was if is_past else (None, self._failures)
        if is_past and kept and kept.get("fitted_by") == current["fitted_by"]:
            return as_it_was
        if not (why := self._why_unfit(paths)):
            return current, self._failures
        if is_past:
            return as_it_was
        # One without `recent` was taken with no look at its network.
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

    def _catalogued(self) -> Catalogued | None:
        relation, volume, basis = self._map.relation, self._volume, self._map.basis
        if not relation or not volume:
            return None
        table = relation.table[["distance_m", "m_min"]].to_dict("list")
        return {
            "fitted_by": _fitted_by(self._map.record),
            "relation": asdict(relation) | {"table": table, "slope_range": [*relation.slope_range]},
            "points": [
                f"{x:.1f} {y:.1f} {z:.1f} {weight:.6g}"
                for (x, y, z), weight in zip(volume.points_m, volume.weights, strict=True)
            ],
            "recent": basis.get("recent", []),
            "filters": basis.get("filters", []),
        }


def _fitted_by(record: dict[str, Any]) -> str:
    """A checksum of how the relation was fitted, whatever the events."""
    settings = record.get("settings", {})
    fitting = {k: v for k, v in settings.get("sensitivity", {}).items() if k not in _NOT_OF_THE_FIT}
    return value_checksum([record.get("method"), fitting, settings.get("catalogue_table")])
