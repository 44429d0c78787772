"""Planning one day: what the archive holds for it, and whether its results may be replaced."""

import datetime as dt
import time
from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property

from seisvitals import __version__
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, some_of
from seisvitals.inputs.archive._update import Unread
from seisvitals.inputs.archive.index import INDEX_VERSION, ArchiveIndex, IndexedFile
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.pipeline.planning import _finished as finished
from seisvitals.pipeline.planning import _work_files as work
from seisvitals.pipeline.planning import reruns
from seisvitals.pipeline.planning._archive_days import ArchiveDays
from seisvitals.pipeline.planning._finished import MISDATED, InputsNow, bad_files_of
from seisvitals.pipeline.planning._mine_days import MineDays
from seisvitals.pipeline.planning._mine_tables import MineTables
from seisvitals.pipeline.planning._new_sensors import date_new_sensors, sensors_of
from seisvitals.pipeline.planning._wild_dates import WildDates, eras
from seisvitals.pipeline.planning.absences import find_absences
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.planning.files import DayFiles, files_by_day
from seisvitals.pipeline.planning.inventory import Inventory, take_inventory
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS, write_out_recipes
from seisvitals.pipeline.planning.reruns import PlannedDay
from seisvitals.results.changes.reasons import input_changes
from seisvitals.results.history.absences import Absences, remembered_absences
from seisvitals.results.stores.paths import DayPaths, stored_days
from seisvitals.results.stores.provenance import Provenance, Recipes, read_provenance
from seisvitals.results.stores.retries import files_to_retry

OUT_OF_DATE = "it was made with other settings, another table or an earlier release"
"""The reason of a day that `keep_past` leaves alone."""

# A day's recipes do not depend on these settings, or only through the tables that they name.
_NOT_IN_RECIPES = {
    *("sensors", "axes", "axes_table", "catalogue", "catalogue_table", "picks", "picks_table"),
    *("log", "log_table", "repairs", "sensitivity", "placement"),
    *("out", "first_day", "last_day", "cluster", "notify", "keep_past", "force"),
}


class Planner:
    def __init__(
        self,
        settings: Settings,
        table: SensorTable,
        index: ArchiveIndex,
        files: list[IndexedFile] | None = None,
        unread: Unread | None = None,
        mine: MineTables | None = None,
    ) -> None:
        """Without `files`, every file in the index is used."""
        self._settings, self._index, self._database = settings, index, index.database
        self._calendar = Calendar(settings.day.timezone, settings.day.start)
        self._files, self._mine = files, MineDays(mine or MineTables())
        self.rolled_past: list[dt.date] = []
        """The days that keep events or picks which the mine's export has dropped."""
        only = None if files is None else {file.path for file in files}
        self.archive, unread = ArchiveDays(index, self._calendar, only), unread or Unread()
        self.today, stored = self._calendar.day_of(time.time_ns()), stored_days(settings.out)
        years = {day for year in unread.years for day in _days_of_year(year)}
        mapping, unseen = settings.waveforms.mapping, unread.days | years
        self.wild = WildDates(
            self.archive, self._database, table.epochs, unseen, stored, self.today, mapping
        )
        self.stored = set(stored) - self.wild.days
        # The date in a file's name is not trusted if it is over a year from every day read.
        read = (self.archive.summaries.keys() - self.wild.days) | self.stored
        all_eras = eras([*read, *unread.days, *years])
        near = {day for era in all_eras if not read.isdisjoint(era) for day in era}
        self.named_days, self.unseen_days = unread.days & (near or unread.days), years
        days = [DayPaths(settings.out, str(day)) for day in sorted(self.stored)]
        self.table = date_new_sensors(table, days, self.archive, self.wild.days, mapping)

    @cached_property
    def by_day(self) -> dict[dt.date, DayFiles]:
        """Every day's files at once. Planning itself takes them a day at a time."""
        files = self._database.files() if self._files is None else self._files
        return files_by_day(files, self._index, self._calendar)

    def plan_day(self, day: dt.date) -> PlannedDay | None:
        """A day that needed nothing at its last planning costs only a look at its files' dates."""
        paths, settings = DayPaths(self._settings.out, str(day)), self._settings
        strays = [] if paths.provenance.exists() else self.archive.undated_unreadable
        signature = work.digest_of(
            *(self._signature, self.archive.version(day), self.wild.records.get(day), strays),
            self._mine.version(self._calendar.interval_ns(day)),
        )

        def state() -> str:
            return work.digest_of(signature, settings.keep_past, work.state_of(paths))

        note = self._database.note(f"plan {day}")
        if note and note[0] == state() and not settings.force:
            return PlannedDay(**note[1] | {"stages": (), "steps": ()})
        planned = self._plan_again(day, paths, signature)
        if planned and not planned.stages and not settings.force:
            self._database.keep_note(f"plan {day}", [state(), asdict(planned)])
        return planned

    def _plan_again(self, day: dt.date, paths: DayPaths, signature: str) -> PlannedDay | None:
        work.clear_damaged(paths)
        record, scanned = read_provenance(paths), reruns.scanned_recipes(paths)
        old = record.recipes if record else scanned
        if not old:
            return self._plan_from_archive(day, paths, signature, scanned)
        if self._settings.force:  # a later run without it must not take up this plan
            return self._plan_from_archive(day, paths, f"{signature} forced", scanned)
        inputs = InputsNow(old, self.archive.between(*old["scan"]["interval_ns"]))
        if scanned and inputs.lost and not inputs.arrived:
            return self._keep(paths, scanned, inputs)
        is_past = record and self._is_past(paths, record, inputs)
        if is_past and record and finished.was_made_otherwise(record, self._settings):
            return PlannedDay(paths.day, reasons=[OUT_OF_DATE], is_kept=True)
        planned = self._plan_from_archive(day, paths, signature, scanned, (old, inputs))
        if is_past and planned and planned.stages and not self._has_other_files(day, old):
            return PlannedDay(paths.day, reasons=[OUT_OF_DATE], is_kept=True)
        return planned

    def _plan_from_archive(
        self,
        day: dt.date,
        paths: DayPaths,
        signature: str,
        scanned: Recipes | None,
        guarded: tuple[Recipes, InputsNow] | None = None,
    ) -> PlannedDay | None:
        if work.is_planned(paths, signature):
            return reruns.assess_day(paths)
        if (surveyed := self.survey(day)) is None:
            return self._keep(paths, scanned)
        inventory, recipes = surveyed
        if guarded:
            old, inputs = guarded
            finished.refuse_another_network(paths, old, inventory, inputs, self._settings)
            if scanned and inputs.lost and finished.has_fewer_samples(paths, inventory):
                return self._keep(paths, scanned, inputs)
            if not inputs.arrived:
                finished.keep_recorded_bad_files(old, recipes, day)
            if self._mine.keep_dropped(old["rank"], recipes["rank"], inventory.interval_ns):
                self.rolled_past.append(day)
        if scanned and reruns.own_data_are_gone(scanned, recipes):
            return self._keep(paths, scanned)
        if scanned and reruns.only_edges_are_gone(scanned, recipes):
            report = recipes["report"] | {"inputs": scanned["report"]["inputs"]}
            self.store(paths, None, recipes | {"scan": scanned["scan"], "report": report})
        else:
            self.store(paths, inventory, recipes, signature)
        return reruns.assess_day(paths)

    def _keep(
        self, paths: DayPaths, scanned: Recipes | None, inputs: InputsNow | None = None
    ) -> PlannedDay | None:
        """Keep the stored scan, since the archive now has less of the day than it had."""
        if paths.provenance.exists():
            reasons = []
            if inputs and (len(inputs.lost) < len(inputs.own) or inputs.arrived):
                files = count_of(len(inputs.own), "file")
                reasons = [
                    f"it has lost {len(inputs.lost):,} of {files} ({some_of(inputs.lost, 2)})"
                ]
            return PlannedDay(paths.day, reasons=reasons, is_kept=True)
        if not scanned:
            return None
        self.store(paths, None, scanned)  # a crash left it unfinished, but it was scanned
        return reruns.assess_day(paths)

    def _is_past(self, paths: DayPaths, record: Provenance, inputs: InputsNow) -> bool:
        """Whether `keep_past` covers the day. It does not if data came late or results are lost."""
        is_whole = finished.has_all_outputs(paths, record) and not files_to_retry(paths)
        return self._settings.keep_past and is_whole and not inputs.arrived

    def _has_other_files(self, day: dt.date, old: Recipes) -> bool:
        """Whether the day's files or events changed, while its sensors stayed the same."""
        if (surveyed := self.survey(day)) is None:
            return False
        new = surveyed[1]
        finished.keep_recorded_bad_files(old, new, day)
        changes = input_changes(old["report"]["inputs"], new["report"]["inputs"])
        is_same_table = old["activations"]["sensors"] == new["activations"]["sensors"]
        self._mine.keep_dropped(old["rank"], new["rank"], surveyed[0].interval_ns)
        events = [recipes["rank"].get("catalogue") for recipes in (old, new)]
        has_other_events = None not in events and events[0] != events[1]
        return is_same_table and (
            any(changes.values()) or bad_files_of(old) != bad_files_of(new) or has_other_events
        )

    def absences(self, filed: set[dt.date], barren: set[dt.date], asked: list[dt.date]) -> Absences:
        """`filed` are the days that have files, and `barren` those found to have no waveforms."""
        remembered = remembered_absences(self._settings.out)
        logs = (filed & barren) | set(filter(self._has_only_logs, filed & remembered.empty))
        held = (filed | (self.named_days - remembered.empty)) - logs
        empty = remembered.empty
        if self.wild.days:  # an earlier release counted all the days up to a wild one
            first = min(held | self.stored, default=self.today)
            empty = frozenset(day for day in empty if first < day)
        remembered = Absences(empty, remembered.unprocessed - logs - self.wild.days)
        absences = find_absences(held, self.stored, asked, self.today, remembered)
        return Absences(absences.empty - (self.unseen_days - empty), absences.unprocessed)

    def _has_only_logs(self, day: dt.date) -> bool:
        try:
            return self.archive.files(day).has_own and self.survey(day) is None
        except InputError:
            return False

    def survey(self, day: dt.date) -> tuple[Inventory, Recipes] | None:
        """What the archive holds for the day now, or None if it holds nothing."""
        files = self.archive.files(day)
        if not files.has_own:
            return None
        interval_ns, epochs = self._calendar.interval_ns(day), self.table.epochs
        inventory = take_inventory(day, interval_ns, files, self._index, epochs, self._settings)
        if inventory is None:
            return None
        recipes = write_out_recipes(inventory, files, self._settings, self.table)
        recipes["rank"] |= self._mine.recipe(interval_ns)
        bad_files = bad_files_of(recipes)
        bad_files[:] = [*self._without_strays(bad_files, inventory), *self._misdated(inventory)]
        return inventory, recipes

    def _without_strays(
        self, bad_files: list[dict[str, str]], inventory: Inventory
    ) -> list[dict[str, str]]:
        """Keep an undated bad file only if its sensor is silent, or it fits no other day."""
        day, heard = inventory.day, {"", *(axis["sensor"] for axis in inventory.axes)}
        return [
            file
            for file in bad_files
            if not finished.is_stray(file, day)
            or file["sensor"] not in heard
            or self.archive.is_only_day_beside(file["path"], day)
        ]

    def _misdated(self, inventory: Inventory) -> list[dict[str, str]]:
        if not (records := self.wild.records.get(inventory.day)):
            return []
        rates = {channel: rate for _, channel, rate, _ in records}
        mapping = self._settings.waveforms.mapping
        owners = sensors_of(rates, self.table.epochs, inventory.interval_ns, mapping)
        installed = set(inventory.match.sensors["sensor"])
        listed = {
            (path, owners[channel]): reason
            for path, channel, _, reason in records
            if owners.get(channel) in installed
        }
        return [
            {"path": path, "status": MISDATED, "reason": reason, "sensor": sensor}
            for (path, sensor), reason in sorted(listed.items())
        ]

    def store(
        self, paths: DayPaths, inventory: Inventory | None, recipes: Recipes, signature: str = ""
    ) -> None:
        """Write what the day's jobs read. Without an inventory, the day cannot be scanned."""
        listing = {"archive": str(self._settings.archive), "root": str(self._index.root)}
        work.write_work_files(paths, inventory, recipes, signature, listing)

    @cached_property
    def _signature(self) -> str:
        settings = self._settings.model_dump(exclude=_NOT_IN_RECIPES)
        versions = f"{__version__} {METHOD_VERSIONS} {INDEX_VERSION}"
        table = self.table
        listed = (table.epochs.to_csv(), table.notes, table.responses, table.orientations)
        return work.digest_of(settings, *listed, versions)


def _days_of_year(year: int) -> Iterable[dt.date]:
    first = dt.date(year, 1, 1)
    return (first + dt.timedelta(k) for k in range((dt.date(year + 1, 1, 1) - first).days))
