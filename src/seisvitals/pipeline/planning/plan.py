"""Planning a run: index the archive, and bring each day's recipes up to date.

Planning writes only in `work/`, so it changes no result.
"""

import datetime as dt
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import xxhash

from seisvitals import __version__
from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.index import INDEX_VERSION, ArchiveIndex, IndexedFile
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import SensorTable, read_sensor_table
from seisvitals.pipeline.planning import reruns
from seisvitals.pipeline.planning.absences import find_absences
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.planning.files import DayFiles, files_by_day
from seisvitals.pipeline.planning.inventory import Inventory, NoSensorMatches, take_inventory
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS, digests_of, write_out_recipes
from seisvitals.pipeline.planning.reruns import PlannedDay
from seisvitals.results.history.absences import Absences, remembered_absences, write_absences
from seisvitals.results.stores.atomic import read_note, replacing, write_json
from seisvitals.results.stores.paths import STAGES, DayPaths, stored_days
from seisvitals.results.stores.provenance import Recipes
from seisvitals.results.stores.version import refuse_newer

Progress = Callable[[int, int], None]


@dataclass
class Plan:
    days: list[PlannedDay] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """Days that were asked for but cannot be done, and why."""
    empty: list[dt.date] = field(default_factory=list)
    """The days within the run's dates for which the archive holds nothing, though it should."""
    files: list[IndexedFile] = field(default_factory=list)
    table_notes: list[str] = field(default_factory=list)


def plan_run(
    settings: Settings,
    cores: int = 1,
    on_headers: Progress = lambda *_: None,
    on_days: Progress = lambda *_: None,
) -> Plan:
    archive, sensors = check_paths(settings)
    check_formats(settings.out)
    table = read_sensor_table(sensors, settings.sensor_table)
    settings.trigger.check_neighbours(set(table.epochs["sensor"]))
    cache = index_cache(settings.out)
    with closing(ArchiveIndex(archive, cache, settings.waveforms.date_order)) as index:
        plan = Plan(files=index.refresh(cores, on_headers), table_notes=table.notes)
        planner = Planner(settings, table, index, plan.files)
        present = sorted(day for day, files in planner.by_day.items() if files.has_own)
        unread = _unread_days(planner.by_day)
        known = {*present, *unread, *stored_days(settings.out)}
        wanted, is_dated = _wanted_days(settings, sorted(known)), _is_dated(settings)
        barren: set[dt.date] = set()
        refusal: InputError | None = None
        for done, day in enumerate(wanted):
            on_days(done, len(wanted))
            try:
                if day in known and (planned := planner.plan_day(day)):
                    plan.days.append(planned)
                elif DayPaths(settings.out, str(day)).folder.exists():
                    plan.left_out[str(day)] = "it is unfinished, and its waveforms are gone"
                elif day in unread:
                    plan.left_out[str(day)] = unread[day]
                else:
                    barren.add(day)
            except NoSensorMatches as error:
                refusal = refusal or error
                plan.left_out[str(day)] = "no sensor in the table matches its waveforms"
        absences = planner.absences({*present, *unread}, barren, wanted if is_dated else [])
    plan.empty = sorted(absences.empty & barren if is_dated else absences.empty)
    if is_dated:
        others = map(str, sorted(barren - absences.empty))
        plan.left_out |= dict.fromkeys(others, "the archive has no waveforms for it")
    if refusal and all(day.is_kept for day in plan.days):
        raise refusal
    if not plan.days and (lost := [day for day in wanted if day in unread]):
        raise InputError(f"{archive}, {lost[0]}: {unread[lost[0]]}. Restore the files.")
    if not plan.days:
        raise InputError(_nothing_to_do(settings, present, plan.files))
    write_absences(settings.out, absences)
    return plan


def _unread_days(by_day: dict[dt.date, DayFiles]) -> dict[dt.date, str]:
    """The days known only from the names of unreadable files, which is not "no data"."""
    unread = {}
    for day, files in by_day.items():
        bad = [file for file in files.others if file.status == "unreadable"]
        if bad and not files.has_own:
            unread[day] = (
                f"none of its files could be read, such as {bad[0].path} ({bad[0].reason})"
            )
    return unread


def index_cache(out: Path) -> Path:
    return out / "work" / "index.sqlite"


def check_paths(settings: Settings) -> tuple[Path, Path]:
    archive, sensors, out = settings.archive, settings.sensors, settings.out
    if archive is None or sensors is None:
        missing = "archive" if archive is None else "sensors"
        raise InputError(f"`{missing}` is not set. Run: seisvitals run ARCHIVE --sensors FILE")
    if not archive.exists():
        raise InputError(f"{archive}: there is no such archive. Give the folder of the waveforms.")
    if not sensors.exists():
        raise InputError(
            f"{sensors}: there is no such sensor table. Check the path after --sensors."
        )
    if out.is_relative_to(archive):
        raise InputError(
            f"{out}: the results would lie inside the archive, which is never written to."
            " Choose another folder with --out."
        )
    return archive, sensors


def check_formats(out: Path) -> None:
    for day in stored_days(out):
        refuse_newer(DayPaths(out, str(day)))


class Planner:
    def __init__(
        self, settings: Settings, table: SensorTable, index: ArchiveIndex, files: list[IndexedFile]
    ) -> None:
        self._settings, self._table, self._index = settings, table, index
        self._calendar = Calendar(settings.day.timezone, settings.day.start)
        self.by_day = files_by_day(files, index, self._calendar)

    def plan_day(self, day: dt.date) -> PlannedDay | None:
        """A day whose files, table and settings are as at its last planning is not taken apart."""
        paths, files = DayPaths(self._settings.out, str(day)), self.by_day.get(day, DayFiles())
        stamps = [(file.path, file.stamp, file.status) for file in files.waveforms + files.others]
        signature = xxhash.xxh3_64_hexdigest(ascii((self._signature, stamps)).encode())
        if _is_planned(paths, signature):
            return reruns.assess_day(paths)
        scanned, surveyed = reruns.scanned_recipes(paths), self.survey(day)
        if surveyed is None or (scanned and reruns.own_data_are_gone(scanned, surveyed[1])):
            if paths.provenance.exists():
                return PlannedDay(paths.day, is_kept=True)
            if not scanned:
                return None
            self.store(paths, None, scanned)  # a crash left it unfinished, but it was scanned
        elif scanned and reruns.only_edges_are_gone(scanned, recipes := surveyed[1]):
            report = recipes["report"] | {"inputs": scanned["report"]["inputs"]}
            self.store(paths, None, recipes | {"scan": scanned["scan"], "report": report})
        else:
            self.store(paths, *surveyed, signature)
        return reruns.assess_day(paths)

    def absences(self, filed: set[dt.date], barren: set[dt.date], asked: list[dt.date]) -> Absences:
        """`filed` are the days that have files, and `barren` those found to have no waveforms."""
        out, today = self._settings.out, self._calendar.day_of(time.time_ns())
        remembered = remembered_absences(out)
        logs = (filed & barren) | set(filter(self._has_only_logs, filed & remembered.empty))
        remembered = Absences(remembered.empty, remembered.unprocessed - logs)
        return find_absences(filed - logs, set(stored_days(out)), asked, today, remembered)

    def _has_only_logs(self, day: dt.date) -> bool:
        try:
            return self.by_day[day].has_own and self.survey(day) is None
        except InputError:
            return False

    def survey(self, day: dt.date) -> tuple[Inventory, Recipes] | None:
        """What the archive holds for the day now, or None if it holds nothing."""
        files = self.by_day.get(day, DayFiles())
        if not files.has_own:
            return None
        interval_ns, epochs = self._calendar.interval_ns(day), self._table.epochs
        inventory = take_inventory(day, interval_ns, files, self._index, epochs, self._settings)
        if inventory is None:
            return None
        return inventory, write_out_recipes(inventory, files, self._settings, self._table)

    def store(
        self, paths: DayPaths, inventory: Inventory | None, recipes: Recipes, signature: str = ""
    ) -> None:
        """Write what the day's jobs read. Without an inventory, the day cannot be scanned."""
        earlier, digests = read_note(paths.plan), digests_of(recipes)
        shards = _shard_sizes(inventory) if inventory else []
        scan = (earlier.get("digests", {}).get("scan"), earlier.get("shards"))
        if scan != (digests["scan"], shards):
            reruns.discard_shards(paths)
        paths.plan.unlink(missing_ok=True)
        paths.pieces.unlink(missing_ok=True)
        listing = {"archive": str(self._settings.archive), "root": str(self._index.root)}
        if inventory:
            with replacing(paths.pieces) as partial:
                inventory.pieces.to_parquet(partial, index=False)
        files = [[file.path, file.format] for file in inventory.files] if inventory else []
        ran_before = recipes["scan"]["ran_before"]
        write_json(paths.inventory, listing | {"files": files, "ran_before": ran_before})
        for stage, recipe in recipes.items():
            write_json(paths.recipe(stage), recipe)
        note = {"signature": signature, "digests": digests, "shards": shards}
        write_json(paths.plan, note | {"layout": recipes["scan"]["layout"]})

    @cached_property
    def _signature(self) -> str:
        unused = {"sensors", "out", "first_day", "last_day", "cluster", "notify", "repairs"}
        unused |= {"catalogue", "catalogue_table", "sensitivity", "placement"}
        table = f"{self._table.epochs.to_csv()} {self._table.notes}"
        versions = f"{__version__} {METHOD_VERSIONS} {INDEX_VERSION}"
        text = ascii((self._settings.model_dump(exclude=unused), table, versions))
        return xxhash.xxh3_64_hexdigest(text.encode())


def _is_planned(paths: DayPaths, signature: str) -> bool:
    return read_note(paths.plan).get("signature") == signature and all(
        path.exists() for path in (paths.pieces, paths.inventory, *map(paths.recipe, STAGES))
    )


def _shard_sizes(inventory: Inventory) -> list[dict[str, int]]:
    shards = inventory.pieces.groupby("shard")
    sizes = shards.agg(samples=("samples", "sum"), sensors=("sensor", "nunique"))
    return list(sizes.to_dict("records"))


def _is_dated(settings: Settings) -> bool:
    return bool(settings.first_day or settings.last_day)


def _wanted_days(settings: Settings, known: list[dt.date]) -> list[dt.date]:
    if not _is_dated(settings):
        return known
    ends = [day for day in (settings.first_day, settings.last_day) if day] + known
    first, last = settings.first_day or min(ends), settings.last_day or max(ends)
    return [first + dt.timedelta(k) for k in range((last - first).days + 1)]


def _nothing_to_do(settings: Settings, present: list[dt.date], files: list[IndexedFile]) -> str:
    first, last = settings.first_day, settings.last_day
    if not (first or last):
        if present:
            return f"{settings.archive}: it has only log and state-of-health channels."
        example = f", such as {files[0].path} ({files[0].reason})" if files else ""
        return (
            f"{settings.archive}: there are no waveforms among its {len(files):,} files"
            f"{example}. Give a folder of miniSEED, or of another format that ObsPy reads."
        )
    asked = (
        f"on {first}" if first == last else f"from {first or 'its start'} to {last or 'its end'}"
    )
    if not present:
        return f"{settings.archive}: there are no waveforms {asked}, nor on any other day."
    held = f"is {present[0]}" if len(present) == 1 else f"run from {present[0]} to {present[-1]}"
    noun = "only day" if len(present) == 1 else "days"
    return f"{settings.archive}: there are no waveforms {asked}. Its {noun} {held}."
