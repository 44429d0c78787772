"""The scan of one shard: the only job that decodes the archive."""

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

from seisvitals._core.arrays import Flags, Floats, Integers, alike
from seisvitals._core.collector import seldom_collecting
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.run_table import PieceColumns, RunTable, located
from seisvitals.inputs.archive.runs import Located, Run, join_runs
from seisvitals.pipeline.stages._dropouts import fail_if_dropped_out
from seisvitals.pipeline.stages._flagged import report_flagged
from seisvitals.results.stores._seals import seal_folder
from seisvitals.results.stores.atomic import read_json, replacing, write_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.shard import ShardWriter
from seisvitals.waveforms.scan.continuous import scan_continuous
from seisvitals.waveforms.scan.segmenter import Segmenter
from seisvitals.waveforms.scan.triggered import scan_triggered
from seisvitals.waveforms.trigger.design import LEAD_IN_NS, TriggerDesign, design_trigger


@seldom_collecting()
def scan_shard(paths: DayPaths, shard: int) -> None:
    recipe, inventory = read_json(paths.recipe("scan")), read_json(paths.inventory)
    start_ns, end_ns = recipe["interval_ns"]
    pieces, root, listed = _pieces(paths, shard), Path(inventory["root"]), inventory["files"]
    files = {k: (root / listed[k][0], listed[k][1]) for k in set(pieces["file"].tolist())}
    axes = [recipe["axes"][axis] for axis in set(pieces["axis"].tolist())]
    sensor_of_axis = np.unique([axis["sensor"] for axis in recipe["axes"]], return_inverse=True)[1]
    chosen = {name: v for name, v in recipe["settings"]["trigger"].items() if v != "auto"}
    design_for = cache(partial(design_trigger, **chosen))
    segmenter = _segmenter(design_for, recipe["settings"].get("segmentation", {}))

    channels = [channel for axis in axes for channel in axis["channels"]]
    reader = SampleReader(files, channels, skips_calibrations=True)
    edges_ns, is_triggered = recipe["edges_ns"], recipe["layout"] == "triggered"
    is_record = pieces.pop("is_long") == 0 if "is_long" in pieces else is_triggered
    records, unbroken = _divided(pieces, np.broadcast_to(is_record, len(pieces["axis"])))
    with replacing(paths.shard(shard)) as folder:
        with closing(ShardWriter(folder)) as sink, closing(reader):
            tools = (reader, design_for, segmenter, sink)
            sensors, files_of, overlaps = _runs(unbroken, sensor_of_axis)
            if len(records["axis"]):
                table = RunTable(records)
                for axis, times_ns in table.overlaps.items():
                    overlaps[axis] = overlaps.get(axis, []) + times_ns
                scan_triggered(table, sensor_of_axis, edges_ns, *tools)
            lead_in_ns = edges_ns[0] - (0 if is_triggered else LEAD_IN_NS)
            for group in _sharing_files(files_of):
                runs = [sensors[sensor] for sensor in group]
                scan_continuous(runs, lead_in_ns, edges_ns, *tools, among_records=is_triggered)
            report_flagged(reader, pieces, np.array([[start_ns, end_ns]]), sink)
        timing = {
            channel: [sum(chunk[k] for chunk in chunks if chunk[0] > start_ns) for k in (1, 2)]
            for channel, chunks in reader.timing.items()
        }
        problems = {listed[file][0]: reason for file, reason in reader.problems.items()}
        notes = {
            "overlaps": {a: sum(start_ns <= t < end_ns for t in ts) for a, ts in overlaps.items()},
            "timing": timing,
            "problems": problems,
        }
        fail_if_dropped_out(root, [path for path, _ in listed], problems)
        write_json(folder / "notes.json", notes)
        seal_folder(folder)


def _segmenter(design_for: Callable[[float], TriggerDesign], chosen: dict[str, Any]) -> Segmenter:
    def segments(samples: Floats, rate_hz: float, separation_s: float) -> Floats:
        from seisvitals.waveforms.segmentation.segments import Rules, segment

        rules = Rules(chosen["gap_samples"], chosen["shortest_s"], chosen["split"], separation_s)
        return segment(samples, rate_hz, chosen["method"], rules)

    separation_s = chosen.get("separation_s", "auto")
    return Segmenter(
        design_for,
        None if chosen.get("method", "stalta") == "stalta" else segments,
        split=chosen.get("split", True),
        separation_s=None if separation_s == "auto" else separation_s,
    )


def _pieces(paths: DayPaths, shard: int) -> dict[str, NDArray[Any]]:
    file = pq.ParquetFile(paths.pieces, pre_buffer=False)
    names = ["axis", *Located._fields, *{"is_long"}.intersection(file.schema.names)]
    parts: dict[str, list[NDArray[Any]]] = {name: [] for name in names}
    for batch in file.iter_batches(columns=["shard", *parts], use_threads=False):
        if (own := _values(batch.column("shard")) == shard).any():
            for name, values in parts.items():
                values.append(_values(batch.column(name))[own])
    return {name: np.concatenate(values) for name, values in parts.items()}


def _divided(pieces: PieceColumns, chosen: Flags) -> tuple[PieceColumns, PieceColumns]:
    """The chosen pieces and the others. Nearly always one of them is all, and needs no copy."""
    first, second = (
        pieces if some.all() else {name: column[some] for name, column in pieces.items()}
        for some in (chosen, ~chosen)
    )
    return first, second


def _runs(
    pieces: PieceColumns, sensor_of_axis: Integers
) -> tuple[dict[int, dict[int, list[Run]]], dict[int, set[int]], dict[int, list[int]]]:
    """Each sensor's runs by axis number, each sensor's files, and each axis's overlaps."""
    sensors: dict[int, dict[int, list[Run]]] = defaultdict(dict)
    files_of: dict[int, set[int]] = defaultdict(set)
    overlaps = {}
    for (axis,), own in alike(pieces["axis"]):
        sensor = sensor_of_axis.item(axis)
        sensors[sensor][axis], overlaps[axis] = join_runs(located(pieces, own))
        files_of[sensor].update(pieces["file"][own].tolist())
    return sensors, files_of, overlaps


def _values(column: Any) -> NDArray[Any]:
    """Arrow's own `to_numpy` imports pandas, which would add a quarter to the job's start."""
    if pa.types.is_primitive(column.type):
        return np.from_dlpack(column)
    coded = column.dictionary_encode()
    names = np.array(coded.dictionary.to_pylist(), object)
    return names.take(np.from_dlpack(coded.indices).astype(np.intp))


def _sharing_files(files_of: dict[int, set[int]]) -> Iterator[list[int]]:
    waiting = dict(files_of)
    while waiting:
        files = next(iter(waiting.values()))
        group = [sensor for sensor, own in waiting.items() if not own.isdisjoint(files)]
        yield group
        waiting = {sensor: own for sensor, own in waiting.items() if sensor not in group}
