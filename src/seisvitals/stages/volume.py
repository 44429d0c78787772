"""Choosing a day's active volume, and the relation that turns D5 into m_min."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals.arrays import Floats
from seisvitals.repairs.coverage import InstalledNetwork
from seisvitals.repairs.volume import Volume, near_the_network
from seisvitals.sensitivity.relation import Relation
from seisvitals.settings.schema import Settings
from seisvitals.stores.atomic import read_note
from seisvitals.stores.branches import BranchPaths
from seisvitals.stores.context import value_checksum
from seisvitals.stores.paths import DayPaths
from seisvitals.stores.sensitivity import read_active_volume, read_relation
from seisvitals.stores.tables import read_table

_FEWEST_EVENTS = 5
# The sensitivity's settings that choose only the events' dates, or what its own map shows.
_NOT_OF_THE_FIT = {
    *("start", "end", "on_day", "without", "add", "without_faulty", "target_magnitude"),
    *("grid", "spacing_m", "slice_at", "outlines", "drawing_unit"),
}

Catalogued = dict[str, Any]
"""All that a day takes from the sensitivity branch, in the form that its context keeps."""


def read_catalogued(out: Path) -> Catalogued | None:
    relation, active = read_relation(out), read_active_volume(out)
    if not relation or not active:
        return None
    volume = Volume.of_points(*active)
    table = relation.table[["distance_m", "m_min"]].to_dict("list")
    return {
        "fitted_by": _fitted_by(out),
        "relation": asdict(relation) | {"table": table, "slope_range": [*relation.slope_range]},
        "points": [
            f"{x:.1f} {y:.1f} {z:.1f} {weight:.6g}"
            for (x, y, z), weight in zip(volume.points_m, volume.weights, strict=True)
        ],
    }


def _fitted_by(out: Path) -> str:
    """A checksum of how the relation was fitted, whatever the events."""
    record = read_note(BranchPaths(out, "sensitivity").provenance)
    settings = record.get("settings", {})
    fitting = {k: v for k, v in settings.get("sensitivity", {}).items() if k not in _NOT_OF_THE_FIT}
    return value_checksum([record.get("method"), fitting, settings.get("catalogue_table")])


def read_event_places_m(paths: DayPaths) -> Floats:
    """Of the events that enough sensors recorded well. The first format had only rough places."""
    events = read_table(paths / "events.csv")
    columns = [name if name in events else f"rough_{name}" for name in "xyz"]
    return np.asarray(events.loc[events["judged"].astype(bool), columns], float)


def day_network(
    sensors_m: Floats,
    events_m: Floats,
    region: Volume | None,
    catalogued: Catalogued | None,
    settings: Settings,
) -> tuple[InstalledNetwork, str]:
    """With where its volume is from: `region`, `catalogue`, `events`, or else `network`."""
    repairs, relation, active = settings.repairs, None, None
    if catalogued:
        rows = np.array([line.split() for line in catalogued["points"]], float)
        # A map of another mine, or on another grid, may share the results folder.
        if (near := near_the_network(rows[:, :3], sensors_m)).any():
            active = Volume.of_points(rows[near, :3], rows[near, 3])
            fields = catalogued["relation"]
            relation = Relation(**fields | {"table": pd.DataFrame(fields["table"])})
    offers = {"region": region, "catalogue": active, "events": _of_events(events_m, sensors_m)}
    wanted = [name for name in offers if repairs.volume in ("auto", name)]
    source = next((name for name in (*wanted, "events") if offers[name]), "network")
    network = InstalledNetwork(
        sensors_m,
        offers.get(source) or Volume.of_box(sensors_m.min(axis=0), sensors_m.max(axis=0)),
        relation.rank if relation else settings.sensitivity.rank,
        relation,
        repairs.velocity_m_s,
        repairs.pick_sd_s,
        repairs.velocity_error,
    )
    return network, source


def _of_events(events_m: Floats, sensors_m: Floats) -> Volume | None:
    points_m = events_m[near_the_network(events_m, sensors_m)]
    return Volume.of_points(points_m) if len(points_m) >= _FEWEST_EVENTS else None
