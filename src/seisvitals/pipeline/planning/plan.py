"""Planning a run: index the archive, and bring each day's recipes up to date.

Planning writes only in `work/`, so it changes no result.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.inputs.archive._database import folder_of
from seisvitals.inputs.archive._update import Helper, Scope, update_index
from seisvitals.inputs.archive.index import ArchiveIndex, IndexedFile
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import _with_responses, read_sensor_table
from seisvitals.pipeline.planning._census import AllFiles, Census
from seisvitals.pipeline.planning._directions import misnamed_axes, with_readable_axes
from seisvitals.pipeline.planning._mine_tables import read_mine_tables
from seisvitals.pipeline.planning._planner import OUT_OF_DATE
from seisvitals.pipeline.planning._planner import Planner as Planner
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.planning.inventory import NoSensorMatches
from seisvitals.pipeline.planning.reruns import PlannedDay
from seisvitals.results.history.absences import remembered_absences, write_absences
from seisvitals.results.stores.paths import DayPaths, stored_days
from seisvitals.results.stores.retries import files_to_retry
from seisvitals.results.stores.version import refuse_newer

Progress = Callable[[int, int], None]


@dataclass
class Plan:
    days: list[PlannedDay] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """Days that were asked for but cannot be done, and why."""
    empty: list[dt.date] = field(default_factory=list)
    """The days within the run's dates for which the archive holds nothing, though it should."""
    files: Sequence[IndexedFile] = field(default_factory=list)
    """Every file in the index. Reading it loads them all, so the run itself uses `census`."""
    table_notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    out_of_date: list[str] = field(default_factory=list)
    """The finished days that `keep_past` leaves alone."""
    census: Census = field(default_factory=Census)
    mine_notes: list[str] = field(default_factory=list)
    """How the mine's catalogue and picks were read."""
    has_bad_table: bool = False
    """The catalogue, the picks or the axes could not be read. The days are still planned."""


def plan_run(
    settings: Settings,
    cores: int = 1,
    on_headers: Progress = lambda *_: None,
    on_days: Progress = lambda *_: None,
    read_elsewhere: Helper | None = None,
) -> Plan:
    """`read_elsewhere` is given the files to index if they are too many for this machine."""
    archive, sensors = check_paths(settings)
    check_formats(settings.out)
    table = read_sensor_table(sensors, settings.sensor_table)
    table = _with_responses(table, sensors, settings.sensor_table)
    table, axes_warnings = with_readable_axes(table, settings)
    settings.trigger.check_neighbours(set(table.epochs["sensor"]))
    cache, mine = index_cache(settings.out), read_mine_tables(settings, table)
    with closing(ArchiveIndex(archive, cache, settings.waveforms.date_order)) as index:
        database = index.database

        def plan_all() -> Plan:
            unread = update_index(index, cores, on_headers, _scope(settings), read_elsewhere)
            planner = Planner(settings, table, index, unread=unread, mine=mine)
            plan = Plan(
                files=AllFiles(archive, cache),
                table_notes=planner.table.notes,
                warnings=[*axes_warnings, *mine.source["warnings"]],
                mine_notes=mine.source["notes"],
                has_bad_table=bool(mine.unreadable or axes_warnings),
                census=Census.of(database, is_partial=bool(unread.days or unread.years)),
            )
            try:
                _plan_days(plan, planner, settings, on_days)
            finally:
                database.connection.commit()
            return plan

        return database.despite_damage(plan_all)


def _scope(settings: Settings) -> Scope:
    calendar = Calendar(settings.day.timezone, settings.day.start)
    first, last = settings.first_day, settings.last_day
    days = (DayPaths(settings.out, work.name) for work in settings.out.glob("work/????-??-??"))
    return Scope(
        calendar.interval_ns(first)[0] if first else None,
        calendar.interval_ns(last)[1] if last else None,
        {folder_of(path) for paths in days for path in files_to_retry(paths)},
    )


def _plan_days(plan: Plan, planner: Planner, settings: Settings, on_days: Progress) -> None:
    wild, summaries = planner.wild.days, planner.archive.summaries
    present = [day for day, summary in summaries.items() if summary.has_own and day not in wild]
    unread = {day: summary.unread for day, summary in summaries.items() if summary.unread}
    known, is_dated = {*present, *unread, *planner.stored}, _is_dated(settings)
    wanted = [
        day for day in _wanted_days(settings, sorted(known), planner.today) if day not in wild
    ]
    barren: set[dt.date] = set()
    refusal: InputError | None = None
    for done, day in enumerate(wanted):
        on_days(done, len(wanted))
        try:
            if day in known and (planned := planner.plan_day(day)):
                plan.days.append(planned)
            elif day in planner.stored:
                plan.left_out[str(day)] = "it is unfinished, and its waveforms are gone"
            elif day in unread:
                plan.left_out[str(day)] = unread[day]
            else:
                barren.add(day)
        except NoSensorMatches as error:
            refusal = refusal or error
            plan.left_out[str(day)] = "no sensor in the table matches its waveforms"
    plan.out_of_date = [day.day for day in plan.days if day.reasons == [OUT_OF_DATE]]
    plan.warnings += _wild_warnings(planner, settings.out)
    if planner.rolled_past:
        plan.warnings.append(
            "The catalogue or the picks no longer cover all of"
            f" {some_of(map(str, planner.rolled_past))}. A finished day keeps the events and picks"
            " that it had, unless you add --force."
        )
    if silence := _why_cut_off(planner, present, settings):
        if any(max(planner.stored) < day < planner.today for day in barren):
            raise InputError(silence)
        plan.warnings.append(silence)
        absences = remembered_absences(settings.out)
    else:
        absences = planner.absences({*present, *unread}, barren, wanted if is_dated else [])
    plan.empty = sorted(absences.empty & barren if is_dated else absences.empty)
    if is_dated:
        others = map(str, sorted(barren - absences.empty))
        plan.left_out |= dict.fromkeys(others, "the archive has no waveforms for it")
    if refusal and all(day.is_kept for day in plan.days):
        raise refusal
    if not plan.days and (lost := [day for day in wanted if day in unread]):
        raise InputError(f"{settings.archive}, {lost[0]}: {unread[lost[0]]}. Restore the files.")
    if not plan.days:
        raise InputError(" ".join([_nothing_to_do(settings, present, plan.census), *plan.warnings]))
    plan.warnings += misnamed_axes(planner.table, DayPaths(settings.out, plan.days[-1].day))
    write_absences(settings.out, absences)


def _wild_warnings(planner: Planner, out: Path) -> list[str]:
    made = [DayPaths(out, str(day)).folder for day in stored_days(out) if day in planner.wild.days]
    cure = "was made from a wild date, which a faulty clock gave. Delete that folder."
    return [*planner.wild.describe(), *(f"{folder} {cure}" for folder in made)]


def _why_cut_off(planner: Planner, present: list[dt.date], settings: Settings) -> str:
    """A warning if the newest files are gone. That suggests a missing disk, not a clean-up."""
    latest = max(planner.stored, default=None)
    if latest is None or (settings.last_day or latest) < latest:
        return ""
    if any(day >= latest for day in (*present, *planner.named_days, *planner.unseen_days)):
        return ""
    return (
        f"{settings.archive}: it no longer has the waveforms of {latest}, the last day that was"
        " done, nor any later ones. Check that it is mounted. No day is counted as without data."
    )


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


def _is_dated(settings: Settings) -> bool:
    return bool(settings.first_day or settings.last_day)


def _wanted_days(settings: Settings, known: list[dt.date], today: dt.date) -> list[dt.date]:
    if not _is_dated(settings):
        return known
    ends = [day for day in (settings.first_day, settings.last_day) if day] + known
    first, last = settings.first_day or min(ends), settings.last_day or max(ends)
    last = min(last, max(first, today, *known))  # nothing can be said of the days to come
    return [first + dt.timedelta(k) for k in range((last - first).days + 1)]


def _nothing_to_do(settings: Settings, present: list[dt.date], census: Census) -> str:
    first, last = settings.first_day, settings.last_day
    if not (first or last):
        if present:
            return f"{settings.archive}: it has only log and state-of-health channels."
        files = [file for examples in census.examples.values() for file in examples]
        example = f", such as {files[0].path} ({files[0].reason})" if files else ""
        count = sum(census.counts.values())
        return (
            f"{settings.archive}: there are no waveforms among its {count:,} files"
            f"{example}. Give a folder of miniSEED, or of another format that ObsPy reads."
        )
    asked = (
        f"on {first}" if first == last else f"from {first or 'its start'} to {last or 'its end'}"
    )
    if census.is_partial:
        return f"{settings.archive}: there are no waveforms {asked}, by the dates in its paths."
    if not present:
        return f"{settings.archive}: there are no waveforms {asked}, nor on any other day."
    held = f"is {present[0]}" if len(present) == 1 else f"run from {present[0]} to {present[-1]}"
    noun = "only day" if len(present) == 1 else "days"
    return f"{settings.archive}: there are no waveforms {asked}. Its {noun} {held}."
