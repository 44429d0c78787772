"""What the sensitivity branch leaves for the others: the relation, and where the events are."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals.coverage.sensitivity._models import CoverageModel, DistanceModel, model_from_record
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains
from seisvitals.results.stores.atomic import read_json, read_note, write_json
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.tables import read_table, write_table
from seisvitals.results.stores.version import VERSIONS, check_format

_SUMMARY, _RELATION, _ACTIVE_VOLUME = "summary.json", "relation.csv", "active_volume.csv"


def write_relation(folder: Path, relation: Relation, facts: dict[str, Any]) -> None:
    """`facts` are whatever else the summary should hold."""
    write_table(folder / _RELATION, relation.table)
    fields = {name: value for name, value in vars(relation).items() if name != "table"}
    write_json(folder / _SUMMARY, {**VERSIONS, **facts, "relation": fields})


def write_active_volume(folder: Path, points_m: Floats, weights: Floats) -> None:
    table = pd.DataFrame(points_m, columns=["x", "y", "z"]).assign(weight=weights)
    write_table(folder / _ACTIVE_VOLUME, table)


def read_relation(out: Path) -> Relation | None:
    """The whole mine's relation in a results folder, or None if it has no sensitivity map."""
    folder = BranchPaths(out, "sensitivity").folder
    if not (folder / _SUMMARY).exists():
        return None
    try:
        summary = read_json(folder / _SUMMARY)
        check_format(summary["format_version"], folder / _SUMMARY)
        fields = summary["relation"] | {"slope_range": tuple(summary["relation"]["slope_range"])}
        table = read_table(folder / _RELATION)
        table[["distance_m", "m_min", "m_min_low", "m_min_high"]].astype(float).iloc[0]
        return Relation(table, **fields)
    except (OSError, ValueError, LookupError, TypeError):
        raise _damaged(folder) from None


def _read_model(out: Path) -> CoverageModel | None:
    """The model that the map chose. A map of an earlier release has only its relation."""
    if not (relation := read_relation(out)):
        return None
    folder = BranchPaths(out, "sensitivity").folder
    try:
        record = read_json(folder / _SUMMARY).get("model")
        return model_from_record(record) if record else DistanceModel(Domains(relation))
    except (ValueError, LookupError, TypeError):
        raise _damaged(folder) from None


def read_basis(out: Path) -> dict[str, Any]:
    """The map's `sensors`, the `filters` that the user chose, and the dates of `recent` events."""
    return dict(read_note(BranchPaths(out, "sensitivity").folder / _SUMMARY).get("basis", {}))


def read_active_volume(out: Path) -> tuple[Floats, Floats] | None:
    """Where the catalogue's recent events are: points in metres, and weights that sum to 1."""
    path = BranchPaths(out, "sensitivity").folder / _ACTIVE_VOLUME
    if not path.exists():
        return None
    try:
        values = read_table(path)[["x", "y", "z", "weight"]].to_numpy(np.float64)
    except (OSError, ValueError, LookupError):
        raise _damaged(path.parent) from None
    return values[:, :3], values[:, 3]


def _damaged(folder: Path) -> InputError:
    return InputError(f"{folder}: its files are damaged. Delete the folder and run again.")
