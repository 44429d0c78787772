"""What the rules need to know. It is imported by every job, so it loads nothing heavy."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seisvitals.results.stores.atomic import read_json

RUN_FILE = Path("work") / "run.json"
_INDEX_FOLDER = Path("work") / "headers"
SETTINGS_FILE = Path("work") / "settings.json"
# Set by `seisvitals run` for the Snakemake that it starts: `local` or `cluster`.
DRIVEN_VARIABLE = "SEISVITALS_DRIVEN"

# A scan job was measured at under 700 MB, and 50 million continuous or 5 million triggered samples
# a second. Jobs ask for twice the memory and ten times the time, for slow nodes and file servers.
_BASE_MB = 1500
_BASE_MINUTES = 10
_TRIGGERED_COST = 10
_SCAN_SAMPLES_PER_MINUTE = 60 * 5_000_000
_SCAN_MB_PER_SENSOR = 5
# The later stages hold a row for each seismogram, and together take less time than the scan.
_LATER_SAMPLES_PER_MINUTE = 60 * 50_000_000
_LATER_SAMPLES_PER_MB = 25_000_000
# Headers are read as fast as a slow file server gives them.
_INDEX_BYTES_PER_MINUTE, _INDEX_FILES_PER_MINUTE = 60 * 20_000_000, 60 * 20
_BRANCH_MB = 1500
_BRANCH_MINUTES = 20

Resource = Callable[..., int]


@dataclass(frozen=True)
class Jobs:
    out: Path
    days: dict[str, dict[str, Any]]
    """Each day's layout, its shards, and its steps that are out of date."""
    cluster: dict[str, Any]
    branches: dict[str, bool] = field(default_factory=dict)
    """The branches to do, and whether each builds on a day's results."""
    asked: dict[str, bool] = field(default_factory=dict)
    """The same for all the run's branches, out of date or not."""
    has_history: bool = False
    is_history_stale: bool = False

    @classmethod
    def read(cls, out: Path) -> "Jobs":
        return cls(out, **read_json(out / RUN_FILE))

    def shards(self, wildcards: Any) -> list[str]:
        count = len(self.days[wildcards.day]["shards"])
        return [f"work/{wildcards.day}/shard-{number}" for number in range(count)]

    def scan_group(self, wildcards: Any) -> str | None:
        """A day of one shard is too small to queue twice."""
        return "day" if len(self.shards(wildcards)) == 1 else None

    def scan_resources(self) -> dict[str, Any]:
        def needs(wildcards: Any) -> tuple[float, float]:
            shard = self.days[wildcards.day]["shards"][int(wildcards.shard)]
            minutes = self._cost(wildcards.day, [shard]) / _SCAN_SAMPLES_PER_MINUTE
            return shard["sensors"] * _SCAN_MB_PER_SENSOR, minutes

        return self._resources(needs)

    def later_resources(self) -> dict[str, Any]:
        def needs(wildcards: Any) -> tuple[float, float]:
            cost = self._cost(wildcards.day, self.days[wildcards.day]["shards"])
            return cost / _LATER_SAMPLES_PER_MB, cost / _LATER_SAMPLES_PER_MINUTE

        return self._resources(needs)

    def branch_resources(self) -> dict[str, Any]:
        return self._resources(lambda _: (_BRANCH_MB, _BRANCH_MINUTES))

    def index_resources(self, parts: dict[str, dict[str, int]]) -> dict[str, Any]:
        def needs(wildcards: Any) -> tuple[float, float]:
            part = parts[wildcards.part]
            minutes = part["bytes"] / _INDEX_BYTES_PER_MINUTE
            return 0, minutes + part["files"] / _INDEX_FILES_PER_MINUTE

        return self._resources(needs)

    def before(self, branch: str) -> list[str]:
        """A placement study reports the change in m_min, if there is a relation."""
        days = [f"work/{day}/report.done" for day in self.days if self.branches.get(branch)]
        has_relation = branch == "placement" and "sensitivity" in self.branches
        return days + ["work/sensitivity.done"] * has_relation

    def _cost(self, day: str, shards: list[dict[str, int]]) -> int:
        weight = _TRIGGERED_COST if self.days[day]["layout"] == "triggered" else 1
        return weight * sum(shard["samples"] for shard in shards)

    def _resources(self, needs: Callable[[Any], tuple[float, float]]) -> dict[str, Any]:
        """Each retry asks for twice as much."""

        def resource(which: int, base: int, factor: str) -> Resource:
            return lambda wildcards, attempt: math.ceil(
                (base + needs(wildcards)[which]) * self.cluster[factor] * 2 ** (attempt - 1)
            )

        named = {f"slurm_{name}": self.cluster[name] for name in ("partition", "account")}
        return {
            "mem_mb": resource(0, _BASE_MB, "memory_factor"),
            "runtime": resource(1, _BASE_MINUTES, "time_factor"),
        } | {name: value for name, value in named.items() if value}
