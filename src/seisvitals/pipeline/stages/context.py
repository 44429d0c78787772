"""Setting each finished day among the others: its repairs, and the slots of its report."""

import logging
from functools import lru_cache
from typing import Any

import numpy as np
import xxhash

from seisvitals.coverage.repairs.blind import blind_spots
from seisvitals.coverage.repairs.plan import repairs_table
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.history.days import PAST_DAYS, DayInHistory, days_in_history
from seisvitals.health.history.decline import DECLINES
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages.catalogued import MapForDays
from seisvitals.pipeline.stages.region import read_region
from seisvitals.pipeline.stages.volume import day_network, read_event_places_m
from seisvitals.report.context import DayContext, slot_texts
from seisvitals.report.past import Past, own_past
from seisvitals.results.history.digest import METHOD_VERSION
from seisvitals.results.history.record import History
from seisvitals.results.stores.backgrounds import read_backgrounds
from seisvitals.results.stores.context import (
    REPAIRS,
    Context,
    fill_page,
    is_sealed,
    read_context,
    value_checksum,
    write_context,
)
from seisvitals.results.stores.paths import BACKGROUNDS, DayPaths
from seisvitals.results.stores.receipts import flush_to_disk
from seisvitals.results.stores.slots import fillings
from seisvitals.results.stores.tables import read_table, write_table

_log = logging.getLogger(__name__)


class ContextWriter:
    """Writes to a day only if something that its additions rest on has changed."""

    def __init__(self, history: History, settings: Settings) -> None:
        self._history, self._settings = history, settings
        self._region = read_region(settings)
        self._map = MapForDays(settings)
        self._days = [DayPaths(settings.out, digest["day"]) for digest in history.digests]
        self._backgrounds = lru_cache(4 * PAST_DAYS)(read_backgrounds)
        marks = (each["day"] + each["checksums"].get(BACKGROUNDS, "") for each in history.digests)
        self._marks = np.array([*map(xxhash.xxh3_64_intdigest, map(str.encode, marks)), 0], "<u8")
        self._choices = settings.repairs.model_dump(mode="json") | {
            "rank": settings.sensitivity.rank,
            "region": self._region and value_checksum(self._region.points_m.tolist()),
        }

    def write_all(self) -> None:
        """The latest day first, since someone is waiting for it."""
        days = days_in_history(self._history.digests, self._history.episodes)
        later: set[str] = set()
        for paths, day in reversed(list(zip(self._days, days, strict=True))):
            # Of its own network, if the folder holds several.
            is_latest = later.isdisjoint(sensors := day.digest["sensors"]["sensor"])
            later.update(sensors)
            if not (paths / "report.html").is_file():
                continue
            stored = read_context(paths)
            stored = stored if is_sealed(stored) else {}
            catalogued, notes = self._map.for_day(paths, stored, is_latest=is_latest)
            taken = {"catalogue": catalogued, "map_notes": notes}
            inputs = self._inputs(day, taken)
            is_done = stored.get("inputs") == inputs and "outputs" in stored
            if not (is_done and (paths / REPAIRS).is_file()):
                self._write(paths, day, {"inputs": inputs, "settings": self._choices} | taken)

    def _inputs(self, day: DayInHistory, taken: Context) -> str:
        return value_checksum(
            [
                *(METHOD_VERSION, day.digest["checksums"], day.previous_day, day.faults),
                xxhash.xxh3_64_hexdigest(self._marks[day.past].tobytes()),
                *(self._choices, taken),
            ]
        )

    def _write(self, paths: DayPaths, day: DayInHistory, context: Context) -> None:
        """The record vouches for nothing until the end, so a crash may fall anywhere."""
        try:
            ranking, findings = (
                read_table(paths / f"{name}.csv") for name in ("ranking", "findings")
            )
            events_m = read_event_places_m(paths)
        except (FileNotFoundError, ValueError, LookupError):
            _log.warning(
                "%s has no repairs.csv: its tables cannot be read. Try `seisvitals audit %s`.",
                paths.day,
                paths.day,
            )
            return
        network, source = day_network(
            ranking[["x", "y", "z"]].to_numpy(float),
            *(events_m, self._region, context["catalogue"], self._settings),
        )
        working = ~ranking["status"].isin(FAULTY_STATUSES).to_numpy()
        faults = [f for f in day.faults if f["state"] != "recovered" and f["cause"] not in DECLINES]
        repairs = repairs_table(network, ranking, working, findings, faults)
        spots = blind_spots(network, working, self._settings.repairs.blind_ratio)
        catalogued = context["catalogue"] or {}
        texts = slot_texts(
            DayContext(
                day=paths.day,
                previous_day=day.previous_day,
                faults=day.faults,
                ranking=ranking.to_dict("records"),
                findings=findings.to_dict("records"),
                repairs=repairs.to_dict("records"),
                network=network,
                working=working,
                volume_source=source,
                spots=spots,
                pasts=self._pasts(paths, day),
                map_notes=context["map_notes"],
                map_filters=catalogued.get("filters", ()),
                recent_days=catalogued.get("recent", ()),
            )
        )
        write_context(paths, context)
        write_table(paths / REPAIRS, repairs.round(3).assign(volume=source))
        slots = value_checksum(fillings(fill_page(paths, texts)))
        flush_to_disk(paths / name for name in (REPAIRS, "report.html"))
        outputs = {REPAIRS: file_checksum(paths / REPAIRS), "slots": slots}
        write_context(paths, context | {"volume": source, "outputs": outputs})

    def _pasts(self, paths: DayPaths, day: DayInHistory) -> dict[str, Past]:
        today, places = (
            self._backgrounds(paths),
            dict(zip(day.digest["sensors"]["sensor"], day.past, strict=True)),
        )
        earlier: dict[str, dict[str, Any]] = {sensor: {} for sensor in today if sensor in places}
        # A day at a time: long-standing faults each look back to days of their own.
        for place in np.unique(day.past[day.past >= 0]).tolist():
            then = self._days[place]
            for sensor, axes in self._backgrounds(then).items():
                if sensor in earlier and place in places[sensor]:
                    earlier[sensor][then.day] = axes
        return {sensor: own_past(sensor, today[sensor], its) for sensor, its in earlier.items()}
