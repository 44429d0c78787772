"""Planning a run: index the archive, and bring each day's recipes up to date."""

import datetime as dt
import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import xxhash

from seisvitals.archive.index import INDEX_VERSION, ArchiveIndex, IndexedFile
from seisvitals.errors import InputError
from seisvitals.planning.days import Calendar
from seisvitals.planning.files import DayFiles, files_by_day
from seisvitals.planning.inventory import Inventory, NoSensorMatches, take_inventory
from seisvitals.planning.recipes import METHOD_VERSIONS, write_out_recipes
from seisvitals.settings.schema import Settings
from seisvitals.stores.atomic import as_json, read_json, replacing, write_json, write_text
from seisvitals.stores.paths import DayPaths
from seisvitals.tables.sensors import SensorTable, read_sensor_table


@dataclass(frozen=True)
class PlannedDay:
    day: str
    shards: list[dict[str, int]]
    """Each one's samples and sensors, by which its job asks for time and memory."""
    is_current: bool


@dataclass
class Plan:
    days: list[PlannedDay] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """Days that were asked for but cannot be done, and why."""
    files: list[IndexedFile] = field(default_factory=list)
    table_notes: list[str] = field(default_factory=list)


def plan_run(
    settings: Settings, cores: int = 1, on_progress: Callable[[int, int], None] = lambda *_: None
) -> Plan:
    archive, sensors = check_paths(settings)
    table = read_sensor_table(sensors, settings.sensor_table)
    calendar = Calendar(settings.day.timezone, settings.day.start)
    with closing(ArchiveIndex(archive, settings.out / "work" / "index.sqlite")) as index:
        plan = Plan(files=index.refresh(cores, on_progress), table_notes=table.notes)
        by_day = files_by_day(plan.files, index, calendar)
        shared = _shared_signature(settings, table)
        refusal: InputError | None = None
        for day in _wanted_days(settings, by_day, plan.files):
            files, planned = by_day.get(day, DayFiles()), None
            try:
                if files.has_own:
                    planned = _plan_day(day, calendar, files, index, table, settings, shared)
            except NoSensorMatches as error:
                refusal = refusal or error
                plan.left_out[str(day)] = "no sensor in the table matches its waveforms"
                continue
            if planned:
                plan.days.append(planned)
            elif (DayPaths(settings.out, str(day)) / "provenance.json").exists():
                plan.days.append(PlannedDay(str(day), [], is_current=True))
            elif settings.first_day or settings.last_day:
                plan.left_out[str(day)] = "the archive has no waveforms for it"
    if not plan.days:
        raise refusal or InputError(_nothing_to_do(settings, by_day))
    return plan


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


def _wanted_days(
    settings: Settings, by_day: dict[dt.date, DayFiles], files: list[IndexedFile]
) -> list[dt.date]:
    present = sorted(day for day, its in by_day.items() if its.has_own)
    if not (settings.first_day or settings.last_day):
        if not present:
            example = f", such as {files[0].path} ({files[0].reason})" if files else ""
            raise InputError(
                f"{settings.archive}: there are no waveforms among its {len(files):,} files"
                f"{example}. Give a folder of miniSEED, or of another format that ObsPy reads."
            )
        return present
    ends = [day for day in (settings.first_day, settings.last_day) if day] + present
    first, last = settings.first_day or min(ends), settings.last_day or max(ends)
    return [first + dt.timedelta(k) for k in range((last - first).days + 1)]


def _nothing_to_do(settings: Settings, by_day: dict[dt.date, DayFiles]) -> str:
    first, last = settings.first_day, settings.last_day
    present = sorted(day for day, its in by_day.items() if its.has_own)
    if not (first or last):
        return f"{settings.archive}: it has only log and state-of-health channels."
    asked = (
        f"on {first}" if first == last else f"from {first or 'its start'} to {last or 'its end'}"
    )
    if not present:
        return f"{settings.archive}: there are no waveforms {asked}, nor on any other day."
    held = f"is {present[0]}" if len(present) == 1 else f"run from {present[0]} to {present[-1]}"
    noun = "only day" if len(present) == 1 else "days"
    return f"{settings.archive}: there are no waveforms {asked}. Its {noun} {held}."


def _shared_signature(settings: Settings, table: SensorTable) -> str:
    values = settings.model_dump_json(exclude={"sensors", "out", "first_day", "last_day"})
    return f"{values} {table.epochs.to_csv()} {table.notes} {METHOD_VERSIONS} {INDEX_VERSION}"


def _plan_day(
    day: dt.date,
    calendar: Calendar,
    files: DayFiles,
    index: ArchiveIndex,
    table: SensorTable,
    settings: Settings,
    shared_signature: str,
) -> PlannedDay | None:
    """A day whose files, table and settings are as at its last planning is not looked at again."""
    paths = DayPaths(settings.out, str(day))
    stamps = [(file.path, file.stamp, file.status) for file in files.waveforms + files.others]
    signature = xxhash.xxh3_64_hexdigest(ascii((shared_signature, stamps)).encode())
    note: dict[str, Any] = read_json(paths.plan) if paths.plan.exists() else {}
    if note.get("signature") != signature:
        inventory = take_inventory(
            day, calendar.interval_ns(day), files, index, table.epochs, settings
        )
        if inventory is None:
            return None
        paths.plan.unlink(missing_ok=True)
        _store_inventory(paths, inventory, index.root)
        _update_recipes(paths, write_out_recipes(inventory, files, settings, table.notes))
        note = {"signature": signature, "shards": _shard_sizes(inventory.pieces)}
        write_json(paths.plan, note)
    return PlannedDay(str(day), note["shards"], paths.is_complete)


def _shard_sizes(pieces: pd.DataFrame) -> list[dict[str, int]]:
    sizes = pieces.groupby("shard").agg(samples=("samples", "sum"), sensors=("sensor", "nunique"))
    return list(sizes.to_dict("records"))


def _store_inventory(paths: DayPaths, inventory: Inventory, root: Path) -> None:
    with replacing(paths.pieces) as partial:
        inventory.pieces.to_parquet(partial, index=False)
    files = [[file.path, file.format] for file in inventory.files]
    write_json(
        paths.inventory, {"root": str(root), "files": files, "ran_before": inventory.ran_before}
    )


def _update_recipes(paths: DayPaths, recipes: dict[str, dict[str, Any]]) -> None:
    was_done = paths.done.exists()
    for stage, recipe in recipes.items():
        path, text = paths.recipe(stage), as_json(recipe)
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            paths.done.unlink(missing_ok=True)
            write_text(path, text)
        elif was_done:  # copying the folder may have made it look newer than its results
            os.utime(path, (0, 0))
