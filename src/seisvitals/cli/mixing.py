"""What a command does and says when its results folder holds another mine's results."""

from collections.abc import Collection
from pathlib import Path

from seisvitals._core.phrases import count_of, some_of
from seisvitals.cli import demo_folder, terminal
from seisvitals.inputs.network.identity import places_of
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline.planning.branches import named_files
from seisvitals.pipeline.planning.plan import Plan
from seisvitals.results.stores.networks import foreign_days


def is_demo_in_the_way(settings: Settings) -> bool:
    others = [
        path for path in (settings.archive, settings.repairs.region) if isinstance(path, Path)
    ]
    return demo_folder.is_in_the_way(settings.out, [*others, *named_files(settings)])


def clear_demo(settings: Settings) -> None:
    """Call this while holding the folder's lock."""
    if is_demo_in_the_way(settings):
        folder = demo_folder.move_demo_aside(settings.out)
        terminal.say(f"Moved the demo's results to {folder}, to keep them apart from yours.")


def in_demo_folder(settings: Settings) -> Settings:
    if (folder := demo_folder.folder_for_demo(settings.out)) != settings.out:
        terminal.say(f"{settings.out} holds results of your own, so the demo goes to {folder}.")
    return settings.model_copy(update={"out": folder})


def other_networks_days(settings: Settings, own: Collection[str]) -> list[str]:
    """The stored days that share no sensor with this run. The days in `own` are not checked."""
    assert settings.sensors
    network = places_of(read_sensor_table(settings.sensors, settings.sensor_table).epochs)
    return foreign_days(settings.out, network, own)


def warn_of_other_networks(settings: Settings, plan: Plan) -> None:
    """Call this before the jobs start, since they would replace such a day of the same date."""
    up_to_date = {day.day for day in plan.days if not (day.is_kept or day.stages)}
    if days := other_networks_days(settings, up_to_date):
        terminal.complain(
            f"Warning: {settings.out} also holds {count_of(len(days), 'day')} of another network"
            f" ({some_of(days, 3)}), with no sensor in common, by name and place, with"
            f" {settings.sensors}. The history mixes the two. Give each an --out of its own."
        )
