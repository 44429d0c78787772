"""The maintenance log and the sensors' hardware, for the history. No fault in them is fatal."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of
from seisvitals.health._maintenance.outcomes import COLUMNS, agreement, outcomes
from seisvitals.health._maintenance.record import Maintenance
from seisvitals.health._maintenance.rows import rows_by_sensor
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables._log import LogRow, read_log
from seisvitals.inputs.tables._sites import Site
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline.planning._last_steps import SITES, sites_source
from seisvitals.report.wording import Row
from seisvitals.results.stores.atomic import discard, read_note, write_json
from seisvitals.results.stores.paths import _LOG_OUTCOMES
from seisvitals.results.stores.tables import write_table

_LAST_READ = "work/history/log.json"


def log_rows(settings: Settings) -> tuple[list[LogRow], list[str]]:
    """The rows, and what is wrong with the file.

    An unreadable log counts as it was last read. Else every accepted fault would alert again.
    """
    if not settings.log:
        return [], []
    options, copy = settings.log_table, settings.out / _LAST_READ
    if options.day_first is None:
        options = options.model_copy(update={"day_first": settings.sensor_table.day_first})
    try:
        rows, problems = read_log(settings.log, options, settings.day.timezone, settings.day.start)
    except InputError as error:
        last = read_note(copy)
        rows = (
            [LogRow(**row) for row in last["rows"]] if last.get("log") == str(settings.log) else []
        )
        used = f"The last copy that could be read is used, with {count_of(len(rows), 'row')}."
        return rows, [f"{error} {used if rows else 'The log is not used.'}"]
    write_json(copy, {"log": str(settings.log), "rows": [asdict(row) for row in rows]})
    return rows, problems


def sensor_sites(settings: Settings, rows: Sequence[LogRow]) -> list[Site]:
    """The table's sites, and those of lost sensors whose rows were deleted from it.

    They are kept between runs, since an inventory is slow to read.
    """
    path, source = settings.sensors, sites_source(settings.out, settings)
    kept = read_note(settings.out / SITES)
    if path and (path.is_dir() or kept.get("source") != source):
        # A run has refused an unreadable table long before, and stored days need none.
        with suppress(InputError):
            listed = list(map(asdict, read_sensor_table(path, settings.sensor_table).sites))
            names = {site["sensor"] for site in listed}
            earlier = (*kept.get("deleted", ()), *kept.get("sites", ()))
            removed = [site for site in earlier if site["sensor"] not in names]
            kept = {"source": source, "sites": listed, "deleted": removed}
            write_json(settings.out / SITES, kept)
    sites, deleted = ([Site(**site) for site in kept.get(key, ())] for key in ("sites", "deleted"))
    return sites + _lost_among(deleted, sites, rows)


def _lost_among(deleted: list[Site], sites: list[Site], rows: Sequence[LogRow]) -> list[Site]:
    """A name that the table still knows, in any spelling, means the table's sensor."""
    unknown = [row for row in rows if row.action == "lost" and rows_by_sensor([row], (), sites)[1]]
    lost = {row.sensor for row in rows_by_sensor(unknown, (), deleted)[0]}
    return [site for site in deleted if site.sensor in lost]


def write_outcomes(record: Maintenance, settings: Settings) -> tuple[Row | None, list[Row]]:
    """Write `log_outcomes.csv`. Returns what the summary says of the log, and the table's rows."""
    if not settings.log:
        discard(settings.out / _LOG_OUTCOMES)
        return None, []
    listed, latest = outcomes(record), record.digests[-1]["day"]
    write_table(settings.out / _LOG_OUTCOMES, pd.DataFrame(listed, columns=list(COLUMNS)))
    later = {row.where for row in record.rows if record.counts_from(row) > latest}
    counts = {"rows": len(listed), "later_rows": len(later)}
    return counts | agreement(listed) | {"problems": record.problems}, listed
