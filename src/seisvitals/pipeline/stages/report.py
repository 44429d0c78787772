"""A day's last stage: its report, and its provenance."""

from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.report.daily import write_daily_report
from seisvitals.results.changes.replaced import note_replacement
from seisvitals.results.stores.atomic import write_json
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.provenance import new_provenance
from seisvitals.results.stores.receipts import (
    flush_to_disk,
    new_receipt,
    output_files,
    stored_receipts,
)


def report_day(paths: DayPaths) -> None:
    recipes = DayRecipes(paths, "report").by_stage
    write_daily_report(paths, recipes)
    earlier = {stage: each for stage, each in stored_receipts(paths).items() if stage != "report"}
    receipts = {stage: earlier.get(stage) or new_receipt(paths, stage) for stage in STAGES}
    record = new_provenance(paths, recipes, receipts) | {
        "replaces": note_replacement(paths, recipes)
    }
    flush_to_disk(paths / name for name in output_files(paths))
    write_json(paths.provenance, record)
