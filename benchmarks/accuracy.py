"""How often the findings and the ranking are right, on days whose faults are known.

    python benchmarks/accuracy.py [--seeds development] [--parts simulated,real] [--details]
                                  [--set SECTION.KEY=VALUE]...

The methods were developed on the `development` seeds. docs/accuracy.md reports the `held-out` ones.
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

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.stages.direct import rank_days
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

FIRST_SEED = {"development": 0, "held-out": 4000}
PARTS = ("simulated", "plain", "real", "intervals", "weakest")


@dataclass(frozen=True)
class Bench:
    cache: Path
    assignments: list[str]


def run_case(case: cases.Case, bench: Bench) -> tuple[list[DayPaths], pd.DataFrame]:
    folder = bench.cache / case.name
    if not (folder / "data" / "truth.csv").exists():
        shutil.rmtree(folder, ignore_errors=True)
        case.write(folder / "data")
    sensors = case.sensors or folder / "data" / "sensors.csv"
    settings = load_settings(
        assignments=bench.assignments,
        archive=folder / "data" / "waveforms",
        sensors=sensors,
        out=folder / "out",
    )
    return rank_days(settings), read_table(folder / "data" / "truth.csv")


def judge(case: cases.Case, paths: DayPaths, truth: pd.DataFrame) -> pd.DataFrame:
    """A row for each sensor, and one for the network if it has a planted fault or a finding."""
    ranking, findings = read_table(paths / "ranking.csv"), read_table(paths / "findings.csv")
    ranking = ranking[~ranking["sensor"].isin(case.ailing)]
    planted = truth.drop_duplicates("sensor").set_index("sensor")
    faulty = ranking["sensor"].isin(planted.index)
    rows = []
    for sensor in [*ranking["sensor"], ""]:
        own = findings[findings["sensor"] == sensor]
        cause = planted["cause"].get(sensor, "")
        faults = own[own["severity"] == "fault"] if sensor else own
        axis = planted["axis"].get(sensor, "")
        right = faults[
            (faults["cause"] == cause) & (faults["axis"].isin([axis, ""]) | (axis == ""))
        ]
        row = {"case": case.name, "sensor": sensor, "cause": cause, "right": len(right) > 0}
        row |= {
            "variant": planted["variant"].get(sensor),
            "strength": planted["strength"].get(sensor),
        }
        row |= {
            "fault": len(faults) > 0,
            "warned": (own["cause"] == cause).any(),
            "any": len(own) > 0,
        }
        row["other"] = (faults["cause"] != cause).any()
        row["said"] = " | ".join(
            dict(
                zip(
                    own["cause"] + " " + own["severity"],
                    own["cause"]
                    + " "
                    + own["severity"]
                    + " "
                    + own["axis"]
                    + ": "
                    + own["evidence"],
                    strict=True,
                )
            ).values()
        )
        for index in ("s", "s_published"):
            values = ranking.set_index("sensor")[index]
            # A tie with a healthy sensor is no success, and neither is having no index.
            row[index] = values.get(sensor)
            row[f"lowest_{index}"] = (
                pd.notna(row[index]) and (values <= row[index]).sum() <= faulty.sum()
            )
        rows.append(row)
    return pd.DataFrame(rows)


def share(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)} ({100 * flags.mean():.1f}%)" if len(flags) else "none"


def verdicts(listed: Iterable[cases.Case], bench: Bench, details: bool) -> None:
    judged = []
    for case in listed:
        (paths,), truth = run_case(case, bench)
        judged.append(judge(case, paths, truth))
    table = pd.concat(judged)
    network, table = table[table["sensor"] == ""], table[table["sensor"] != ""]
    faulty, healthy = table[table["cause"] != ""], table[table["cause"] == ""]
    shared = network[network["cause"] != ""]
    in_healthy_networks = healthy[~healthy["case"].isin(faulty["case"])]
    print(f"  days                                   {len(judged)}")
    print(f"  right cause, as a fault                {share(faulty['right'])}")
    print(f"  any cause, as a fault                  {share(faulty['fault'])}")
    print(f"  a second, wrong fault beside it        {share(faulty['right'] & faulty['other'])}")
    print(f"  healthy sensors given a fault          {share(healthy['fault'])}")
    print(f"    in all-healthy networks              {share(in_healthy_networks['fault'])}")
    print(f"  healthy sensors given any finding      {share(healthy['any'])}")
    print(f"  faulty in the lowest places by s       {share(faulty['lowest_s'])}")
    print(f"    by s_published                       {share(faulty['lowest_s_published'])}")
    print(f"  network faults named                   {share(shared['right'])}")
    print(
        f"  network findings with none planted     {share(network['any'][network['cause'] == ''])}"
    )
    for cause, its in faulty.groupby("cause"):
        print(f"    {cause:<18} right {share(its['right']):<20} lowest {share(its['lowest_s'])}")
    if details:
        wrong = [
            faulty[~faulty["right"] | faulty["other"] | ~faulty["lowest_s"]],
            healthy[healthy["any"] | (healthy["s"] < 0.8)],
            network[network["right"] != (network["cause"] != "") | network["any"]],
        ]
        for row in pd.concat(wrong).itertuples():
            planted = f"{row.cause} {row.variant} {row.strength}" if row.cause else "healthy"
            print(f"  {row.case} {row.sensor} [{planted}] s={row.s:.2f}: {row.said}")


def intervals(listed: Iterable[cases.Case], bench: Bench) -> None:
    tables = []
    for case in listed:
        days, truth = run_case(case, bench)
        table = pd.concat([read_table(paths / "ranking.csv") for paths in days]).dropna(subset="s")
        mean = table.groupby("sensor")["s"].transform("mean")
        table["covers"] = (table["s_low"] <= mean + 1e-9) & (mean - 1e-9 <= table["s_high"])
        table["varies"] = table.groupby("sensor")["s"].transform("std") > 1e-9
        tables.append(table.assign(faulty=table["sensor"].isin(truth["sensor"])))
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
        judged.append(judge(case, paths, truth).assign(layout=case.name.split("-")[2]))
    table = pd.concat(judged)
    for (cause, layout), its in table[table["cause"] != ""].groupby(["cause", "layout"]):
        its = its.sort_values("strength", ascending=False)
        least = [
            its["strength"][its[flag].astype(bool).cummin()].min() for flag in ("right", "warned")
        ]
        print(f"  {cause:<18}{layout:<12} fault from {least[0]:<8g} any finding from {least[1]:g}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--seeds", choices=FIRST_SEED, default="held-out")
    parser.add_argument("--parts", default=",".join(PARTS))
    parser.add_argument("--mines", type=int, default=30)
    parser.add_argument("--cache", type=Path, help="keep the generated archives here")
    parser.add_argument("--details", action="store_true", help="list every wrong verdict")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="SECTION.KEY=VALUE",
        help="a setting for every run; repeat for more",
    )
    arguments = parser.parse_args()
    first, parts = FIRST_SEED[arguments.seeds], arguments.parts.split(",")
    field_data = os.environ.get("SEISVITALS_FIELD_DATA")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.cache or Path(scratch), arguments.set)
        if "simulated" in parts:
            print("Simulated mines")
            verdicts(
                cases.simulated_cases(range(first, first + arguments.mines)),
                bench,
                arguments.details,
            )
        if "plain" in parts:
            print("Mines from the naive simulator")
            verdicts(cases.plain_cases(range(first, first + 20)), bench, arguments.details)
        if "real" in parts and not field_data:
            print("Real recordings are left out: set SEISVITALS_FIELD_DATA.")
        elif "real" in parts and field_data:
            listed = list(cases.real_cases(Path(field_data), range(first, first + 3)))
            for name in ("rutford", "hengill"):
                print(f"Faults added to the {name.capitalize()} recording")
                verdicts(
                    [case for case in listed if case.name.startswith(name)],
                    bench,
                    arguments.details,
                )
        if "intervals" in parts:
            print("90% intervals of s, over 20 days of each of 4 simulated mines")
            intervals(cases.repeated_cases(range(first, first + 4), 20), bench)
        if "weakest" in parts:
            print("The weakest simulated fault still found")
            weakest(cases.ladder_cases(first), bench)


if __name__ == "__main__":
    main()
