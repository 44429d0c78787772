"""One branch from start to end, as the terminal shows it."""

from collections.abc import Sequence
from pathlib import Path

from seisvitals._core.errors import TooLittleData
from seisvitals.cli import mixing, terminal
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.branches import check_branch, plan_branches
from seisvitals.pipeline.workflow.driver import run_snakemake, snakemake_log
from seisvitals.pipeline.workflow.failures import refusal_in, why_failed
from seisvitals.pipeline.workflow.prepare import prepare_jobs
from seisvitals.pipeline.workflow.profiles import find_profile
from seisvitals.results.stores.atomic import read_note
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.results.stores.lock import locked


def run_branch(settings: Settings, name: str, cores: int, profile_name: str | None = None) -> int:
    """The exit status: 1 if the job failed, else 0. Input that the job refuses is raised here."""
    profile = find_profile(profile_name, settings.cluster) if profile_name else None
    check_branch(settings, name)
    out, output = settings.out, ""
    with locked(out):
        mixing.clear_demo(settings)
        if tried := plan_branches(settings, [name]):
            prepare_jobs(settings, [], tried)
            with terminal.progress() as show:
                output = run_snakemake(out, cores, profile, show)
            if refusal := refusal_in(BranchPaths(out, name).log):
                raise refusal
        else:
            terminal.say("The results are up to date.")
        return describe_branches(out, [name], tried, output, snakemake_log(out))


def describe_branches(
    out: Path, names: Sequence[str], tried: Sequence[str], output: str, output_log: Path
) -> int:
    """Say what each branch found, or why it failed. Returns the exit status that this calls for."""
    status = 0
    for paths in (BranchPaths(out, name) for name in names):
        if paths.name not in tried or paths.receipt.exists():
            for line in read_note(paths.provenance).get("summary", ()):
                terminal.say(line)
            terminal.say(f"{paths.name.capitalize()}: {paths.folder / 'report.html'}")
        elif isinstance(refusal := refusal_in(paths.log), TooLittleData):
            terminal.say(f"The {paths.name} is not measurable. {refusal}")
        else:
            terminal.complain(f"{paths.name} failed: {why_failed(paths, output, output_log)}")
            status = max(status, 2 if refusal else 1)
    return status
