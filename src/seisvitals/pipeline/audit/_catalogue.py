"""A day's recorded events and picks, against those that the mine's files give it now."""

from pathlib import Path

from seisvitals.inputs.settings.loading import settings_from
from seisvitals.pipeline.planning._mine_days import MineDays
from seisvitals.pipeline.planning._mine_tables import read_mine_tables
from seisvitals.pipeline.planning.recipes import recorded_table
from seisvitals.results.changes.reasons import _catalogue_changes
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import Provenance, settings_of


def check_catalogue(paths: DayPaths, record: Provenance) -> tuple[list[str], list[str]]:
    """The differences, and notes. A file that has grown, or rolled on, is no difference."""
    old = record.recipes["rank"]
    if "catalogue" not in old:
        return [], []
    source = old["catalogue_source"]
    files = {
        name: _where_now(Path(file["path"]), paths.out / file["from_results"])
        for name, file in source["files"].items()
        if name not in source["unreadable"]
    }
    if lost := [f"missing input: {path}" for path in files.values() if not path.exists()]:
        return lost, ["The provenance holds the day's events and picks, so it can be recomputed."]
    values = settings_of(record.recipes) | source["settings"] | files
    tables = read_mine_tables(
        settings_from(values, str(paths.provenance)), recorded_table(record.recipes)
    )
    if tables.unreadable:
        spoiled = [files[name] for name in tables.unreadable if name in files]
        return [f"changed input: {path}" for path in spoiled], tables.source["warnings"]
    days, interval_ns = MineDays(tables), tuple(record.recipes["scan"]["interval_ns"])
    has_rolled = days.keep_dropped(old, new := days.recipe(interval_ns), interval_ns)
    named = " or ".join(map(str, files.values()))
    return (
        [f"changed input: {named} ({change})" for change in _catalogue_changes(old, new)],
        [f"{named} no longer reaches back over this day."] * has_rolled,
    )


def _where_now(recorded: Path, beside_results: Path) -> Path:
    """A mine's folder may have been moved with the results in it."""
    has_moved = beside_results.exists() and not recorded.exists()
    return beside_results.resolve() if has_moved else recorded
