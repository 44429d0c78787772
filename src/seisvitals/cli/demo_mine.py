"""The simulated mine that runs when there is no archive."""

from pathlib import Path

from seisvitals.cli.demo_folder import MINE, PLANS
from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.atomic import write_text
from seisvitals.simulation.demo import _add_hardware, demo_mine, write_plans
from seisvitals.simulation.writing import simulate


def _is_written(out: Path) -> bool:
    note = out / "work" / f"{MINE}.txt"
    exists = (out / MINE).is_dir() and (out / PLANS).is_dir() and note.is_file()
    return exists and note.read_text(encoding="utf-8") == repr(demo_mine())


def with_demo_mine(settings: Settings) -> Settings:
    """Write the mine into the results folder, unless it is there, and point the settings at it."""
    folder, plans = settings.out / MINE, settings.out / PLANS
    mine, note = demo_mine(), settings.out / "work" / f"{MINE}.txt"
    if not _is_written(settings.out):
        note.unlink(missing_ok=True)
        simulate(mine, folder)
        _add_hardware(folder / "sensors.csv")
        write_plans(mine, plans)
        write_text(note, repr(mine))
    workings = plans / "workings.dxf"
    study = {"candidates": workings, "count": settings.placement.count or 2}
    return settings.model_copy(
        update={
            "archive": folder / "waveforms",
            "sensors": folder / "sensors.csv",
            "catalogue": plans / "catalogue.csv",
            "log": settings.log or plans / "log.csv",
            "sensitivity": settings.sensitivity.model_copy(update={"outlines": workings}),
            "placement": settings.placement.model_copy(update=study),
        }
    )
