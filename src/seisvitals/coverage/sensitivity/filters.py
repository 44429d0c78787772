"""Choosing the events that tell of the network's sensitivity, and counting those left out."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.box import Box
from seisvitals._core.errors import InputError
from seisvitals._core.phrases import count_of, some_of
from seisvitals.coverage.sensitivity import labels
from seisvitals.coverage.sensitivity._outages import in_outage
from seisvitals.coverage.sensitivity.distance import event_distance_m, positions_m
from seisvitals.coverage.sensitivity.extent import plausible_box

FEW_SENSORS = "too few sensors active"
# Those that run only when a setting asks for them.
CHOSEN_FILTERS = ("time", "volume", "keep", "drop", "few sensors used")
_ERROR_MEDIANS = 10
_Test = tuple[str, str, Flags]


@dataclass(frozen=True)
class Filters:
    """A `max_location_error` of None is left to the data, and an infinite one keeps all."""

    start: dt.date | None = None
    end: dt.date | None = None
    volume: Box | None = None
    drop_blasts: bool = True
    drop_rejected: bool = True
    drop_wild: bool = True
    max_location_error: float | None = None
    min_sensors_used: int | None = None
    keep: Mapping[str, list[str]] = field(default_factory=dict)
    drop: Mapping[str, list[str]] = field(default_factory=dict)
    outages: pd.DataFrame | None = None


def select_events(
    events: pd.DataFrame, epochs: pd.DataFrame, rank: int, filters: Filters
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events that pass, with their `distance_m`, and a row for each filter in the order in
    which they ran: its name, its rule, and how many it removed and left."""
    distance_m = event_distance_m(events, epochs, rank)
    too_few = FEW_SENSORS, f"fewer than {rank} at the event's time", np.isinf(distance_m)
    is_kept, rows = np.ones(len(events), bool), []
    for name, rule, fails in (*failed_tests(events, positions_m(epochs), filters), too_few):
        rows.append((name, rule, int(np.sum(is_kept & fails)), int(np.sum(is_kept & ~fails))))
        is_kept &= ~fails
    kept = events.assign(distance_m=distance_m)[is_kept].reset_index(drop=True)
    return kept, pd.DataFrame(rows, columns=["filter", "rule", "removed", "left"])


def failed_tests(events: pd.DataFrame, sensors_m: Floats, filters: Filters) -> list[_Test]:
    """Each filter's name, its rule, and the events that fail it."""
    tests = [test for each in (_by_place, _by_label, _by_quality) for test in each(events, filters)]
    is_kept = np.ones(len(events), bool)
    for _, _, fails in tests:
        is_kept &= ~fails
    if filters.drop_wild and is_kept.any():
        points = positions_m(events)
        box = plausible_box(points[is_kept], sensors_m)
        tests.append(("wild location", f"outside {_described(box)}", ~box.holds(points)))
    return tests


def _by_place(events: pd.DataFrame, filters: Filters) -> Iterator[_Test]:
    if filters.start or filters.end:
        days = events["time"].to_numpy().astype("datetime64[D]")
        first, last = (np.datetime64(day, "D") for day in (filters.start, filters.end))
        rule = f"outside {filters.start or 'the start'} to {filters.end or 'the end'}"
        yield "time", rule, (days < first) | (days > last)
    if filters.outages is not None and len(filters.outages):
        rule = f"within {count_of(len(filters.outages), 'outage')} of the whole system"
        yield "outage", rule, in_outage(filters.outages, events["time"])
    if filters.volume is not None:
        rule = f"outside {_described(filters.volume)}"
        yield "volume", rule, ~filters.volume.holds(positions_m(events))


def _by_label(events: pd.DataFrame, filters: Filters) -> Iterator[_Test]:
    for name, mark, is_on in (
        ("blast", labels.BLAST, filters.drop_blasts),
        ("rejected", labels.REJECTED, filters.drop_rejected),
    ):
        if is_on:
            fails, columns = labels.marked(events, mark)
            rule = f"marked so in {some_of(map(repr, columns))}"
            yield name, rule if columns else "no column says", fails
    for key, choices in (("keep", filters.keep), ("drop", filters.drop)):
        for header, values in choices.items():
            column = _column(events, header, key)
            matches = labels.has_value(column, values)
            if key == "keep" and not matches.any():
                raise InputError(
                    f"no event has {some_of(values)} in '{column.name}', which holds "
                    f"{some_of(column.dropna().unique())}. Correct sensitivity.keep."
                )
            rule = f"'{column.name}' is {'not ' * (key == 'keep')}{' or '.join(values)}"
            yield key, rule, ~matches if key == "keep" else matches


def _by_quality(events: pd.DataFrame, filters: Filters) -> Iterator[_Test]:
    limit, column = filters.max_location_error, labels.location_error_column(events)
    if column is None and limit is None:
        yield "poor location", "no column gives a location error", np.zeros(len(events), bool)
    elif limit != np.inf:
        if column is None:
            raise _no_column(events, "a location error or residual", "max_location_error")
        errors = events[column].to_numpy(float, na_value=np.nan)
        if limit is None:
            limit = (
                _ERROR_MEDIANS * float(np.median(errors[errors > 0])) if (errors > 0).any() else 0
            )
        yield "poor location", f"'{column}' is above {limit:.4g}", errors > limit
    if least := filters.min_sensors_used:
        if (column := labels.sensors_used_column(events)) is None:
            raise _no_column(events, "the number of sensors used", "min_sensors_used")
        used = events[column].to_numpy(float, na_value=np.nan)
        yield "few sensors used", f"'{column}' is below {least}", used < least


def _column(events: pd.DataFrame, header: str, key: str) -> pd.Series:
    for column in labels.other_columns(events):
        if labels.words(column) == labels.words(header):
            return events[column]
    raise _no_column(events, f"'{header}'", key)


def _no_column(events: pd.DataFrame, what: str, key: str) -> InputError:
    others = some_of(map(repr, labels.other_columns(events)), 40) or "none"
    return InputError(
        f"no column holds {what}, which sensitivity.{key} needs. Change that setting or the "
        f"header. The other columns are: {others}."
    )


def _described(box: Box) -> str:
    ranges = zip("xyz", box.low, box.high, strict=True)
    return ", ".join(
        f"{name} {low:.0f} to {high:.0f} m".replace("inf", "∞")
        for name, low, high in ranges
        if np.isfinite([low, high]).any()
    )
