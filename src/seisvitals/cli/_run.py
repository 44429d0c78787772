"""What the rules ask of the planner: their inputs, their resources, and which jobs must run."""

import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake_interface_executor_plugins.settings import DeploymentMethod

from seisvitals.cli import snakefile
from seisvitals.pipeline.workflow import _slurm
from seisvitals.pipeline.workflow.jobs import Jobs
from seisvitals.results.stores._steps import STEPS

Inputs = Callable[[Any], list[str]]

_PAGE = "report.html"
_LAST_OUTPUTS = {"repairs": "repairs.csv", "report": _PAGE}


class Run:
    """Nothing is planned until Snakemake asks for a rule's inputs, so `--lint` plans nothing.

    The planner's verdict reaches Snakemake as `--forcerun` would. The inputs that it finds up to
    date are marked `ancient`, so that their dates decide nothing.
    """

    def __init__(
        self, config: Mapping[str, Any], workflow: Any, root: Path, await_history: Callable[[], Any]
    ) -> None:
        """`await_history` raises, as a checkpoint does, until the history is built."""
        self._config, self._workflow, self._await_history = config, workflow, await_history
        self._script = root / "scripts" / "run_rule.py"
        self.folder, self._cluster = snakefile._before_planning(config, workflow)
        self._makes_everything = False
        _keep_addresses_from_jobs(workflow)

    def command(self, rule: str) -> str:
        uses_conda = DeploymentMethod.CONDA in self._workflow.deployment_settings.deployment_method
        python = "python" if uses_conda else sys.executable
        return shlex.join([python, str(self._script), rule, str(self.folder)])

    def resources(self, kind: str) -> dict[str, Any]:
        """The names are needed at once, and the amounts only when there is a plan."""

        def of(jobs: Jobs) -> dict[str, Any]:
            return dict(getattr(jobs, f"{kind}_resources")())

        def planned(name: str) -> Callable[[Any, int], int]:
            return lambda wildcards, attempt: of(self._jobs)[name](wildcards, attempt)

        named = of(Jobs(self.folder, {}, self._cluster))
        amounts = {
            name: planned(name) if callable(value) else value for name, value in named.items()
        }
        return _slurm.fitted_to_profile(amounts, kind, self._workflow)

    def scan_group(self, wildcards: Any) -> str | None:
        can_join = _slurm.can_scan_join_its_day(self._workflow)
        return self._jobs.scan_group(wildcards) if can_join else None

    def archive(self, wildcards: Any) -> list[str]:
        """A scan declares no inputs. The planner has listed its files, which may be millions."""
        can_scan = self._jobs.days.get(wildcards.day, {}).get("shards")
        return [] if can_scan else self._not_planned(wildcards.day)

    def shards(self, wildcards: Any) -> list[str]:
        return self.archive(wildcards) or [
            str(self.folder / s) for s in self._jobs.shards(wildcards)
        ]

    def needs(self, step: str, *names: str) -> Inputs:
        """These files of an earlier step of the same day."""

        def inputs(wildcards: Any) -> list[str]:
            if (day := wildcards.day) not in self._jobs.days:
                return self._not_planned(day)
            files = [self._day_file(day, name) for name in names]
            return self._dated_if(step in self._stale_steps(day), files)

        return inputs

    def before_branch(self, name: str) -> Inputs:
        """A placement study reports the change in m_min, and the latest day's faulty sensors."""

        def inputs(_: Any) -> list[str]:
            if name not in self._jobs.asked:
                return self._not_planned(name)
            has_relation = name == "placement" and "sensitivity" in self._jobs.asked
            days = self._finished_days() if self._jobs.asked[name] else []
            if name == "placement" and not days:
                days = sorted(self._finished_days())[-1:]
            return days + self._branch_pages(["sensitivity"] * has_relation)

        return inputs

    def before_history(self, _: Any) -> list[str]:
        return self._finished_days() + self._branch_pages(self._jobs.asked)

    def after_history(self, rule: str) -> Inputs:
        def inputs(wildcards: Any) -> list[str]:
            day = wildcards.day
            is_redone = bool(self._stale_steps(day))
            stale = list(_LAST_OUTPUTS) if is_redone else self._stale_pages.get(day, [])
            if rule == "report":
                return self._dated_if("repairs" in stale, [self._day_file(day, "repairs.csv")])
            return self._dated_if(is_redone, [str(self.folder / "summary.json")])

        return inputs

    def planned_results(self, _: Any) -> list[str]:
        self._makes_everything, jobs = True, self._jobs
        pages = [self._day_file(day, _PAGE) for day in jobs.days]
        history = [str(self.folder / "index.html")] * jobs.has_history
        return pages + history + [str(self.folder / name / _PAGE) for name in jobs.asked]

    def changed_pages(self, _: Any) -> list[str]:
        """A day's page also changes with the days before it, and with the sensitivity map."""
        stale = self._stale_pages if self._jobs.has_history else {}
        return [self._day_file(day, _LAST_OUTPUTS[steps[-1]]) for day, steps in stale.items()]

    def finish(self, log: Any) -> None:
        options = self._workflow.dag_settings
        if self._makes_everything and not (options.until or options.omit_from):
            snakefile.describe_end(self._jobs, self._config, log)

    @cached_property
    def _jobs(self) -> Jobs:
        self._settle_polling()
        jobs = snakefile._planned_jobs(self._config, self._workflow, self.folder, self._script)
        for day, planned in jobs.days.items():
            names = [name for step in planned["steps"] for name in STEPS[step].outputs]
            names += _LAST_OUTPUTS.values() if names else ()
            self._force(self._day_file(day, _declared(name)) for name in names)
        self._force(str(self.folder / name / _PAGE) for name in jobs.branches)
        self._force([str(self.folder / "index.html")] * jobs.is_history_stale)
        records = [self._day_file(day, "provenance.json") for day in jobs.days]
        if len(new := [file for file in records if not Path(file).exists()]) < len(records):
            self._workflow.dag.priorityfiles.update(new)
        return jobs

    def _settle_polling(self) -> None:
        """Choose `squeue` or `sacct` for plain Snakemake on Slurm, as `seisvitals run` does."""
        options = getattr(self._workflow, "executor_settings", None)
        is_polled = getattr(options, "status_command", "") == "squeue"
        if options and is_polled and not snakefile._is_planned(self._workflow):
            with snakefile._refusals():
                options.status_command = _slurm.status_command()

    @cached_property
    def _stale_pages(self) -> dict[str, list[str]]:
        from seisvitals.pipeline.planning._last_steps import stale_days

        if self._jobs.is_history_stale or self._is_forced_by_user:
            self._await_history()
        stale = stale_days(self.folder)
        for day, steps in stale.items():
            self._force(self._day_file(day, _LAST_OUTPUTS[step]) for step in steps)
        return stale

    @property
    def _is_forced_by_user(self) -> bool:
        options = self._workflow.dag_settings
        return bool(options.forceall or options.forcerun or options.forcetargets)

    def _force(self, files: Iterable[str]) -> None:
        self._workflow.dag.forcefiles.update(files)

    def _dated_if(self, is_stale: bool, files: list[str]) -> list[str]:
        return files if is_stale or self._is_forced_by_user else [*map(ancient, files)]

    def _stale_steps(self, day: str) -> list[str]:
        return list(self._jobs.days.get(day, {}).get("steps", ()))

    def _finished_days(self) -> list[str]:
        return [
            file
            for day in self._jobs.days
            for file in self._dated_if(
                bool(self._stale_steps(day)), [self._day_file(day, "provenance.json")]
            )
        ]

    def _branch_pages(self, names: Iterable[str]) -> list[str]:
        return [
            file
            for name in names
            for file in self._dated_if(
                name in self._jobs.branches, [str(self.folder / name / _PAGE)]
            )
        ]

    def _day_file(self, day: str, name: str) -> str:
        return str(self.folder / "days" / day / name)

    def _not_planned(self, what: str) -> list[str]:
        """No rule can make this, so Snakemake leaves such results as they are, even if forced."""
        return [f"{what} is not among the results that these inputs and settings can make"]


def _keep_addresses_from_jobs(workflow: Any) -> None:
    """Snakemake repeats `--config` in each cluster job's command, which other users can read."""
    options = workflow.config_settings
    options.config_args = [arg for arg in options.config_args if not arg.startswith("notify")]


def _declared(output: str) -> str:
    return f"{output}/zarr.json" if output.endswith(".zarr") else output
