"""How true the locations' errors are, and how often a misplaced sensor is named.

    SEISVITALS_FIELD_DATA=DIR python benchmarks/accuracy_location.py
        [--seeds development] [--mines 10] [--parts quiet,working] [--simulator FILE] [--cache DIR]

docs/validation.md says what the file of a second simulator must define.
"""

import argparse
import os
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import obspy
import pandas as pd
from accuracy import Bench, run_case, seeds_of, share
from accuracy_cases import Case, varied_mine
from accuracy_mines import badly_installed_mine, second_cases

from seisvitals.events.location.geiger import geiger, simplex
from seisvitals.health.diagnosis.day import Day
from seisvitals.pipeline.stages.rank import load_day
from seisvitals.pipeline.stages.recipe import DayRecipes
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.simulation._working.sources import day_sources
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.seismicity import day_events
from seisvitals.simulation.writing import simulate

PICK_SD_S = {"P": 0.02, "S": 0.04}
SAME_EVENT_S = 0.15
Trial = tuple[Day, pd.DataFrame, pd.DataFrame]
"""A day, its true sources (time_s, x, y, z), and its planted faults."""


def loaded(case: Case, bench: Bench, has_tables: bool) -> tuple[Day, pd.DataFrame]:
    (paths, *_), truth = run_case(case, bench, has_tables)
    return load_day(paths, DayRecipes(paths, "rank"), ScannedDay(paths))[0], truth


def our_trials(mines: Iterable[Mine], name: str, bench: Bench) -> Iterator[Trial]:
    for mine in mines:
        day, truth = loaded(
            Case(f"{name}/seed{mine.seed}", partial(simulate, mine)), bench, mine.working
        )
        sources = (day_sources if mine.working else day_events)(mine, build_network(mine), 0)
        rows = [(mine.epoch_s + source.time_s, *source.position_m) for source in sources]
        yield day, pd.DataFrame(rows, columns=["time_s", *"xyz"]), truth


def second_trials(simulator: Path, seeds: Iterable[int], bench: Bench) -> Iterator[Trial]:
    for case in second_cases(simulator, seeds, all_novel=True):
        day, truth = loaded(case, bench, True)
        sources = pd.read_csv(bench.cache / case.name / "mine" / "sources.csv")
        times_s = [obspy.UTCDateTime(time).timestamp for time in sources["time"]]
        yield day, sources.assign(time_s=times_s), truth


def located(day: Day, sources: pd.DataFrame) -> pd.DataFrame:
    """The events that have an x and a y, and are a true source. Plant has no single origin."""
    found = day.locations
    times_s = day.responses.time_ns / 1e9 + found.origin_s
    apart_s = np.abs(np.nan_to_num(times_s)[:, None] - sources["time_s"].to_numpy())
    true_m = sources[list("xyz")].to_numpy()[apart_s.argmin(axis=1)]
    error_m = found.position_m - true_m
    table = {
        "covered": found.covers(true_m),
        "plan_m": np.hypot(error_m[:, 0], error_m[:, 1]),
        "depth_m": np.abs(error_m[:, 2]),
    }
    return pd.DataFrame(table)[apart_s.min(axis=1) < SAME_EVENT_S].dropna(subset="plan_m")


def verdicts(day: Day, truth: pd.DataFrame) -> pd.DataFrame:
    names, timing = day.sensors["sensor"], day.timing
    named = {names[clock.sensor]: "clock_offset" for clock in timing.bad_clocks}
    named |= {names[found.sensor]: "wrong_position" for found in timing.survey.misplaced}
    planted = truth[~truth.index.duplicated()].reindex(names)
    return planted[["cause", "grade"]].assign(named=[named.get(name, "") for name in names])


def report(title: str, trials: Iterable[Trial]) -> None:
    events, judged = [], {"with the tables": [], "without": []}
    for day, sources, truth in trials:
        alone = replace(day, catalogue=None)
        events.append(located(alone, sources))
        judged["without"].append(verdicts(alone, truth))
        if day.catalogue:
            judged["with the tables"].append(verdicts(day, truth))
    table = pd.concat(events)
    print(
        f"{title}\n  covered {share(table['covered'])}, by day from"
        f" {min(day['covered'].mean() for day in events):.0%};"
        f" with z {share(table['depth_m'].notna())}; median error {table['plan_m'].median():.0f} m"
        f" in plan and {table['depth_m'].median():.0f} m in depth"
    )
    for inputs, tables in filter(lambda item: item[1], judged.items()):
        sensors = pd.concat(tables)
        is_moved = sensors["cause"] == "wrong_position"
        clear = sensors["named"][is_moved & sensors["grade"].isin(["clear", "installation"])]
        print(
            f"  {inputs}: clear wrong positions named {share(clear == 'wrong_position')},"
            f" called a clock {(clear == 'clock_offset').sum()};"
            f" others called misplaced {share(sensors['named'][~is_moved] == 'wrong_position')}"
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
                found = locate(arrivals_s, sensors_m, sds_s, velocity, **phases, uneven_rock=True)
                east, north, up = found.position_m - place_m.to_numpy()
                print(
                    f"  {time[:10]} {len(picks)} picks {locate.__name__:<8}"
                    f"{'given' if velocity else 'searched':<9}{found.status:<11}"
                    f"{np.hypot(east, north):5.0f} m in plan,{-up:5.0f} m deeper,"
                    f" {'within' if found.covers(place_m.to_numpy()) else 'outside'} its error"
                )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--seeds", default="held-out", help="development, held-out, a first seed, or a list: 4,7,9"
    )
    parser.add_argument("--mines", type=int, default=10)
    parser.add_argument("--parts", default="quiet,working,second,real")
    parser.add_argument("--simulator", type=Path, help="the Python file of a second simulator")
    parser.add_argument("--cache", type=Path, help="keep the archives and their results here")
    arguments = parser.parse_args()
    parts, field_data = arguments.parts.split(","), os.environ.get("SEISVITALS_FIELD_DATA")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((arguments.cache or Path(scratch)).resolve(), [], "nothing")
        seeds = seeds_of("", arguments)
        if "quiet" in parts:
            report("Quiet mines", our_trials(map(varied_mine, seeds), "quiet", bench))
        if "working" in parts:
            report(
                "Working mines", our_trials(map(badly_installed_mine, seeds), "installed", bench)
            )
        if "second" in parts and arguments.simulator:
            report(arguments.simulator.name, second_trials(arguments.simulator, seeds, bench))
    if "real" in parts and field_data:
        print("Elk Creek's bursts, from the analysts' picks, against the published locations")
        elk_creek(Path(field_data) / "elkcreek")
    elif "real" in parts:
        print("Elk Creek is left out: set SEISVITALS_FIELD_DATA.")


if __name__ == "__main__":
    main()
