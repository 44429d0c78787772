"""The start of a run, which `seisvitals run` and plain `snakemake` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from seisvitals.cli import mixing, terminal
from seisvitals.cli.demo_folder import MINE
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.planning.branches import asked_branches, check_branch
from seisvitals.pipeline.planning.plan import Plan, check_formats, check_paths, plan_run
from seisvitals.pipeline.stages.region import read_region, region_doubt
from seisvitals.results.stores.lock import locked


@contextmanager
def planned(
    settings: Settings, cores: int, *, is_demo: bool = False, in_full: bool = False
) -> Iterator[tuple[Settings, Plan]]:
    """Hold the results folder, plan, and say what is to be done.

    The demo may be given another folder, which the settings that come back name.
    """
    if is_demo:
        settings = mixing.in_demo_folder(settings)
    else:
        check_paths(settings)
    check_formats(settings.out)
    # Only the last step needs it, which is too late to refuse it.
    if (region := read_region(settings)) and (doubt := region_doubt(region, settings)):
        terminal.complain(f"Warning: {doubt}")
    with locked(settings.out):
        if is_demo:
            from seisvitals.cli.demo_mine import with_demo_mine

            truth = settings.out / MINE / "truth.csv"
            terminal.say(f"Running on a simulated mine. Its planted faults are in {truth}")
            settings = with_demo_mine(settings)
        for name in asked_branches(settings):
            check_branch(settings, name)
        if not is_demo:
            mixing.clear_demo(settings)
        with terminal.progress() as show:
            steps = partial(show, "reading headers"), partial(show, "planning days")
            plan = plan_run(settings, cores, *steps)
        terminal.describe_plan(plan, in_full=in_full)
        mixing.warn_of_other_networks(settings, plan)
        yield settings, plan
