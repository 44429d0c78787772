"""Setting each finished day among the others: the recipe of its repairs and its page."""

from functools import partial
from typing import Any

import numpy as np
import xxhash

from seisvitals.health._maintenance.days import day_work, fault_notes
from seisvitals.health.history.days import DayInHistory, days_in_history
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning._last_steps import repairs_recipe, stale_among
from seisvitals.pipeline.stages._areas import read_areas
from seisvitals.pipeline.stages._pages import finish_pages
from seisvitals.pipeline.stages._workings import drawing_digest
from seisvitals.pipeline.stages.catalogued import MapForDays
from seisvitals.pipeline.stages.region import read_region
from seisvitals.results.history.digest import METHOD_VERSION
from seisvitals.results.history.record import History
from seisvitals.results.stores._page import is_vouched_by_provenance, read_seal, results_digest
from seisvitals.results.stores.atomic import read_note, write_json
from seisvitals.results.stores.context import (
    REPAIRS,
    Context,
    is_sealed,
    read_context,
    value_checksum,
)
from seisvitals.results.stores.paths import BACKGROUNDS, DayPaths
from seisvitals.results.stores.provenance import read_provenance


class ContextWriter:
    """Works out what each day takes from the days before it, and from the sensitivity map."""

    def __init__(self, history: History, settings: Settings) -> None:
        self._history, self._settings = history, settings
        self._region = read_region(settings)
        self._map, self._drawing = MapForDays(settings), drawing_digest(settings)
        self._days = [DayPaths(settings.out, digest["day"]) for digest in history.digests]
        marks = (
            digest["day"] + digest["checksums"].get(BACKGROUNDS, "") for digest in history.digests
        )
        self._marks = np.array([*map(xxhash.xxh3_64_intdigest, map(str.encode, marks)), 0], "<u8")
        self._choices = settings.repairs.model_dump(mode="json") | {
            "rank": settings.sensitivity.rank,
            "p_velocity_m_s": settings.location.p_velocity_m_s,
            "region": self._region and value_checksum(self._region.points_m.tolist()),
        }
        if areas := read_areas(settings):
            shapes = [(a.name, a.target, a.points_m.round(3).tolist()) for a in areas]
            self._choices["areas"] = value_checksum(sorted(shapes))

    def write_all(self) -> None:
        """Write each day's repairs and page, if something that they rest on has changed."""
        finish_pages(
            {
                DayPaths(self._settings.out, day): steps
                for day, steps in stale_among(self._settings.out, self._write_recipes()).items()
            }
        )

    def _write_recipes(self) -> dict[str, dict[str, str | None]]:
        """Returns, for each day, the digests that its repairs and its page should be made from."""
        record = self._history.maintenance
        days = days_in_history(
            self._history.digests, self._history.episodes, partial(fault_notes, record)
        )
        later: set[str] = set()
        wanted = {}
        for paths, day in reversed(list(zip(self._days, days, strict=True))):
            # Of its own network, if the folder holds several.
            is_latest = later.isdisjoint(sensors := day.digest["sensors"]["sensor"])
            later.update(sensors)
            stored = read_context(paths)
            stored = stored if is_sealed(stored) else {}
            # An earlier format's page is never redrawn, and its repairs must agree with it.
            if "slots" in stored.get("outputs", ()) and (paths / REPAIRS).is_file():
                continue
            catalogued, notes = self._map.for_day(paths, stored, is_latest=is_latest)
            taken: Context = {"catalogue": catalogued, "map_notes": notes}
            # The workings grow every month, which is no reason to draw the past days again.
            if drawing := self._drawing if is_latest or not stored else stored.get("drawing"):
                taken["drawing"] = drawing
            work = day_work(record, day.digest)
            work |= {"problems": record.problems} if is_latest and record.problems else {}
            inputs = self._inputs(day, taken | {"work": work})
            context = {"inputs": inputs, "settings": self._choices} | taken
            if self._settings.keep_past and not is_latest and _is_drawn_from(paths, stored):
                context = {key: stored.get(key, value) for key, value in context.items()}
            recipe = self._write_recipe(paths, day, context, work)
            wanted[paths.day] = {"repairs": context["inputs"], "page": recipe["page"]["results"]}
        return wanted

    def _inputs(self, day: DayInHistory, taken: Context) -> str:
        return value_checksum(
            [
                *(METHOD_VERSION, day.digest["checksums"], day.previous_day, day.faults),
                xxhash.xxh3_64_hexdigest(self._marks[day.past].tobytes()),
                *(self._choices, taken),
            ]
        )

    def _write_recipe(
        self, paths: DayPaths, day: DayInHistory, context: Context, work: Context
    ) -> dict[str, Any]:
        sensors, earlier = day.digest["sensors"]["sensor"], read_note(repairs_recipe(paths))
        recipe: dict[str, Any] = {
            "context": context,
            "page": _page_source(paths, earlier),
            "settings": self._settings.model_dump(
                mode="json", include={"repairs", "sensitivity", "sensors", "sensor_table"}
            )
            | {"location": {"p_velocity_m_s": self._settings.location.p_velocity_m_s}},
            "previous_day": day.previous_day,
            "faults": day.faults,
            "work": work,
            "past_days": {
                sensor: " ".join(self._days[place].day for place in places if place >= 0)
                for sensor, places in zip(sensors, day.past.tolist(), strict=True)
            },
        }
        recipe["checksum"] = value_checksum(recipe)
        if recipe != earlier:
            write_json(repairs_recipe(paths), recipe)
        return recipe


def _is_drawn_from(paths: DayPaths, context: Context) -> bool:
    """Whether the day's page stands on this context, and on the day's present results."""
    seal, source = read_seal(paths), _page_source(paths, read_note(repairs_recipe(paths)))
    return bool(seal and (seal.results, seal.context) == (source["results"], context.get("inputs")))


def _page_source(paths: DayPaths, last_recipe: dict[str, Any]) -> dict[str, Any]:
    """Its `results` are the digest of those to draw, or None if the page is never redrawn.

    A provenance can be large, so it is read only if it has changed since the last recipe.
    """
    earlier: dict[str, Any] = last_recipe.get("page", {}) if is_sealed(last_recipe) else {}
    if earlier.get("changed_ns") == (changed_ns := paths.provenance.stat().st_ctime_ns):
        return earlier
    record = read_provenance(paths)
    results = results_digest(record) if record and not is_vouched_by_provenance(record) else None
    return {"changed_ns": changed_ns, "results": results}
