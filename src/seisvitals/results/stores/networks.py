"""Which network each day in a results folder is of."""

import csv
from collections.abc import Collection
from pathlib import Path

from seisvitals.inputs.network.identity import Places, share_a_sensor
from seisvitals.results.stores.paths import DayPaths, stored_days


def read_places(table: Path) -> Places:
    """Empty if it cannot be read. Without pandas, since a run may look at years of days."""
    try:
        with table.open(encoding="utf-8", newline="") as file:
            return [
                (row["sensor"].removeprefix("'"), float(row["x"]), float(row["y"]), float(row["z"]))
                for row in csv.DictReader(file)
            ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError, csv.Error):
        return []


def day_places(paths: DayPaths) -> Places:
    return read_places(paths / "ranking.csv")


def foreign_days(out: Path, network: Places, known: Collection[str] = ()) -> list[str]:
    """The days that have no sensor in common with `network`. Those `known` to have are not read."""
    days = (day for day in map(str, stored_days(out)) if day not in known)
    return [
        day
        for day in days
        if (places := day_places(DayPaths(out, day))) and not share_a_sensor(places, network)
    ]
