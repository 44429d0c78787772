"""A day's report."""

from typing import Any

from seisvitals.stores.paths import DayPaths
from seisvitals.stores.tables import read_table


def daily_page(paths: DayPaths, recipes: dict[str, dict[str, Any]]) -> str:
    return str(read_table(paths / "ranking.csv").to_html())
