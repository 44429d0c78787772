"""The daily report's size and cost, and the cost of adding one day to a year.

    python benchmarks/report_cost.py [--sensors 68] [--days 365] [--keep DIR]

It exits 1 if the page is 10 MB or more. Times are CPU seconds, without the imports.
"""

import argparse
import datetime as dt
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import rank_days, run_stages
from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.paths import ADDITIONS, DayPaths
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.writing import simulate

MOST_BYTES = 10e6
FAULT_EVERY = 12
CAUSES = ("no_data", "mains_hum", "high_noise_floor")


def simulated_day(sensors: int, folder: Path) -> DayPaths:
    """Triaxial sensors, one in twelve of them faulty. A larger network records for less long."""
    shape = {
        "sensors": sensors,
        "extent_m": 130 * sensors**0.5,
        "uniaxial_share": 0,
        "rates_hz": (500,),
        "corner_hz": 100,
        "duration_s": min(900, 45_000 // sensors),
        "events_per_h": 400,
        "smallest_event_snr_db": 28,
    }
    faulty = build_network(Mine(**shape)).sensors[::FAULT_EVERY]
    faults = tuple(Fault(CAUSES[k % len(CAUSES)], each.name) for k, each in enumerate(faulty))
    simulate(Mine(faults=faults, **shape), mine := folder / "mine")
    inputs = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv"}
    return rank_days(load_settings(**inputs, out=folder / "results"))[0]


def copy_day(paths: DayPaths, days_later: int) -> None:
    """Its tables under another date, with links to its stores, which the page is drawn from."""
    copy = DayPaths(paths.out, str(dt.date.fromisoformat(paths.day) + dt.timedelta(days_later)))
    copy.folder.mkdir()
    for file in paths.folder.iterdir():
        if file.is_dir():
            (copy / file.name).symlink_to(file)
        elif file.name not in (*ADDITIONS, "report.html"):
            shutil.copyfile(file, copy / file.name)


def say_cost(what: str, work: Callable[[], None]) -> None:
    start = time.process_time()
    work()
    print(f"{what}: {time.process_time() - start:.2f} s", flush=True)


def measure(sensors: int, days: int, folder: Path) -> bool:
    paths = simulated_day(sensors, folder)
    for name in ("stages.report", "stages.context", "history.page"):
        import_module(f"seisvitals.{name}")
    say_cost("The report stage", lambda: run_stages(paths, ["report"]))
    say_cost("The last step, on the first day", lambda: write_history(paths.out))
    for later in range(1, days):
        copy_day(paths, later)
    if days > 1:
        say_cost(f"The last step, on {days - 1} days at once", lambda: write_history(paths.out))
    copy_day(paths, days)
    say_cost(f"The last step, on one day added to {days}", lambda: write_history(paths.out))
    say_cost("Finding nothing to do", lambda: write_history(paths.out))
    page = max(paths.out.glob("days/*/report.html"))
    print(f"The page of {sensors} sensors: {page.stat().st_size / 1e6:.1f} MB")
    return page.stat().st_size < MOST_BYTES


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sensors", type=int, default=68)
    parser.add_argument("--days", type=int, default=1, help="how long a history to add a day to")
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not measure(options.sensors, options.days, options.keep or Path(scratch)))
