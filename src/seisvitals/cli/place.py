"""`seisvitals place`."""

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


def place(
    catalogue: Catalogue = None,
    sensors: Sensors = None,
    profile: Profile = None,
    out: Out = None,
    cores: Cores = None,
    config: Config = None,
    assignments: Set = None,
) -> None:
    """Say where the next sensors should go."""
    from seisvitals.cli.branches import run_branch
    from seisvitals.settings.loading import load_settings

    settings = load_settings(
        config, assignments or (), sensors=sensors, catalogue=catalogue, out=out, placement={}
    )
    raise typer.Exit(run_branch(settings, "placement", cores or available_cores(), profile))
