"""A day's last stage: its report, and its provenance."""

from seisvitals.report.daily import daily_page
from seisvitals.stages.recipe import DayRecipes
from seisvitals.stores.atomic import write_json, write_text
from seisvitals.stores.paths import DayPaths
from seisvitals.stores.provenance import provenance


def report_day(paths: DayPaths) -> None:
    recipes = DayRecipes(paths, "report")
    write_text(paths / "report.html", daily_page(paths, recipes.by_stage))
    write_json(paths / "provenance.json", provenance(paths, recipes.by_stage))
    write_text(paths.done, "")
