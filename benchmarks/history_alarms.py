"""How soon the history flags a fault, and how often it raises a false alarm, over simulated days.

    python benchmarks/history_alarms.py [--seed N] [--layout continuous|triggered] [--keep DIR]

Seed 1 is for development, and the documented figures come from other seeds. It exits 1
if a target is missed.
"""

import argparse
import datetime as dt
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import rank_days
from seisvitals.results.history.record import History, build_history
from seisvitals.results.stores.paths import DayPaths
from seisvitals.simulation.faults import Fault, draw_faults
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

DAYS = 60
DAY_S = 86_400
SINK_DB_PER_DAY = 0.5
LATEST_FLAG_DAYS = 14
SENSOR_DAYS_PER_ALARM = 200
SUDDEN_DAYS = 3


def planted_mine(seed: int, layout: str) -> Mine:
    """Two sensors sink, one after the other. Ten clear faults come and go on the rest."""
    mine = Mine(
        seed=seed,
        layout=layout,
        sensors=12,
        days=DAYS,
        rates_hz=(500,),
        corner_hz=100,
        duration_s=600,
        events_per_h=240,
        smallest_event_snr_db=22,
    )
    rng = np.random.default_rng(seed)
    names = [f"S{number:02d}" for number in rng.permutation(mine.sensors) + 1]
    faults = [
        Fault(
            *("low_gain", names[k]),
            strength=0,
            variant=variant,
            start_s=first * DAY_S,
            end_s=(first + 20) * DAY_S,
            sink_db_per_day=SINK_DB_PER_DAY,
        )
        for k, (variant, first) in enumerate((("scaled", 12), ("coupling", 34)))
    ]
    causes = ("no_data", "gaps", "dead_axis", "mains_hum", "machine_noise", "high_noise_floor")
    for k, cause in enumerate((*causes, "low_gain", "clipping", "spikes", "missed_events")):
        (drawn,) = draw_faults(replace(mine, days=1), 1, rng, causes=(cause,))
        first = 6 + 5 * k
        times = {"start_s": first * DAY_S, "end_s": (first + SUDDEN_DAYS) * DAY_S}
        faults.append(replace(drawn, sensor=names[2 + k], axes=None, **times))
    return replace(mine, faults=tuple(faults))


def ranked_days(mine: Mine, folder: Path) -> list[DayPaths]:
    out = folder / "results"
    if not out.is_dir():
        simulate(mine, folder / "mine")
        inputs = {"archive": folder / "mine/waveforms", "sensors": folder / "mine/sensors.csv"}
        rank_days(load_settings(None, (), out=out, **inputs))
        shutil.rmtree(folder / "mine")
    return [DayPaths(out, day.name) for day in (out / "days").iterdir()]


def report(mine: Mine, history: History) -> bool:
    """Print the figures, and say whether every target is met."""
    origin = dt.date.fromisoformat(history.digests[0]["day"])
    names = history.dataset["sensor"].to_numpy().tolist()
    alarms = [((dt.date.fromisoformat(e.first_day) - origin).days, e) for e in history.episodes]
    healthy, is_met = np.ones((len(names), DAYS), bool), True
    for fault in mine.faults:
        first, stop = round(fault.start_s / DAY_S), round(fault.end_s / DAY_S)
        healthy[names.index(fault.sensor), first:stop] = False
        own = [(day, e) for day, e in alarms if e.sensor == fault.sensor and first <= day < stop]
        # The day that a fault starts on is day 1.
        found = f"day {own[0][0] - first + 1}, as {own[0][1].cause}" if own else "never"
        is_met &= bool(own) and own[0][0] - first < (
            LATEST_FLAG_DAYS if fault.sink_db_per_day else 1
        )
        kind = "sinking" if fault.sink_db_per_day else "sudden"
        print(f"{kind:8} {fault.cause:17} {fault.variant:17} flagged on {found}")
    false = [(day, e) for day, e in alarms if not e.sensor or healthy[names.index(e.sensor), day]]
    for _, each in false:
        print(f"false alarm: {each.first_day} {each.sensor} {each.cause}: {each.evidence}")
    print(f"{len(false)} false alarms in {healthy.sum()} healthy sensor-days")
    for name in ("s", "s_daily"):
        values = np.where(healthy, history.dataset[name], np.nan)
        print(f"standard deviation of a healthy {name}: {np.median(np.nanstd(values, axis=1)):.3f}")
    return is_met and len(false) * SENSOR_DAYS_PER_ALARM < healthy.sum()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--layout", choices=("continuous", "triggered"), default="continuous")
    parser.add_argument("--keep", type=Path, help="keep the days here, or reuse those that are")
    arguments = parser.parse_args()
    mine = planted_mine(arguments.seed, arguments.layout)
    with tempfile.TemporaryDirectory() as scratch:
        history = build_history(ranked_days(mine, arguments.keep or Path(scratch)))
    return 0 if history and report(mine, history) else 1


if __name__ == "__main__":
    sys.exit(main())
