"""How often the findings and the ranking are right, on days whose faults are known.

    python benchmarks/accuracy.py [--parts working,second] [--simulator FILE] [--details]
                                  [--seeds development] [--cache DIR] [--set SECTION.KEY=VALUE]...

The methods were developed on the `development` seeds. docs/validation.md has the `held-out` ones.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import accuracy_cases as cases
import pandas as pd
from accuracy_installed import (
    RECORDINGS,
    installed_cases,
    real_installed_cases,
    second_installed_cases,
)
from accuracy_installed_scores import (
    CAUSES,
    TURNED,
    judge_day,
    judge_installation,
    print_installation,
)
from accuracy_mines import second_cases, working_cases
from accuracy_scores import judge, print_totals, print_wrong_verdicts, share

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.planning.reruns import restore_receipts
from seisvitals.pipeline.stages._rules import day_work
from seisvitals.pipeline.stages.direct import run_stages
from seisvitals.pipeline.stages.job import _run_step
from seisvitals.results.history.record import build_history
from seisvitals.results.stores.paths import STAGES, DayPaths
from seisvitals.results.stores.tables import read_table

FIRST_SEED = {"development": 0, "held-out": 13000}
PARTS = ("working", "second", "simulated", "plain", "real", "intervals", "weakest")
PARTS += ("installed", "second-installed", "real-installed")
MINES = {"working": 30, "second": 10, "simulated": 30, "plain": 20, "real": 3, "intervals": 4}
MINES |= {"installed": 20, "second-installed": 10}


@dataclass(frozen=True)
class Bench:
    cache: Path
    assignments: list[str]
    redo: str = "activations"
    """The first stage to repeat on a day that the cache holds, or "nothing"."""


def run_case(
    case: cases.Case, bench: Bench, with_tables: bool = False
) -> tuple[list[DayPaths], pd.DataFrame]:
    """Write the case's archive unless the cache has it, and bring its results up to date."""
    folder = bench.cache / case.name
    if not any(folder.glob("results*")):
        shutil.rmtree(folder, ignore_errors=True)
        case.write(folder / "mine")
    out, tables = folder / "results", {}
    if with_tables:
        written = {name: folder / "mine" / f"{name}.csv" for name in ("catalogue", "picks", "axes")}
        out, tables = (
            folder / "results-with-tables",
            written if case.tables is None else case.tables,
        )
        if not out.exists() and (folder / "results").exists():
            shutil.copytree(folder / "results", out)  # the tables redo no scan
    settings = load_settings(
        assignments=bench.assignments,
        archive=folder / "mine" / case.archive,
        sensors=case.sensors or folder / "mine" / "sensors.csv",
        out=out,
        **tables,
    )
    repeated = STAGES[STAGES.index(bench.redo) :] if bench.redo in STAGES else ()
    days = [day for day in plan_run(settings).days if day.shards]
    for day in days:
        restore_receipts(paths := DayPaths(settings.out, day.day), day)
        run_stages(paths, [stage for stage in STAGES[:-1] if stage in (*day.stages, *repeated)])
    return [DayPaths(settings.out, day.day) for day in days], case.read_truth(folder / "mine")


def verdicts(title: str, listed: Iterable[cases.Case], bench: Bench, details: bool) -> None:
    tables = []
    for case in listed:
        (paths, *_), truth = run_case(case, bench)
        tables.append(judge(paths, truth, case.ailing).assign(case=case.name))
    judged = pd.concat(tables, ignore_index=True)
    print(title)
    print_totals(judged)
    if details:
        print_wrong_verdicts(judged)


def installation(title: str, listed: list[cases.Case], bench: Bench, details: bool) -> None:
    for with_tables in (False, True):
        tables = []
        for case in listed:
            (paths, *_), truth = run_case(case, bench, with_tables)
            axes = case.true_axes(bench.cache / case.name / "mine")
            tables.append(judge_day(paths, truth, axes).assign(case=case.name))
        print(f"{title}, {len(listed)} days, {'with' if with_tables else 'without'} their tables")
        print_installation(pd.concat(tables, ignore_index=True), details)


def real_installation(title: str, listed: list[cases.Case], bench: Bench, details: bool) -> None:
    """Over all days, pooled ones too. What the first, unaltered copy gets is left out."""
    tables, usual = [], None
    for case in listed:
        days, truth = run_case(case, bench, with_tables=True)
        findings = pd.concat([*(read_table(day / "findings.csv") for day in days), pooled(days)])
        # A station with two instruments is two sensors.
        findings["sensor"] = findings["sensor"].str.partition(".")[0]
        said = findings["sensor"] + " " + findings["cause"] + " " + findings["severity"]
        if usual is None:
            usual = set(said)
            named = sorted(set(said[findings["cause"].isin(CAUSES)]))
            print(f"{title}. Unaltered, it has: {', '.join(named) or 'no such finding'}")
            continue
        sensors = {name.partition(".")[0] for name in read_table(days[0] / "ranking.csv")["sensor"]}
        judged = judge_installation(findings[~said.isin(usual).to_numpy()], truth, sensors)
        tables.append(judged.assign(case=case.name, error_deg=float("nan")))
    judged = pd.concat(tables, ignore_index=True)
    planted = judged[judged["grade"] == "clear"]
    print(f"  {'abstained':<54}{share(~planted['named'] & ~planted['wrong'])}")
    print_installation(judged, details)


def pooled(days: list[DayPaths]) -> pd.DataFrame:
    """The faults of direction in the history of several days."""
    for paths in days:
        _run_step(paths, "provenance", day_work("provenance"))
    rows = [(one.sensor, one.cause) for one in build_history(days).episodes if one.cause in TURNED]
    table = pd.DataFrame(rows, columns=["sensor", "cause"], dtype=object)
    return table.assign(axis="", severity="fault", evidence="in the history")


def intervals(listed: Iterable[cases.Case], bench: Bench) -> None:
    tables = []
    for case in listed:
        days, truth = run_case(case, bench)
        table = pd.concat([read_table(paths / "ranking.csv") for paths in days]).dropna(subset="s")
        mean = table.groupby("sensor")["s"].transform("mean")
        table["covers"] = (table["s_low"] <= mean + 1e-9) & (mean - 1e-9 <= table["s_high"])
        table["varies"] = table.groupby("sensor")["s"].transform("std") > 1e-9
        tables.append(table.assign(faulty=table["sensor"].isin(truth.index)))
    table = pd.concat(tables)
    print(f"  sensor-days whose interval has the mean  {share(table['covers'])}")
    print(f"    of sensors whose s varies at all       {share(table['covers'][table['varies']])}")
    print(f"    of healthy sensors                     {share(table['covers'][~table['faulty']])}")
    print(f"    of faulty sensors                      {share(table['covers'][table['faulty']])}")


def weakest(listed: Iterable[cases.Case], bench: Bench) -> None:
    """The last strength down to which every step of the ladder was found."""
    judged = []
    for case in listed:
        (paths,), truth = run_case(case, bench)
        judged.append(judge(paths, truth).assign(layout=case.name.split("-")[2]))
    table = pd.concat(judged)
    for (cause, layout), rows in table[table["cause"] != ""].groupby(["cause", "layout"]):
        rows = rows.sort_values("strength", ascending=False)
        least = [
            rows["strength"][rows[flag].astype(bool).cummin()].min() for flag in ("right", "named")
        ]
        print(f"  {cause:<18}{layout:<12} fault from {least[0]:<8g} any finding from {least[1]:g}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--seeds", default="held-out", help="development, held-out, a first seed, or a list: 4,7,9"
    )
    parser.add_argument("--parts", default=",".join(PARTS))
    parser.add_argument("--mines", type=int, help="how many seeds each part takes")
    parser.add_argument("--simulator", type=Path, help="the Python file of a second simulator")
    parser.add_argument("--cache", type=Path, help="keep the archives and their results here")
    parser.add_argument(
        "--redo",
        choices=(*STAGES[:-1], "nothing"),
        default="activations",
        help="the first stage to repeat on the days in the cache",
    )
    parser.add_argument("--details", action="store_true", help="list every wrong verdict")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="SECTION.KEY=VALUE",
        help="a setting for every run; repeat for more",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts.split(",")) - set(PARTS):
        parser.error(f"--parts has {', '.join(unknown)}: choose from {', '.join(PARTS)}")
    return arguments


def seeds_of(part: str, arguments: argparse.Namespace) -> list[int]:
    if "," in arguments.seeds:
        return [int(seed) for seed in arguments.seeds.split(",") if seed]
    first = int(FIRST_SEED.get(arguments.seeds, arguments.seeds))
    return list(range(first, first + (arguments.mines or MINES.get(part, 1))))


def run_part(part: str, arguments: argparse.Namespace, bench: Bench) -> None:
    seeds, details = seeds_of(part, arguments), arguments.details
    field_data = os.environ.get("SEISVITALS_FIELD_DATA")
    if part == "working":
        verdicts("Working mines", working_cases(seeds), bench, details)
    elif part == "second" and arguments.simulator:
        listed = second_cases(arguments.simulator, seeds)
        verdicts(f"Mines from {arguments.simulator.name}", listed, bench, details)
    elif part == "installed":
        installation("Badly installed working mines", list(installed_cases(seeds)), bench, details)
    elif part == "second-installed" and arguments.simulator:
        listed = list(second_installed_cases(arguments.simulator, seeds))
        installation(
            f"Badly installed mines from {arguments.simulator.name}", listed, bench, details
        )
    elif part == "real-installed" and field_data:
        for name in RECORDINGS:
            listed = list(real_installed_cases(Path(field_data), name, seeds))
            real_installation(f"Faults of installation added to {name}", listed, bench, details)
    elif part.startswith("second"):
        print("The second simulator is left out: give --simulator.")
    elif part == "simulated":
        verdicts("Quiet mines", cases.simulated_cases(seeds), bench, details)
    elif part == "plain":
        verdicts("Mines from the naive simulator", cases.plain_cases(seeds), bench, details)
    elif part == "real" and field_data:
        for name in ("rutford", "hengill"):
            copies = cases.real_cases(Path(field_data), seeds)
            listed = (case for case in copies if case.name.startswith(name))
            verdicts(f"Faults added to the {name.capitalize()} recording", listed, bench, details)
    elif part.startswith("real"):
        print("Real recordings are left out: set SEISVITALS_FIELD_DATA.")
    elif part == "intervals":
        print(f"90% intervals of s, over 20 days of each of {len(seeds)} simulated mines")
        intervals(cases.repeated_cases(seeds, 20), bench)
    else:
        print("The weakest simulated fault still found")
        weakest(cases.ladder_cases(seeds[0]), bench)


def main() -> None:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((arguments.cache or Path(scratch)).resolve(), arguments.set, arguments.redo)
        for part in arguments.parts.split(","):
            run_part(part, arguments, bench)


if __name__ == "__main__":
    main()
