"""A sensitivity study's tables, and its map as Zarr, CSV and VTK."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from seisvitals.coverage.sensitivity import extent
from seisvitals.coverage.sensitivity.estimates import Gridless
from seisvitals.coverage.sensitivity.filters import CHOSEN_FILTERS
from seisvitals.coverage.sensitivity.maps import SensitivityMap
from seisvitals.coverage.sensitivity.study import SensitivityStudy
from seisvitals.inputs.network.identity import places_of
from seisvitals.results.stores.arrays import quietly_consolidating
from seisvitals.results.stores.sensitivity import write_active_volume, write_relation
from seisvitals.results.stores.tables import write_table
from seisvitals.results.stores.version import FORMAT_VERSION, VERSIONS

_MEANINGS = {
    "m_min": ("magnitude", "the smallest magnitude that is sure to be recorded"),
    "m_min_low": ("magnitude", "the lower end of m_min's 95% band"),
    "m_min_high": ("magnitude", "the upper end of m_min's 95% band"),
    "distance_m": ("m", "D{rank}: the distance to the active sensor of rank {rank}"),
    "extrapolated": ("1", "1 where D{rank} lies outside the range that the relation was fitted on"),
    "rock": ("1", "1 below the ground, and 0 in the air, which no volume counts"),
    "m_min_before": ("magnitude", "m_min before the what-if"),
    "m_min_change": ("magnitude", "m_min less m_min_before: positive is worse"),
}
_CHUNK = 128


def write_study(folder: Path, study: SensitivityStudy) -> None:
    """`folder` is itself a temporary one, so the files are written in place."""
    estimates, whole = study.estimates, study.estimates.gridless
    tables = {
        "windows": whole.windows,
        "cells": estimates.cells,
        "cell_relation": (
            estimates.cell_relation.table if estimates.cell_relation else whole.relation.table[:0]
        ),
        "completeness": estimates.methods,
        "filters": study.filters,
        "importance": study.coverage.importance,
    }
    if study.outages is not None:
        tables["outages"] = study.outages
    if study.chosen.sensors:
        tables["sensor_chances"] = study.chosen.sensors.table
    if study.chosen.contest:
        tables["models"] = study.chosen.contest.table
    if whole.held_out:
        tables["held_out"] = whole.held_out.periods
    if fitted := {name: fit.relation.table for name, fit in estimates.by_domain.items() if fit}:
        tables["domain_relations"] = pd.concat(fitted, names=["domain"]).reset_index("domain")
    for name, table in tables.items():
        write_table(folder / f"{name}.csv", table)
    # The daily reports take these, so the day that is mapped must have no say in them.
    latest = extent.recent(study.events, study.events["time"].iloc[-1])
    write_relation(folder, whole.relation, _facts(study) | {"basis": _basis(study, latest)})
    write_active_volume(folder, *extent.active_volume(latest))
    attributes = {"rank": study.model.rank, **_network(study)}
    _write_zarr(folder / "map.zarr", study.coverage, attributes)
    _write_csv(folder / "map.csv", study.coverage)
    _write_vtk(folder / "map.vtk", study.coverage)


def _network(study: SensitivityStudy) -> dict[str, Any]:
    """That which was mapped, so without a what-if that was withheld."""
    scenario = study.scenario if study.has_volumes else study.scenario._unchanged()
    return {
        "day": str(scenario.day),
        "sensors": list(scenario.sensors["sensor"]),
        "without": list(scenario.lost["sensor"]),
        "added": scenario.added[["x", "y", "z"]].to_numpy().tolist(),
        "target_magnitude": study.coverage.target,
    }


def _basis(study: SensitivityStudy, latest: pd.DataFrame) -> dict[str, Any]:
    return {
        "sensors": places_of(study.epochs),
        "filters": list(study.filters["rule"][study.filters["filter"].isin(CHOSEN_FILTERS)]),
        "recent": [f"{time:%F}" for time in latest["time"].iloc[[0, -1]]],
        "last_event": latest["time"].iloc[-1].isoformat(),
    }


def _facts(study: SensitivityStudy) -> dict[str, Any]:
    coverage, by_domain, outage = study.coverage, study.estimates.by_domain, study.outage
    return {
        **_network(study),
        **_fit_facts(study.estimates.gridless),
        "domains": {name: fit and _fit_facts(fit) for name, fit in by_domain.items()},
        "model": (study.choice or study.chosen).model.as_record(),
        "model_reason": study.chosen.reason,
        "is_tested": study.chosen.is_tested,
        "outage": None if outage is None else [outage[end].isoformat() for end in ("start", "end")],
        "spacing_m": coverage.grid.spacing_m,
        "map_volume_m3": coverage.grid.size * coverage.grid.cube_m3,
        "at_target": {k: v if np.isfinite(v) else None for k, v in asdict(coverage.reach).items()},
        "what_if": coverage.change and asdict(coverage.change),
    }


def _fit_facts(fit: Gridless) -> dict[str, Any]:
    names = ("relation_rms", "constant_rms", "wins", "is_informative")
    return {
        "events": fit.events,
        "method": fit.estimator.method,
        "correction": fit.estimator.correction,
        "bin_width": fit.estimator.bins.width,
        "constant_m_min": round(fit.constant, 4),
        "held_out": fit.held_out and {name: getattr(fit.held_out, name) for name in names},
    }


def _write_zarr(path: Path, coverage: SensitivityMap, attributes: dict[str, Any]) -> None:
    group = zarr.create_group(path, attributes=VERSIONS | attributes)
    arrays = {
        name: (axis, (name,), "m", f"{name}, as in the sensor table")
        for name, axis in zip("xyz", coverage.grid.axes, strict=True)
    }
    fields = {k: (values, tuple("xyz"), *_MEANINGS[k]) for k, values in coverage.fields.items()}
    for name, (values, dimensions, units, meaning) in (arrays | fields).items():
        group.create_array(
            name,
            data=values,
            chunks=tuple(min(size, _CHUNK) for size in values.shape),
            compressors=[BloscCodec(cname="lz4", shuffle="shuffle"), Crc32cCodec()],
            fill_value=np.nan if values.dtype.kind == "f" else None,
            dimension_names=dimensions,
            attributes={"units": units, "long_name": meaning.format(**attributes)},
            config={"write_empty_chunks": True},
        )
    with quietly_consolidating():
        zarr.consolidate_metadata(group.store)


def _write_csv(path: Path, coverage: SensitivityMap) -> None:
    """A block model: a row for each cube's centre."""
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("wb") as file:
        file.write(",".join([*"xyz", *coverage.fields]).encode() + b"\n")
        for part, points in coverage.grid.batches():
            columns = dict(zip("xyz", points.T.round(3), strict=True))
            for name, values in coverage.fields.items():
                decimals = 1 if name == "distance_m" else 3
                columns[name] = values.reshape(-1)[part].astype(float).round(decimals) + 0.0
            pyarrow.csv.write_csv(pa.table(columns), file, options)


def _write_vtk(path: Path, coverage: SensitivityMap) -> None:
    """VTK's legacy format for a regular grid: big-endian, with x running fastest."""
    grid = coverage.grid
    head = [
        "# vtk DataFile Version 3.0",
        f"seisvitals sensitivity map, format {FORMAT_VERSION}, in metres",
        "BINARY",
        "DATASET STRUCTURED_POINTS",
        "DIMENSIONS " + " ".join(map(str, grid.shape)),
        "ORIGIN " + " ".join(f"{axis[0]:.12g}" for axis in grid.axes),
        "SPACING " + " ".join([f"{grid.spacing_m:.12g}"] * 3),
        f"POINT_DATA {grid.size}",
    ]
    with path.open("wb") as file:
        file.write("\n".join(head).encode() + b"\n")
        for number, (name, values) in enumerate(coverage.fields.items()):
            # Readers take only the first SCALARS unless told otherwise, but every FIELD array.
            if number == 0:
                file.write(f"SCALARS {name} float 1\nLOOKUP_TABLE default\n".encode())
            else:
                fields = f"FIELD others {len(coverage.fields) - 1}\n" * (number == 1)
                file.write(f"{fields}{name} 1 {grid.size} float\n".encode())
            file.write(values.astype(">f4").tobytes(order="F") + b"\n")
