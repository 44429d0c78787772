"""What the Snakefile needs to know. It is imported by every job, so it loads nothing heavy."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seisvitals.errors import InputError
from seisvitals.stores.atomic import read_json, write_json
from seisvitals.stores.paths import OUTPUTS

if TYPE_CHECKING:
    from seisvitals.planning.plan import PlannedDay

RUN_FILE = Path("work") / "run.json"


@dataclass(frozen=True)
class Jobs:
    out: Path
    shard_sizes: dict[str, list[dict[str, int]]]
    """By day."""

    @property
    def days(self) -> list[str]:
        return list(self.shard_sizes)

    def shards(self, day: str) -> list[str]:
        return [f"work/{day}/shard-{number}" for number in range(len(self.shard_sizes[day]))]


def day_outputs(*stages: str) -> list[str]:
    """The outputs of some stages, or of all, as patterns within the results folder."""
    return [f"days/{{day}}/{name}" for stage in stages or OUTPUTS for name in OUTPUTS[stage]]


def store_jobs(out: Path, days: "list[PlannedDay]") -> None:
    write_json(out / RUN_FILE, {day.day: day.shards for day in days if not day.is_current})


def jobs_for(config: Mapping[str, Any], *, is_main: bool) -> Jobs:
    """Plan the run, unless `seisvitals run` has, or this is one of its jobs on a cluster."""
    out = Path.cwd() if config.get("planned") else Path(config["out"]).expanduser().resolve()
    if is_main and not config.get("planned"):
        try:
            _plan(config)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
    return Jobs(out, read_json(out / RUN_FILE))


def _plan(config: Mapping[str, Any]) -> None:
    from seisvitals.planning.plan import plan_run
    from seisvitals.settings.loading import settings_from
    from seisvitals.workflow.demo import with_demo_mine

    settings = settings_from(config, "Snakemake's configuration")
    if settings.archive is None and settings.sensors is None:
        print("No archive is set, so this runs on a simulated mine.", file=sys.stderr)
        settings = with_demo_mine(settings)
    store_jobs(settings.out, plan_run(settings).days)
