"""What a day's page says of the mine's catalogue."""

from typing import Any, NamedTuple

import pandas as pd

from seisvitals.report.wording import Row
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table


class Comparison(NamedTuple):
    listed: int | None
    """The mine's events of the day, if its catalogue reaches the day."""
    matched: int
    only_ours: list[Row]
    only_the_mines: list[Row]
    """The largest come first in both."""
    notes: list[str]
    warnings: list[str]


def compare_with_catalogue(
    paths: DayPaths, events: pd.DataFrame, recipe: dict[str, Any]
) -> Comparison | None:
    if (source := recipe.get("catalogue_source")) is None:
        return None
    table = read_table(paths / "unmatched_events.csv")
    table = table.sort_values(["magnitude", "sensors", "size_db"], ascending=False, kind="stable")
    ours, mines = (
        table[table["missing_from"] == name].to_dict("records")
        for name in ("catalogue", "waveforms")
    )
    listed = len(recipe["catalogue"]) if "catalogue" in recipe else None
    matched = int(events["catalogued"].sum())
    return Comparison(listed, matched, ours, mines, source["notes"], source["warnings"])


def event_figures(paths: DayPaths) -> dict[str, Row]:
    """By sensor. An older day has none."""
    if not (file := paths / "sensor_events.csv").is_file():
        return {}
    return {row["sensor"]: row for row in read_table(file).to_dict("records")}
