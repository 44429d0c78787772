"""A fair event on which to compare a sensor's amplitudes with a sound neighbour's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers
from seisvitals.report.results import DayResults
from seisvitals.report.wording import Row

_NEIGHBOURS = 3
_FAIREST_PAIRS = 7


@dataclass(frozen=True)
class Comparison:
    neighbour: str
    rows: Integers
    """The seismograms of both sensors."""
    caption: str


def beside_neighbour(day: DayResults, sensor: str, rows: Integers) -> Comparison | None:
    """Among `rows` of the sensor. None if no healthy sensor of its kind shares an event with them.

    Of the events that lie most equally far from both, it takes the one with the median difference
    in amplitude, so that the picture is typical rather than the most striking.
    """
    sensors = {row["sensor"]: row for row in day.ranking}
    place_m = _position_m(sensors[sensor])
    apart_m = {
        name: float(np.linalg.norm(_position_m(row) - place_m))
        for name, row in sensors.items()
        if row["kind"] == sensors[sensor]["kind"] and not row["causes"] and day.axes[name]
    }
    events_m = day.events.set_index("event").reindex(columns=list("xyz")).astype(float)
    records, tables = _event_records(day, rows), []
    for name in sorted(apart_m, key=apart_m.__getitem__)[:_NEIGHBOURS]:
        beside = _event_records(day, _rows_of(day, name)).add_suffix("_neighbour")
        table = records.join(beside, how="inner")
        sources_m = events_m.reindex(table.index).to_numpy()
        sensor_m, neighbour_m = (
            np.linalg.norm(sources_m - at_m, axis=1).clip(min=1)
            for at_m in (place_m, _position_m(sensors[name]))
        )
        tables.append(
            table.assign(neighbour=name, distance_m=sensor_m, distance_m_neighbour=neighbour_m)
        )
    if not sum(map(len, tables)):
        return None
    pairs = pd.concat(table for table in tables if len(table))
    pairs["imbalance"] = abs(np.log(pairs["distance_m"] / pairs["distance_m_neighbour"]))
    pairs["difference_db"] = pairs["peak_db"] - pairs["peak_db_neighbour"]
    fairest = pairs.sort_values("imbalance", kind="stable").iloc[:_FAIREST_PAIRS]
    pair = fairest.sort_values("difference_db", kind="stable").iloc[len(fairest) // 2]

    name = pair["neighbour"]
    caption = f"Both are on one scale. {name} is a healthy sensor {apart_m[name]:,.0f} m away."
    if np.isfinite(pair["imbalance"]):
        caption += (
            f" The event was {pair['distance_m']:,.0f} m from {sensor}"
            f" and {pair['distance_m_neighbour']:,.0f} m from {name}."
        )
    both = np.append(_rows_of(day, sensor), _rows_of(day, name))
    activations = [pair["activation"], pair["activation_neighbour"]]
    return Comparison(name, both[np.isin(day.column["activation"][both], activations)], caption)


def _position_m(sensor: Row) -> Floats:
    return np.array([sensor[name] for name in "xyz"], float)


def _rows_of(day: DayResults, sensor: str) -> Integers:
    return np.concatenate([day.rows(axis) for axis in day.axes[sensor].values()])


def _event_records(day: DayResults, rows: Integers) -> pd.DataFrame:
    """By event: the activation with the highest peak, and that peak."""
    table = pd.DataFrame(
        {name: day.column[name][rows] for name in ("event", "activation", "peak_db")}
    )
    table = table[(table["event"] >= 0) & np.isfinite(table["peak_db"])]
    table = table.sort_values(["event", "peak_db"], kind="stable")
    return table.drop_duplicates("event", keep="last").set_index("event")
