"""The step that finishes a day: its background spectra, and its provenance."""

from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.report.daily import _daily_page, _write_backgrounds
from seisvitals.results.changes.replaced import note_replacement
from seisvitals.results.stores._page import PAGE, is_vouched_by_provenance, write_page
from seisvitals.results.stores.atomic import write_json
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.provenance import new_provenance, read_provenance
from seisvitals.results.stores.receipts import (
    flush_to_disk,
    new_receipt,
    output_files,
    stored_receipts,
)


def report_day(paths: DayPaths) -> None:
    """Finish the day, and draw a page that knows nothing of other days until `write_history`."""
    _provenance_step(paths)
    _draw_alone(paths)


def _provenance_step(paths: DayPaths) -> None:
    recipes = DayRecipes(paths, "report").by_stage
    _write_backgrounds(paths)
    earlier = {
        stage: receipt for stage, receipt in stored_receipts(paths).items() if stage != "report"
    }
    receipts = {stage: earlier.get(stage) or new_receipt(paths, stage) for stage in STAGES}
    record = new_provenance(paths, recipes, receipts) | {
        "replaces": note_replacement(paths, recipes)
    }
    flush_to_disk(paths / name for name in output_files(paths) if name != PAGE)
    write_json(paths.provenance, record)


def _draw_alone(paths: DayPaths) -> None:
    if (record := read_provenance(paths)) and not is_vouched_by_provenance(record):
        write_page(paths, _daily_page(paths, record.recipes, {}), record, None)
