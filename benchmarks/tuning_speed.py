"""What self-tuning costs beside the scan, and what choosing windows or a band adds.

python benchmarks/tuning_speed.py [--hours 2] [--cache DIR] [--sensors 68 500]
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import speed_archives

from seisvitals.events.tuning.confidence import fit_noise
from seisvitals.events.tuning.errors import errors_by_sensor
from seisvitals.events.tuning.majority import majority_rules
from seisvitals.events.tuning.peaks import SHORTEST_CELL_NS, Peaks
from seisvitals.events.tuning.rules import TuningRules
from seisvitals.events.tuning.votes import take_votes
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.activations import with_sensor_numbers
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.pipeline.stages.tuning import tune_triggers
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.simulation.studies.changing_noise import simulate_network


def cpu_s(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def scan_and_tune(mine: Path, choose: str) -> tuple[float, float, float]:
    """The CPU seconds of the scan and of the tuning, and the megabytes that the scan stored."""
    with tempfile.TemporaryDirectory() as out:
        inputs = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv", "out": Path(out)}
        settings = load_settings(None, [f"trigger.choose={choose}"], **inputs)
        paths = DayPaths(settings.out, plan_run(settings).days[0].day)
        scan_s = cpu_s(lambda: run_stages(paths, ["scan"]))
        records, sensors = ScannedDay(paths), DayRecipes(paths, "activations").sensors
        table = with_sensor_numbers(records, sensors)
        tuning_s = cpu_s(lambda: tune_triggers(paths, records, table, sensors, settings))
        stored = sum(path.stat().st_size for path in paths.folder.rglob("*") if path.is_file())
    return scan_s, tuning_s, stored / 1e6


def whole_day(sensors: int) -> tuple[float, float]:
    """The CPU seconds and megabytes of voting and replay, on copies of a simulated half hour."""
    network = simulate_network(0, hours=0.5, sensors=sensors)
    table = pd.DataFrame(network.positions_m, columns=["x", "y", "z"]).assign(sensor="")
    tracemalloc.start()
    peaks = Peaks(np.tile(network.peaks.steps[:, :3600], 96), 0, SHORTEST_CELL_NS)

    def replay() -> None:
        noise = fit_noise(peaks.steps)
        verdicts = take_votes(peaks.steps, noise, *TuningRules().voters(table, peaks, noise))
        majority_rules(peaks, noise, verdicts, 5.0)
        errors_by_sensor(peaks, verdicts)

    spent_s, most = cpu_s(replay), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return spent_s, most / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=2.0)
    parser.add_argument("--cache", type=Path, help="keep the generated archives here")
    parser.add_argument("--sensors", type=int, nargs="*", default=[68, 500])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        scan_and_tune(speed_archives.cached(speed_archives.continuous(0.05), cache), "level")
        mine = speed_archives.cached(speed_archives.continuous(arguments.hours), cache)
        costs = {each: scan_and_tune(mine, each) for each in ("level", "windows", "band", "both")}
    plain_s, _, plain_mb = costs["level"]
    print("choose    scan s  of plain   tuning s  of the plain scan   stored")
    for choose, (scan_s, tuning_s, stored_mb) in costs.items():
        print(
            f"{choose:<8}{scan_s:8.2f}{scan_s / plain_s:10.2f}{tuning_s:11.3f}"
            f"{tuning_s / plain_s:19.1%}{stored_mb / plain_mb:9.2f}"
        )
    for sensors in arguments.sensors:
        print("24 h of {} sensors: {:.1f} s, {:.0f} MB".format(sensors, *whole_day(sensors)))


if __name__ == "__main__":
    main()
