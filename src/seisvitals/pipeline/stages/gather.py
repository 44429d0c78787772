"""Joining a day's shards into `psd.zarr` and `scan/`."""

import numpy as np

from seisvitals.inputs.archive.pieces import UNDECODABLE
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.gather import gather
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.retries import note_retries


def gather_day(paths: DayPaths) -> None:
    recipe = read_json(paths.recipe("scan"))
    shards = [paths.shard(k) for k in range(len(read_json(paths.plan)["shards"]))]
    notes = [read_json(shard / "notes.json") for shard in shards]
    for number, axis in enumerate(recipe["axes"]):
        axis["overlaps"] = sum(note["overlaps"].get(str(number), 0) for note in notes)
        sums = [
            note["timing"].get(channel, (0, 0)) for note in notes for channel in axis["channels"]
        ]
        percent, records = np.sum(sums, axis=0).tolist()
        axis["timing_quality"] = percent / records if records else None
    facts = {name: recipe[name] for name in ("interval_ns", "layout", "axes")}
    facts["problems"] = {path: why for note in notes for path, why in note["problems"].items()}
    facts["ran_before"] = read_json(paths.inventory)["ran_before"]
    gather(paths, shards, facts)
    note_retries(paths, [path for path, why in facts["problems"].items() if why != UNDECODABLE])
