"""The catalogue's events that say where the next ones are expected."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals.coverage.placement import regions
from seisvitals.coverage.sensitivity import labels
from seisvitals.coverage.sensitivity.distance import positions_m
from seisvitals.coverage.sensitivity.filters import Filters, failed_tests
from seisvitals.inputs.settings.placement import Placement

_FEWEST_EVENTS = 200


def telling_events(
    events: pd.DataFrame, until: pd.Timestamp, sensors_m: Floats, given: Placement, path: Path
) -> tuple[Floats, str]:
    """The positions of the densest recent events, and how they were chosen."""
    if (past := events[events["time"] <= until]).empty:
        raise InputError(
            f"{path}: begins on {events['time'].iloc[0]:%F}, after {until:%F}. Give a later day"
            " with --on, or the sources with --sources."
        )
    box = given.catalogue_box.box() if given.catalogue_box else None
    tests = failed_tests(past, sensors_m, Filters(volume=box, max_location_error=np.inf))
    failed = pd.DataFrame({name: fails for name, _, fails in tests}, past.index)
    if failed.any(axis=1).all():
        raise InputError(
            f"{path}: every event is left out ({', '.join(failed.columns[failed.any()])}). Check"
            " placement.catalogue_box, or give the sources with --sources."
        )
    times = past["time"][~failed.any(axis=1)]
    is_recent = (times.iloc[-1] - times) / pd.Timedelta(days=1) <= given.catalogue_days
    first, last = times.tail(max(is_recent.sum(), _FEWEST_EVENTS)).iloc[[0, -1]]
    recent = past[past["time"].between(first, last)]
    failed = failed.loc[recent.index]
    # Automatic locations gather in false clusters, which no density would leave out.
    is_automatic = labels.marked(recent, labels.AUTOMATIC)[0]
    if given.prefer_reviewed and (~is_automatic & ~failed.any(axis=1)).sum() >= _FEWEST_EVENTS:
        failed["automatic"] = is_automatic
    kept = recent[~failed.any(axis=1)]
    about = (
        f"the densest {given.catalogue_share:.0%} of {len(kept):,} events from {first:%F} to"
        f" {last:%F}"
    )
    reasons = failed[failed.any(axis=1)].idxmax(axis=1).value_counts()
    if len(reasons):
        counts = ", ".join(f"{reason} {count:,}" for reason, count in reasons.items())
        about += f" (left out, by filter: {counts})"
    return regions.densest(positions_m(kept), given.catalogue_share), about
