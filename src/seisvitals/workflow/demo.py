"""The simulated mine that runs when there is no archive."""

from seisvitals.settings.schema import Settings
from seisvitals.simulation.mine import demo_mine
from seisvitals.simulation.writing import simulate
from seisvitals.stores.atomic import write_text


def with_demo_mine(settings: Settings) -> Settings:
    """Write the mine into the results folder, unless it is there, and point the settings at it."""
    folder, note = settings.out / "simulated-mine", settings.out / "work" / "simulated-mine.txt"
    mine = demo_mine()
    if not (folder.is_dir() and note.is_file() and note.read_text(encoding="utf-8") == repr(mine)):
        note.unlink(missing_ok=True)
        simulate(mine, folder)
        write_text(note, repr(mine))
    paths = {"archive": folder / "waveforms", "sensors": folder / "sensors.csv"}
    return settings.model_copy(update=paths)
