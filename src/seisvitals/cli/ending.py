"""The last step of a run as the terminal shows it, for this run's own network."""

from seisvitals.cli import terminal
from seisvitals.cli.history import finish_history
from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.context import read_context
from seisvitals.results.stores.paths import DayPaths


def finish_days(settings: Settings, own: list[DayPaths], others: list[str]) -> bool:
    """Whether the history could be written. `own` are this network's days, `others` another's."""
    day = own[-1].day if own and ends_with_another(own, others) else None
    if not finish_history(settings, day):
        return False
    for gist, reason in read_context(own[-1]).get("map_notes", ()) if own else ():
        # With a catalogue, the branch has given the reason.
        terminal.say(gist if settings.catalogue else f"{gist} {reason}")
    return True


def ends_with_another(own: list[DayPaths], others: list[str]) -> bool:
    """Whether the history's latest day, and so its summary, may be another network's."""
    return bool(others) and not (own and own[-1].day > others[-1])
