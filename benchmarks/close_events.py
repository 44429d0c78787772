"""What it costs a day's scan to split close events with an F1 of 0.95.

[SEISVITALS_FIELD_DATA=DIR] python benchmarks/close_events.py
"""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import obspy

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.scan import scan_shard
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.studies.segmentation_records import close_events
from seisvitals.simulation.studies.segmentation_scores import as_the_scan_does, score
from seisvitals.simulation.writing import simulate
from seisvitals.waveforms.segmentation.segments import Rules, segment

TRIALS = 200
RUTFORD_S = 120


def by_gaussian(samples: np.ndarray, rate_hz: float, separation_s: float) -> np.ndarray:
    return segment(samples, rate_hz, "gaussian", Rules(separation_s=separation_s))


def print_scores() -> None:
    for name, codas in (("damped sines", False), ("scattered codas", True)):
        rng = np.random.default_rng(0)
        records = [close_events(rng, 10, phases=True, codas=codas) for _ in range(TRIALS)]
        default, gaussian = (
            score([as_the_scan_does(record.samples, method) for record in records], records)["f1"]
            for method in (None, by_gaussian)
        )
        print(f"F1 with S waves, {name}: default {default:.3f}, gaussian {gaussian:.3f}")


def archives(scratch: Path) -> Iterator[tuple[str, Path, Path]]:
    for layout, events_per_h in (("continuous", 30), ("triggered", 300)):
        folder = scratch / layout
        shape = {"sensors": 8, "rates_hz": (2000,), "duration_s": 1200}
        simulate(Mine(layout=layout, events_per_h=events_per_h, **shape), folder)
        yield f"simulated, {layout}", folder / "waveforms", folder / "sensors.csv"
    if field_data := os.environ.get("SEISVITALS_FIELD_DATA"):
        rutford, excerpt = Path(field_data) / "rutford", scratch / "rutford"
        excerpt.mkdir()
        for file in (rutford / "waveforms").rglob("*.m"):
            stream = obspy.read(file)
            stream.trim(endtime=stream[0].stats.starttime + RUTFORD_S)
            stream.write(excerpt / f"{file.stem}.mseed", "MSEED")
        yield f"Rutford, {RUTFORD_S} s", excerpt, rutford / "rutford_stations.txt"


def scan_seconds(archive: Path, sensors: Path, method: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        chosen = [f"segmentation.method={method}"]
        settings = load_settings(assignments=chosen, archive=archive, sensors=sensors, out=out)
        paths = DayPaths(settings.out, plan_run(settings).days[0].day)
        began = time.process_time()
        for shard in range(len(read_json(paths.plan)["shards"])):
            scan_shard(paths, shard)
        return time.process_time() - began


if __name__ == "__main__":
    print_scores()
    with tempfile.TemporaryDirectory() as scratch:
        for name, archive, sensors in archives(Path(scratch)):
            scan_seconds(archive, sensors, "stalta")  # loads the compiled loops
            default, gaussian = (scan_seconds(archive, sensors, m) for m in ("stalta", "gaussian"))
            print(
                f"Scan of {name}: default {default:.2f} s, gaussian {gaussian:.2f} s,"
                f" {gaussian / default:.0f} times as long"
            )
