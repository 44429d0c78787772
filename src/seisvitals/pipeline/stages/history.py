"""The steps that look across days: the history, and then each day's repairs and page."""

from pathlib import Path

from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning import _last_steps as planner
from seisvitals.pipeline.planning.days import Calendar
from seisvitals.pipeline.summary import faults_by_state, summarise
from seisvitals.results.history.absences import SUMMARY, current_absences
from seisvitals.results.stores.atomic import discard, read_json, read_note, write_json, write_text
from seisvitals.results.stores.paths import _METRICS, _SENSOR_DAYS, HISTORY_PAGE, DayPaths
from seisvitals.results.stores.tables import write_table

HISTORY_OUTPUTS, HISTORY_RECEIPT = planner.HISTORY_OUTPUTS, planner.HISTORY_RECEIPT


def write_history(out: Path, settings: Settings | None = None) -> None:
    """Bring the history, and each day's repairs and page, up to date in this process."""
    settings = (settings or Settings()).model_copy(update={"out": out})
    if planner.is_history_stale(out, settings):
        _history_step(settings)
    if stale := planner.stale_days(out):
        from seisvitals.pipeline.stages._pages import finish_pages  # slow to import

        finish_pages({DayPaths(out, day): steps for day, steps in stale.items()})


def is_history_current(out: Path, settings: Settings | None = None) -> bool:
    """Whether the history is up to date, and every day's repairs and page too."""
    return not (planner.has_history_changed(out, settings or Settings()) or planner.stale_days(out))


def _history_step(settings: Settings) -> None:
    # xarray is slow to import.
    from seisvitals.pipeline.stages._corrections import write_corrections
    from seisvitals.pipeline.stages._links import asked_reports
    from seisvitals.pipeline.stages._log import log_rows, sensor_sites, write_outcomes
    from seisvitals.pipeline.stages.context import ContextWriter
    from seisvitals.report.history import history_page
    from seisvitals.results.history._figures import sensor_days
    from seisvitals.results.history._metrics import metrics_text
    from seisvitals.results.history.record import build_history, store_history

    out, days = settings.out, {}
    digest = planner.history_digest(out, settings)
    finished, unfinished = planner.finished_and_unfinished(out)
    (out / HISTORY_RECEIPT).unlink(missing_ok=True)
    absences, calendar = current_absences(out), Calendar(settings.day.timezone, settings.day.start)
    empty = {str(day): calendar.interval_ns(day) for day in absences.empty}
    (rows, problems), unprocessed = log_rows(settings), map(str, absences.unprocessed)
    sites = sensor_sites(settings, rows)
    if history := build_history(finished, unfinished, empty, unprocessed, rows, sites):
        history.maintenance.problems[:0] = problems
        by_state = faults_by_state(history, reported := read_note(out / SUMMARY))
        log, listed = write_outcomes(history.maintenance, settings)
        store_history(history.dataset, out)
        write_corrections(history, settings)
        write_table(out / _SENSOR_DAYS, figures := sensor_days(history))
        write_text(out / _METRICS, metrics_text(history, figures))
        logged = log and log | {"listed": listed}
        page = history_page(history, by_state, planner.studies(out), logged, asked_reports(out))
        write_text(out / HISTORY_PAGE, page)
        write_json(out / SUMMARY, summarise(history, by_state, reported) | {"log": log})
        days = ContextWriter(history, settings)._write_recipes()
    else:
        for name in HISTORY_OUTPUTS:
            discard(out / name)
    write_json(out / HISTORY_RECEIPT, {"digest": digest, "days": days})


def _history_job(out: Path) -> None:
    _history_step(Settings.model_validate(read_json(out / "work" / "settings.json") | {"out": out}))
