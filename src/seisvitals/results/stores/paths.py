"""Where a day's files lie in the results folder."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

BACKGROUNDS = "background.parquet"
_DISK_FULL_MARK = "work/disk-full"
HISTORY_STORE, HISTORY_PAGE = "history.zarr", "index.html"
_SENSOR_DAYS, _METRICS = "sensor_days.csv", "metrics.prom"
_CORRECTIONS, _CORRECTED_XML = "corrections.csv", "corrected.xml"
# Each stage's outputs, in the day's folder. A name without a suffix, or with .zarr, is a folder.
OUTPUTS = {
    "scan": ("psd.zarr", "scan"),
    "activations": ("activations.zarr", "trigger_levels.csv", "trigger_levels.parquet"),
    "rank": (
        "events.csv",
        "events.xml",
        "sensor_events.csv",
        "unmatched_events.csv",
        "weibull.csv",
        "activation_ratio.csv",
        "ranking.csv",
        "findings.csv",
        "exclusions.csv",
        "quality.csv",
        "noise.csv",
        "assessment.json",
    ),
    "report": ("report.html", BACKGROUNDS, "provenance.json"),
}
STAGES = tuple(OUTPUTS)
WORK_ORDERS, _LOG_OUTCOMES = "work-orders.html", "log_outcomes.csv"
# What the repairs rule adds to a finished day. The second vouches for the others.
ADDITIONS = ("repairs.csv", "context.json", WORK_ORDERS)
_AREAS = "areas.csv"  # one more, if the settings name areas


@dataclass(frozen=True)
class DayPaths:
    out: Path
    day: str

    @property
    def folder(self) -> Path:
        return self.out / "days" / self.day

    @property
    def work(self) -> Path:
        """The plan, the recipes and the unfinished shards: nothing that cannot be made again."""
        return self.out / "work" / self.day

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"

    @property
    def provenance(self) -> Path:
        """Written last and removed first, so it exists only beside the results it describes."""
        return self / "provenance.json"

    @property
    def replaced(self) -> Path:
        return self / "replaced"

    @property
    def inventory(self) -> Path:
        return self.work / "inventory.json"

    @property
    def pieces(self) -> Path:
        return self.work / "pieces.parquet"

    def recipe(self, stage: str) -> Path:
        return self.work / f"{stage}.json"

    def receipt(self, stage: str) -> Path:
        return self.work / f"{stage}.done"

    def shard(self, number: int | str) -> Path:
        return self.work / f"shard-{number}"

    def log(self, job: str) -> Path:
        return self.out / "logs" / self.day / f"{job}.log"

    def __truediv__(self, name: str) -> Path:
        return self.out.joinpath("days", self.day, name)


def stored_days(out: Path) -> list[dt.date]:
    """The days that have a folder, finished or not."""
    days = []
    for folder in (out / "days").glob("????-??-??"):
        with suppress(ValueError):
            days.append(dt.date.fromisoformat(folder.name))
    return sorted(days)
