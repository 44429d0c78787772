"""Compare the findings with the planted faults of installation, and print the totals."""

import numpy as np
import pandas as pd
from accuracy_installed import unit_vectors
from accuracy_scores import share

from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.tables import read_table

TURNED = ("reversed_polarity", "swapped_axes", "misoriented")
CAUSES = (*TURNED, "crosstalk", "resonance", "wrong_response", "high_gain", "wrong_position")


def judge_installation(
    findings: pd.DataFrame, truth: pd.DataFrame, sensors: set[str]
) -> pd.DataFrame:
    """A row for each sensor. Another finding is wrong if it is a fault, or is of installation."""
    rows = []
    for sensor in sorted(sensors | set(truth.index)):
        planted = truth.loc[sensor].to_dict() if sensor in truth.index else {"grade": "healthy"}
        said = findings[findings["sensor"] == sensor]
        is_fault, is_right = said["severity"] == "fault", said["cause"] == planted.get("cause")
        if axes := planted.get("axes"):
            is_right &= said["axis"].isin({"", *axes})
        is_installation = said["cause"].isin(CAUSES)
        is_wrong = ~is_right & (is_fault | is_installation)
        words = said[is_fault | is_installation | is_right].drop_duplicates("cause")
        verdict = {
            "sensor": sensor,
            "named": is_right.any(),
            "as_fault": (is_right & is_fault).any(),
            "wrong": is_wrong.any(),
            "of_installation": is_installation.any(),
            "said": " | ".join(words["cause"] + " " + words["severity"] + ": " + words["evidence"]),
        }
        rows.append({"cause": "", "variant": "", "strength": np.nan} | planted | verdict)
    return pd.DataFrame(rows)


def judge_day(paths: DayPaths, truth: pd.DataFrame, axes: dict[str, np.ndarray]) -> pd.DataFrame:
    """With `error_deg`, of the worst fitted axis. `axes` are in the order of their names."""
    sensors, errors_deg = set(read_table(paths / "ranking.csv")["sensor"]), {}
    for details in read_json(paths / "assessment.json").get("details", []):
        if "fitted" in details and details["sensor"] in axes:
            fitted = unit_vectors(np.array(details["fitted"])[np.argsort(details["names"])])
            cosines = np.sum(fitted * axes[details["sensor"]], axis=1)
            errors_deg[details["sensor"]] = np.degrees(np.arccos(cosines.min().clip(-1, 1)))
    table = judge_installation(read_table(paths / "findings.csv"), truth, sensors)
    return table.assign(error_deg=table["sensor"].map(errors_deg).astype(float))


def print_installation(judged: pd.DataFrame, details: bool) -> None:
    planted = judged[judged["grade"].isin(["clear", "installation"])]
    clear = planted[planted["cause"] != "no_data"]
    healthy, harmless = (judged[judged["grade"] == grade] for grade in ("healthy", "harmless"))
    errors_deg = clear["error_deg"][clear["cause"] == "misoriented"].dropna()
    lines = {
        "clear faults: named (target 90% with the tables)": clear["named"],
        "  named as a fault": clear["as_fault"],
        "  misnamed": clear["wrong"] & ~clear["named"],
        "  named, with a second and wrong cause": clear["wrong"] & clear["named"],
        "misoriented: fitted within 10 degrees": errors_deg <= 10,
        "marginal faults: named": judged["named"][judged["grade"] == "marginal"],
        "harmless faults: given as a fault": harmless["as_fault"],
        "healthy sensors: such a finding (at most 0.5%)": healthy["of_installation"],
        "  that, or any fault": healthy["wrong"],
    }
    for label, flags in lines.items():
        if len(flags):
            print(f"  {label:<54}{share(flags)}")
    if len(errors_deg):
        degrees = f"{errors_deg.median():.1f} and {errors_deg.max():.1f} degrees"
        print(f"  {'  median and worst error':<54}{degrees}")
    kinds = planted["cause"].where(planted["variant"] != "step", "gain step")
    for kind, rows in planted.groupby(kinds):
        misnamed = (rows["wrong"] & ~rows["named"]).sum()
        print(f"    {kind:<18} named {share(rows['named']):<20} misnamed {misnamed}")
    if details:
        is_missed = judged.index.isin(planted.index) & ~judged["named"]
        for row in judged[is_missed | judged["wrong"] | (judged["error_deg"] > 10)].itertuples():
            planted_as = f"{row.grade} {row.cause} {row.variant} {row.strength:g}"
            print(f"  {row.case} {row.sensor} [{planted_as}] {row.said or 'nothing'}")
