"""Where a branch's files lie in the results folder. A branch is a study that belongs to no day."""

from dataclasses import dataclass
from pathlib import Path

BRANCHES = ("sensitivity", "placement")


@dataclass(frozen=True)
class BranchPaths:
    out: Path
    name: str

    @property
    def folder(self) -> Path:
        return self.out / self.name

    @property
    def provenance(self) -> Path:
        return self.folder / "provenance.json"

    @property
    def recipe(self) -> Path:
        return self.out / "work" / f"{self.name}.json"

    @property
    def receipt(self) -> Path:
        return self.out / "work" / f"{self.name}.done"

    @property
    def records(self) -> tuple[Path, Path, Path]:
        """What the results were made from, what was last tried, and how that ended."""
        return self.provenance, self.recipe, self.log

    @property
    def log(self) -> Path:
        return self.out / "logs" / f"{self.name}.log"
