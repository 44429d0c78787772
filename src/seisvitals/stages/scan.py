"""The scan of one shard: the only job that decodes the archive."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisvitals.archive.reader import SampleReader
from seisvitals.archive.runs import Located, Run, join_runs
from seisvitals.arrays import Floats
from seisvitals.collector import seldom_collecting
from seisvitals.scan.continuous import scan_continuous
from seisvitals.scan.design import LEAD_IN_NS, TriggerDesign, design_trigger
from seisvitals.scan.segmenter import Segmenter
from seisvitals.scan.triggered import scan_triggered
from seisvitals.stores.atomic import read_json, replacing, write_json
from seisvitals.stores.paths import DayPaths
from seisvitals.stores.shard import ShardWriter


@seldom_collecting()
def scan_shard(paths: DayPaths, shard: int) -> None:
    recipe, inventory = read_json(paths.recipe("scan")), read_json(paths.inventory)
    start_ns, end_ns = recipe["interval_ns"]
    sensors, files_of, overlaps = _runs(paths, shard, recipe)
    root, listed = Path(inventory["root"]), inventory["files"]
    files = {k: (root / listed[k][0], listed[k][1]) for k in set().union(*files_of.values())}
    axes = [recipe["axes"][axis] for runs in sensors.values() for axis in runs]
    chosen = {name: v for name, v in recipe["settings"]["trigger"].items() if v != "auto"}
    design_for = cache(partial(design_trigger, **chosen))
    segmenter = _segmenter(design_for, recipe["settings"].get("segmentation", {}))

    reader = SampleReader(files, [channel for axis in axes for channel in axis["channels"]])
    with replacing(paths.shard(shard)) as folder:
        with closing(ShardWriter(folder)) as sink, closing(reader):
            if recipe["layout"] == "triggered":
                scan_triggered(
                    list(sensors.values()), recipe["edges_ns"], reader, design_for, segmenter, sink
                )
            else:
                for group in _sharing_files(files_of):
                    runs = [sensors[sensor] for sensor in group]
                    lead_in_ns = recipe["edges_ns"][0] - LEAD_IN_NS
                    scan_continuous(
                        runs, lead_in_ns, recipe["edges_ns"], reader, design_for, segmenter, sink
                    )
        timing = {
            channel: [sum(chunk[k] for chunk in chunks if chunk[0] > start_ns) for k in (1, 2)]
            for channel, chunks in reader.timing.items()
        }
        notes = {
            "overlaps": {a: sum(start_ns <= t < end_ns for t in ts) for a, ts in overlaps.items()},
            "timing": timing,
            "problems": {listed[file][0]: reason for file, reason in reader.problems.items()},
        }
        write_json(folder / "notes.json", notes)


def _segmenter(design_for: Callable[[float], TriggerDesign], chosen: dict[str, Any]) -> Segmenter:
    def segments(samples: Floats, rate_hz: float, separation_s: float) -> Floats:
        from seisvitals.segmentation.segments import Rules, segment

        rules = Rules(chosen["gap_samples"], chosen["shortest_s"], chosen["split"], separation_s)
        return segment(samples, rate_hz, chosen["method"], rules)

    separation_s = chosen.get("separation_s", "auto")
    return Segmenter(
        design_for,
        None if chosen.get("method", "stalta") == "stalta" else segments,
        split=chosen.get("split", True),
        separation_s=None if separation_s == "auto" else separation_s,
    )


def _runs(
    paths: DayPaths, shard: int, recipe: dict[str, Any]
) -> tuple[dict[str, dict[int, list[Run]]], dict[str, set[int]], dict[int, list[int]]]:
    """Each sensor's runs by axis number, each sensor's files, and each axis's overlaps."""
    pieces = defaultdict(list)
    columns = ["shard", "axis", *Located._fields]
    file = pq.ParquetFile(paths.pieces, pre_buffer=False)
    for batch in file.iter_batches(columns=columns, use_threads=False):
        own = _values(batch.column("shard")) == shard
        if not own.any():
            continue
        values = (_values(batch.column(name))[own] for name in columns[1:])
        for axis, *piece in zip(*(each.tolist() for each in values), strict=True):
            pieces[axis].append(Located(*piece))
    sensors: dict[str, dict[int, list[Run]]] = defaultdict(dict)
    files_of: dict[str, set[int]] = defaultdict(set)
    overlaps = {}
    for axis in sorted(pieces):
        sensor = recipe["axes"][axis]["sensor"]
        sensors[sensor][axis], overlaps[axis] = join_runs(pieces[axis])
        files_of[sensor].update(piece.file for piece in pieces[axis])
    return sensors, files_of, overlaps


def _values(column: Any) -> NDArray[Any]:
    """Arrow's own `to_numpy` imports pandas, which would add a quarter to the job's start."""
    if pa.types.is_primitive(column.type):
        return np.from_dlpack(column)
    return np.array([sys.intern(name) for name in column.to_pylist()], object)


def _sharing_files(files_of: dict[str, set[int]]) -> Iterator[list[str]]:
    waiting = dict(files_of)
    while waiting:
        files = next(iter(waiting.values()))
        group = [sensor for sensor, own in waiting.items() if not own.isdisjoint(files)]
        yield group
        waiting = {sensor: own for sensor, own in waiting.items() if sensor not in group}
