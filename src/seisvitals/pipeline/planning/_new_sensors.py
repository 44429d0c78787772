"""A sensor that joins the table without a start date did not fail on all the days before."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from seisvitals.inputs.network.identity import places_of, share_a_sensor
from seisvitals.inputs.network.matching import match_channels
from seisvitals.inputs.tables.sensors import SensorTable
from seisvitals.pipeline.planning._archive_days import ArchiveDays
from seisvitals.pipeline.planning.recipes import recorded_table
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import read_provenance

ANY_RATE_HZ = 100.0


def date_new_sensors(
    table: SensorTable,
    stored: list[DayPaths],
    archive: ArchiveDays,
    wild_days: Collection[dt.date],
    mapping: Mapping[str, str],
) -> SensorTable:
    """A sensor is new if the first finished day did not have it as always active.

    It starts at its first sample, or after the last finished day if that is sooner. Each day
    records its table, so the date outlasts both the raw data and `work/`.
    """
    epochs = table.epochs
    is_undated = epochs["start"].isna()
    if not is_undated.any() or not (earliest := _recorded(stored)):
        return table
    first = earliest[1]
    is_new = is_undated & ~epochs["sensor"].isin(first["sensor"][first["start"].isna()])
    if not is_new.any() or not share_a_sensor(places_of(first), places_of(epochs)):
        return table
    last_day, last = _recorded(stored[::-1]) or earliest
    first_days = _first_days(epochs, archive, wild_days, mapping)
    starts, notes = epochs["start"].copy(), []
    for row, sensor in epochs["sensor"][is_new].items():
        known = last["start"][last["sensor"] == sensor].dropna()
        # A new name in an old place is the old sensor, and keeps its past.
        if known.empty and _is_renamed(epochs.loc[row], first, epochs):
            continue
        start_ns = known.min().value if len(known) else archive.calendar.interval_ns(last_day)[1]
        why = "as on earlier runs" if len(known) else "the end of the last finished day"
        if sensor in first_days:
            day, channels = first_days[sensor]
            day_start_ns = archive.calendar.interval_ns(day)[0]
            if known.empty or day_start_ns < start_ns:
                pieces = archive.pieces(day)
                heard_ns = int(pieces["start_ns"][pieces["channel"].isin(channels)].min())
                if known.empty or heard_ns <= start_ns:
                    start_ns, why = heard_ns, "its first data"
        end = epochs["end"][row]
        if pd.isna(end) or start_ns < end.value:
            starts[row] = start = pd.Timestamp(start_ns)
            notes.append(
                f"{sensor} is new and has no start date, so it is taken as installed on"
                f" {start:%Y-%m-%d at %H:%M} UTC ({why}). To change that, give it a start."
            )
    return replace(table, epochs=epochs.assign(start=starts), notes=[*table.notes, *notes])


def _recorded(days: list[DayPaths]) -> tuple[dt.date, pd.DataFrame] | None:
    """The first of these days that is finished, and its table."""
    for paths in days:
        if record := read_provenance(paths):
            return dt.date.fromisoformat(paths.day), recorded_table(record.recipes).epochs
    return None


def _is_renamed(sensor: pd.Series, earlier: pd.DataFrame, epochs: pd.DataFrame) -> bool:
    dropped = earlier[~earlier["sensor"].isin(epochs["sensor"])]
    offsets_m = dropped[["x", "y", "z"]].to_numpy(float) - sensor[["x", "y", "z"]].to_numpy(float)
    return bool((np.linalg.norm(offsets_m, axis=1) < 1).any())


def _first_days(
    epochs: pd.DataFrame,
    archive: ArchiveDays,
    wild_days: Collection[dt.date],
    mapping: Mapping[str, str],
) -> dict[str, tuple[dt.date, list[str]]]:
    """The first day on which each sensor has data, and its channels then."""
    first_days: dict[str, tuple[dt.date, list[str]]] = {}
    seen: set[str] = set()
    for day, summary in archive.summaries.items():
        if day in wild_days or summary.channels <= seen:
            continue
        seen |= summary.channels
        rates = dict.fromkeys(summary.channels, ANY_RATE_HZ)
        owners = sensors_of(rates, epochs, archive.calendar.interval_ns(day), mapping)
        for sensor in set(owners.values()):
            # A row with two instruments gives sensors such as S1.HH and S1.HN.
            for name in (sensor, sensor.rpartition(".")[0]):
                first_days.setdefault(name, (day, [c for c in owners if owners[c] == sensor]))
    return first_days


def sensors_of(
    rates: Mapping[str, float],
    epochs: pd.DataFrame,
    interval_ns: tuple[int, int],
    mapping: Mapping[str, str],
) -> dict[str, str]:
    """The sensor of each channel, if it were recorded all through the interval."""
    start_ns, end_ns = interval_ns
    channels = pd.DataFrame(sorted(rates.items()), columns=["channel", "rate"])
    channels = channels.assign(start_ns=start_ns, end_ns=end_ns, samples=1)
    axes = match_channels(epochs, channels, start_ns, end_ns, mapping).axes
    return dict(zip(axes["channel"], axes["sensor"], strict=True))
