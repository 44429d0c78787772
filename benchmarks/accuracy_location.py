"""How near the locations come: to simulated events from their waveforms, and to Elk Creek's bursts.

SEISVITALS_FIELD_DATA=DIR python benchmarks/accuracy_location.py [--seeds development] [--mines 10]
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
import obspy
import pandas as pd
from accuracy import FIRST_SEED, Bench, run_case, share
from accuracy_cases import Case, varied_mine

from seisvitals.events.location.geiger import geiger, simplex
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.seismicity import day_events
from seisvitals.simulation.writing import simulate

PICK_SD_S = {"P": 0.02, "S": 0.04}


def daily_locations(mine: Mine, bench: Bench) -> pd.DataFrame:
    (paths,), _ = run_case(Case(f"located-{mine.seed}", lambda to: simulate(mine, to)), bench)
    day, _ = load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))
    found, truth = day.locations, day_events(mine, build_network(mine), 0)
    times_s = day.responses.time_ns / 1e9 - mine.epoch_s + np.nan_to_num(found.origin_s)
    nearest = np.abs(times_s[:, None] - [event.time_s for event in truth]).argmin(axis=1)
    true_m = np.array([event.position_m for event in truth])[nearest]
    error_m = found.position_m - true_m
    return pd.DataFrame(
        {
            "geometry": mine.geometry,
            "status": found.status,
            "covered": found.covers(true_m),
            "plan_m": np.hypot(error_m[:, 0], error_m[:, 1]),
            "depth_m": np.abs(error_m[:, 2]),
        }
    )


def simulated(seeds: range, bench: Bench) -> None:
    table = pd.concat([daily_locations(varied_mine(seed), bench) for seed in seeds])
    for name, events in [("all", table), *table.groupby("geometry")]:
        placed = events.dropna(subset="plan_m")
        print(
            f"  {name:<10} with x and y {share(events['plan_m'].notna())},"
            f" with z too {share(events['status'] == 'located')},"
            f" covered {share(placed['covered'])}, median error {placed['plan_m'].median():.0f} m"
            f" in plan and {placed['depth_m'].median():.0f} m in depth"
        )


def elk_creek(folder: Path) -> None:
    sites = pd.read_csv(folder / "station_list.csv", index_col="name")[["x", "y", "z"]]
    p_m_s, s_m_s = pd.read_csv(folder / "velocity_model.csv").filter(like="velocity").iloc[0]
    published = pd.read_csv(folder / "burst_events.csv", index_col="time")[["x", "y", "z"]]
    events = obspy.read_events(folder / "burst_events.qml")
    for event, (time, place_m) in zip(events, published.iterrows(), strict=True):
        picks = event.picks
        arrivals_s = [pick.time - picks[0].time for pick in picks]
        sensors_m = sites.loc[[pick.waveform_id.station_code for pick in picks]]
        sds_s = [PICK_SD_S[pick.phase_hint] for pick in picks]
        phases = {"is_s": [pick.phase_hint == "S" for pick in picks], "p_over_s": p_m_s / s_m_s}
        for locate in (geiger, simplex):
            for velocity in (p_m_s, None):
                found = locate(arrivals_s, sensors_m, sds_s, velocity, **phases)
                east, north, up = found.position_m - place_m.to_numpy()
                depth = f"{-up:5.0f} m deeper" if np.isfinite(up) else " no depth"
                print(
                    f"  {time[:10]} {len(picks)} picks {locate.__name__:<8}"
                    f"{'given' if velocity else 'searched':<9}{found.velocity_m_s:5.0f} m/s:"
                    f"{np.hypot(east, north):5.0f} m in plan, {depth}"
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", choices=FIRST_SEED, default="held-out")
    parser.add_argument("--mines", type=int, default=10)
    arguments = parser.parse_args()
    if arguments.mines:
        print("The daily locations of simulated mines")
        first = FIRST_SEED[arguments.seeds]
        with tempfile.TemporaryDirectory() as scratch:
            simulated(range(first, first + arguments.mines), Bench(Path(scratch), []))
    if field_data := os.environ.get("SEISVITALS_FIELD_DATA"):
        print("Elk Creek's bursts, from the analysts' picks, against the published locations")
        elk_creek(Path(field_data) / "elkcreek")
    else:
        print("Elk Creek is left out: set SEISVITALS_FIELD_DATA.")


if __name__ == "__main__":
    main()
