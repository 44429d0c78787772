"""`seisvitals sensitivity`."""

import typer

from seisvitals.cli.options import (
    Catalogue,
    Config,
    Cores,
    Out,
    Profile,
    Sensors,
    Set,
    available_cores,
)


def sensitivity(
    catalogue: Catalogue = None,
    sensors: Sensors = None,
    profile: Profile = None,
    out: Out = None,
    cores: Cores = None,
    config: Config = None,
    assignments: Set = None,
) -> None:
    """Map the smallest event that the network is sure to record."""
    from seisvitals.cli.branches import run_branch
    from seisvitals.settings.loading import load_settings

    settings = load_settings(
        config, assignments or (), sensors=sensors, catalogue=catalogue, out=out, sensitivity={}
    )
    raise typer.Exit(run_branch(settings, "sensitivity", cores or available_cores(), profile))
