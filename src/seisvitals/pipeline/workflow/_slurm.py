"""Fitting the rules' resources to a user's profile, and Snakemake's polling to the cluster."""

import re
import subprocess
from collections.abc import Mapping
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.results.stores._steps import STEPS

# Snakemake waits up to 180 s between two looks at the queue.
_SAFE_JOB_AGE_S = 200


def status_command() -> str:
    """`squeue` needs no accounting, but Snakemake waits for ever on a job that it has forgotten."""
    try:
        answer = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True)
    except OSError:
        return "squeue"
    config = dict(re.findall(r"(?m)^(\w+)\s*=\s*(\S+)", answer.stdout))
    age_s = int(age) if (age := config.get("MinJobAge", "")).isdigit() else 0
    if age_s == 0 or age_s >= _SAFE_JOB_AGE_S:  # at 0, no job is forgotten
        return "squeue"
    if config.get("AccountingStorageType", "").endswith("slurmdbd"):
        return "sacct"
    raise InputError(
        f"Slurm forgets a job {age_s} s after its end (MinJobAge), and keeps no accounts, so a run"
        f" could wait for ever. Ask for a MinJobAge of {_SAFE_JOB_AGE_S} or more, or run inside one"
        " large job, without --profile."
    )


def fitted_to_profile(resources: dict[str, Any], kind: str, workflow: Any) -> dict[str, Any]:
    """`resources` are a rule's own. A profile's `set-resources` still outweighs them."""
    fitted = dict(resources)
    # Slurm would be given the profile's figure, and neither our size nor a retry's.
    if "mem_mb_per_cpu" in (workflow.resource_settings.default_resources or {}):
        fitted["mem_mb_per_cpu"] = fitted["mem_mb"]  # each job has one core
    if kind == "later":  # these share a job, so what is named for one of them holds for all
        for name in _slurm_options(workflow, *STEPS):
            fitted.pop(name, None)
    return fitted


def can_scan_join_its_day(workflow: Any) -> bool:
    """False if the profile gives one of the rules other Slurm options, such as a partition."""
    return not _slurm_options(workflow, "scan", *STEPS)


def _slurm_options(workflow: Any, *rules: str) -> set[str]:
    by_rule: Mapping[str, Any] = workflow.resource_settings.overwrite_resources or {}
    return {name for rule in rules for name in by_rule.get(rule, ()) if name.startswith("slurm_")}
