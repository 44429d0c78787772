"""Where a day's files lie in the results folder."""

from dataclasses import dataclass
from pathlib import Path

# Each stage's outputs, in the day's folder. A name without a suffix, or with .zarr, is a folder.
OUTPUTS = {
    "scan": ("psd.zarr", "scan"),
    "activations": ("activations.zarr",),
    "rank": (
        "events.csv",
        "weibull.csv",
        "ranking.csv",
        "findings.csv",
        "quality.csv",
        "assessment.json",
    ),
    "report": ("report.html", "provenance.json"),
}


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
    def done(self) -> Path:
        """Exists while the day's results follow from its recipes."""
        return self.work / "done"

    @property
    def is_complete(self) -> bool:
        outputs = [self / name for names in OUTPUTS.values() for name in names]
        return all(path.exists() for path in (self.done, *outputs))

    @property
    def inventory(self) -> Path:
        return self.work / "inventory.json"

    @property
    def pieces(self) -> Path:
        return self.work / "pieces.parquet"

    def recipe(self, stage: str) -> Path:
        return self.work / f"{stage}.json"

    def shard(self, number: int | str) -> Path:
        return self.work / f"shard-{number}"

    def log(self, job: str) -> Path:
        return self.out / "logs" / self.day / f"{job}.log"

    def __truediv__(self, name: str) -> Path:
        return self.folder / name
