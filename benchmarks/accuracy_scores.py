"""Compare a day's findings and ranking with its planted faults, and print the totals."""

from pathlib import Path

import pandas as pd

from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

_COST_BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001)


def read_truth(folder: Path) -> pd.DataFrame:
    """A row for each faulty sensor. A fault is clear unless the simulator graded it otherwise."""
    truth = read_table(folder / "truth.csv")
    axes = truth.groupby("sensor")["axis"].agg(lambda names: set(names.astype(str)) - {""})
    truth = truth.drop_duplicates("sensor").set_index("sensor").assign(axes=axes)
    if (folder / "costs.csv").exists():
        costs = read_table(folder / "costs.csv").drop_duplicates("sensor").set_index("sensor")
        return truth.join(costs[["cost", "grade"]]).fillna({"grade": "clear"})
    return truth.assign(grade="clear")


def judge(paths: DayPaths, truth: pd.DataFrame, left_out: tuple[str, ...] = ()) -> pd.DataFrame:
    """A row for each sensor, and one for the network."""
    ranking, findings = read_table(paths / "ranking.csv"), read_table(paths / "findings.csv")
    ranking = ranking[~ranking["sensor"].isin(left_out)].set_index("sensor")
    sensors = pd.Index([*ranking.index.union(truth.index.drop("", errors="ignore")), ""])
    table = truth.reindex(
        sensors, columns=["cause", "variant", "strength", "cost", "grade", "axes"]
    )
    table = table.astype({"cause": object, "grade": object})
    table = table.fillna({"cause": "", "grade": "healthy"})
    verdicts = [
        _verdict(findings[findings["sensor"] == sensor], planted, is_network=not sensor)
        for sensor, planted in table.iterrows()
    ]
    table = table.join(pd.DataFrame(verdicts, sensors)).join(ranking[["s", "s_published"]])
    competing = table[table["grade"].isin(["clear", "healthy"])].drop("")
    for index in ("s", "s_published"):
        # A tie with a healthy sensor is no success, and neither is having no index.
        places = competing[index].rank(method="max").reindex(sensors)
        table[f"lowest_{index}"] = places <= (competing["grade"] == "clear").sum()
    return table.rename_axis("sensor").reset_index()


def _verdict(findings: pd.DataFrame, planted: pd.Series, is_network: bool) -> dict[str, object]:
    faults = findings if is_network else findings[findings["severity"] == "fault"]
    is_right = faults["cause"] == planted["cause"]
    if isinstance(planted["axes"], set) and planted["axes"]:
        is_right &= faults["axis"].astype(str).isin({"", *planted["axes"]})
    said = (
        f"{row.cause} {row.severity} {row.axis}: {row.evidence}"
        for row in findings.drop_duplicates(["cause", "severity"]).itertuples()
    )
    return {
        "right": is_right.any(),
        "other": not is_right.all(),
        "fault": len(faults) > 0,
        "named": (findings["cause"] == planted["cause"]).any(),
        "finding": (findings["cause"] != "mining_noise").any(),
        "mining_noise": (findings["cause"] == "mining_noise").any(),
        "said": " | ".join(said),
    }


def share(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)} ({100 * flags.mean():.1f}%)" if len(flags) else "none"


def print_totals(judged: pd.DataFrame) -> None:
    network, table = judged[judged["sensor"] == ""], judged[judged["sensor"] != ""]
    clear, healthy = table[table["grade"] == "clear"], table[table["grade"] == "healthy"]
    in_healthy_mines = healthy[~healthy["case"].isin(table["case"][table["cause"] != ""])]
    installation = table[table["grade"] == "installation"]
    lines = {
        "clear faults: the right cause (target 95%)": clear["right"],
        "  any cause, as a fault": clear["fault"],
        "  right, with a second and wrong fault (at most 5%)": clear["other"][clear["right"]],
        "  in the lowest places by s": clear["lowest_s"],
        "  in the lowest places by s_published": clear["lowest_s_published"],
        "healthy sensors: a fault (at most 0.5%)": healthy["fault"],
        "  in mines with no fault at all": in_healthy_mines["fault"],
        "  a finding other than mining_noise (at most 10%)": healthy["finding"],
        "  mining_noise": healthy["mining_noise"],
        "harmless faults: given as a fault": table["fault"][table["grade"] == "harmless"],
        "installation faults: the right cause": installation["right"],
        "  another cause, as a fault": installation["other"],
        "network faults named": network["right"][network["cause"] != ""],
        "network findings with none planted": network["finding"][network["cause"] == ""],
    }
    print(f"  {'days':<54}{len(network)}")
    for label, flags in lines.items():
        if len(flags):
            print(f"  {label:<54}{share(flags)}")
    for cause, rows in clear.groupby("cause"):
        print(f"    {cause:<18} right {share(rows['right']):<20} lowest {share(rows['lowest_s'])}")
    costed = table.dropna(subset="cost")
    bands = pd.cut(costed["cost"].astype(float), _COST_BANDS, right=False)
    for band, rows in costed.groupby(bands, observed=True):
        label = f"cost {band.left:.0%} to {band.right:.0%}"
        print(
            f"    {label:<18} right {share(rows['right']):<20}"
            f" named {share(rows['named']):<20} median s {rows['s'].median():.2f}"
        )


def print_wrong_verdicts(judged: pd.DataFrame) -> None:
    is_sensor, grade = judged["sensor"] != "", judged["grade"]
    is_wrong = (grade == "clear") & (~judged["right"] | (is_sensor & ~judged["lowest_s"]))
    is_wrong |= (grade == "healthy") & (judged["finding"] | (judged["s"] < 0.5))
    is_wrong |= (grade == "harmless") & judged["fault"]
    is_wrong |= (grade != "healthy") & judged["other"]
    for row in judged[is_wrong].sort_values(["grade", "cause"]).itertuples():
        planted = (row.grade, row.cause, row.variant, row.strength, row.axes or "", row.cost)
        words = " ".join(str(word) for word in planted if word != "" and pd.notna(word))
        print(f"  {row.case} {row.sensor} [{words}] s={row.s:.2f}: {row.said}")
