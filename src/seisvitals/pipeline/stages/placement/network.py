"""The sensors that a placement study starts from."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage.sensitivity.distance import active_at
from seisvitals.coverage.sensitivity.scenario import active_name
from seisvitals.inputs.network.identity import is_same_network, places_of
from seisvitals.inputs.settings.placement import Placement
from seisvitals.inputs.settings.schema import Settings
from seisvitals.pipeline.stages.branch_inputs import naming
from seisvitals.results.stores.networks import day_places
from seisvitals.results.stores.verdicts import _known_faults, faulty_sensors, finished_day

_INSTANT = pd.Timedelta(1, "us")


class StartingNetwork(NamedTuple):
    """Rows of the sensor table. Those `left_out` have a `reason`."""

    used: pd.DataFrame
    left_out: pd.DataFrame
    about: str


def asked_moment(settings: Placement, out: Path) -> pd.Timestamp | None:
    """The end of the day that the settings name."""
    named = settings.without_faulty or settings.from_day
    day = settings.on_day or (finished_day(out, named).day if named else None)
    if day and not pd.Timestamp.min.year < int(str(day)[:4]) < pd.Timestamp.max.year:
        raise InputError(f"--on {day}: this is outside any record. Check the year.")
    return pd.Timestamp(day) + pd.Timedelta(days=1) - _INSTANT if day else None


def present_moment(epochs: pd.DataFrame) -> pd.Timestamp:
    """Now; or, for a network that has been taken down, its last moment."""
    now = pd.Timestamp.now("UTC").tz_convert(None)
    dated = epochs.dropna(subset=["start", "end"], how="all")
    ends = dated["end"][dated["end"] <= now]
    has_ended = len(ends) and active_at(dated, now).empty
    # In a table that dates only the removals, the undated sensors are the network.
    return ends.max() - _INSTANT if has_ended and 2 * len(dated) > len(epochs) else now


def network_at(
    epochs: pd.DataFrame, moment: pd.Timestamp, settings: Placement, path: Path, out: Path
) -> StartingNetwork:
    active = active_at(epochs, moment)
    if active.empty:
        raise InputError(f"{path}: no sensor is active on {moment:%F}. Give a day with --on.")
    with naming(path):
        asked = [active_name(epochs, active, name, moment) for name in settings.without]
    reasons = dict.fromkeys(asked, "left out as asked")
    if settings.without_faulty:
        day = finished_day(out, settings.without_faulty).day
        reasons = dict.fromkeys(faulty_sensors(out, day), f"faulty on {day}") | reasons
    active = active.assign(reason=active["sensor"].map(reasons))
    is_dated = epochs[["start", "end"]].notna().any(axis=None)
    about = f"in {path.name}" + f", active on {moment:%F}" * bool(is_dated)
    return StartingNetwork(active[active["reason"].isna()], active[active["reason"].notna()], about)


def _faulty_note(used: pd.DataFrame, epochs: pd.DataFrame, settings: Settings) -> str | None:
    """A warning, if the last finished day up to the study's found some of `used` faulty."""
    day, faulty = _known_faults(settings.out, settings.placement)
    if not (day and (places := day_places(day)) and is_same_network(places, places_of(epochs))):
        return None
    if not (names := sorted(set(faulty) & set(used["sensor"]))):
        return None
    return (
        f"This study counts {some_of(names, 8)} as working, but {day.day} found"
        f" {'them' if names[1:] else 'it'} faulty. Until the repair, the errors are larger than"
        f" given here. To plan for that, add --without-faulty {day.day}."
    )
