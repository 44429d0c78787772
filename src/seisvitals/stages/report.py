"""A day's last stage: its report, and its provenance."""

import os

from seisvitals.audit.replaced import note_replacement
from seisvitals.report.daily import daily_page
from seisvitals.stages.recipe import DayRecipes
from seisvitals.stores.atomic import write_json, write_text
from seisvitals.stores.paths import STAGES, DayPaths
from seisvitals.stores.provenance import provenance
from seisvitals.stores.receipts import new_receipt, output_files, stored_receipts


def report_day(paths: DayPaths) -> None:
    recipes = DayRecipes(paths, "report").by_stage
    write_text(paths / "report.html", daily_page(paths, recipes))
    earlier = {stage: each for stage, each in stored_receipts(paths).items() if stage != "report"}
    receipts = {stage: earlier.get(stage) or new_receipt(paths, stage) for stage in STAGES}
    record = provenance(paths, recipes, receipts) | {"replaces": note_replacement(paths, recipes)}
    _flush_to_disk(paths)
    write_json(paths.provenance, record)


def _flush_to_disk(paths: DayPaths) -> None:
    """So that after a power cut the provenance never vouches for files that were still in RAM."""
    for name in output_files(paths):
        with (paths / name).open("rb") as file:
            os.fsync(file.fileno())
