"""Matching one day's waveform channels to the sensors of the table."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.spans import Spans
from seisvitals.inputs.network._choice import Choice, choose_streams
from seisvitals.inputs.network._succession import Change, changes_of
from seisvitals.inputs.network._table_changes import (
    changes_of_kind,
    find_successors,
    unlisted_change,
)
from seisvitals.inputs.network.channels import why_not_ground_motion
from seisvitals.inputs.network.mapping import ChannelMapping
from seisvitals.inputs.network.roster import Entry, Roster, is_of_kind, not_installed
from seisvitals.inputs.network.streams import (
    Stream,
    _by_axis,
    _latest_streams,
    split_instruments,
    streams_of,
    suffixes,
)


@dataclass(frozen=True)
class Match:
    """Every channel is in exactly one of `axes`, `unknown` and `ignored`.

    `sensors` (sensor, x, y, z, kind, start_ns, end_ns) has every sensor installed during the day,
    with or without data. In `axes` (channel, sensor, axis), channels that follow one another may
    share an axis. On a day when codes changed, `sensors` also has `changes`: for each sensor a
    list of records with the fields of `Change`.
    """

    sensors: pd.DataFrame
    axes: pd.DataFrame
    unknown: list[str]
    unknown_reasons: dict[str, str]
    ignored: list[str]
    ignored_reasons: dict[str, str]
    read_only: dict[tuple[str, float], Spans] = field(default_factory=dict)
    """By channel and rate: when to read it, where another stream serves for some of its time."""


def match_channels(
    epochs: pd.DataFrame,
    channels: pd.DataFrame,
    start_ns: int,
    end_ns: int,
    mapping: Mapping[str, str] | None = None,
    prefer_fastest: bool = False,
) -> Match:
    """Match `channels` (channel, rate, start_ns, end_ns: a row a piece) to the day's epochs.

    `mapping` sends a station code, a channel id or a glob of one to "sensor" or "sensor:axis".
    With `prefer_fastest`, an axis's fastest stream is read even if a slower one covers more.
    """
    streams = streams_of(channels)
    roster = Roster(epochs, start_ns, end_ns, (stream.station for stream in streams))
    installed = _installed(roster.entries)
    by_sensor, unknown, ignored, strays = _assign(
        streams, roster, ChannelMapping(mapping or {}, roster), installed
    )
    table_changes = changes_of_kind(roster.entries)
    for name, successors in find_successors(strays, by_sensor, roster).items():
        if not by_sensor[name]:
            table_changes[name] = [unlisted_change(installed[name], successors[0], roster)]
        by_sensor[name] += successors
        for stream in successors:
            del unknown[stream.channel]
    sensors, axes, changes = [], set[tuple[str, str, str]](), {}
    read_only: dict[tuple[str, float], Spans] = {}
    taken = set(installed)
    for name, entry in installed.items():
        instruments = split_instruments(by_sensor[name])
        if not instruments:
            sensors.append(entry)
        for sensor, instrument in zip(
            _as_sensors(entry, instruments, taken), instruments, strict=True
        ):
            sensors.append(sensor)
            choices = [
                choose_streams(axis, prefer_fastest=prefer_fastest) for axis in _by_axis(instrument)
            ]
            for choice in choices:
                ignored |= _repeats(sensor.sensor, choice)
                read_only |= _limits(choice)
                axes |= {(sensor.sensor, read.code.axis, read.channel) for read in choice.read}
            times = [[(read.channel, read.recorded) for read in one.read] for one in choices]
            changes[sensor.sensor] = changes_of(times) or table_changes.get(name, [])
    return Match(
        _sensor_frame(sorted(sensors), changes),
        _axis_frame(sorted(axes)),
        sorted(unknown),
        unknown,
        sorted(ignored),
        ignored,
        read_only,
    )


def _installed(entries: list[Entry]) -> dict[str, Entry]:
    """Each active sensor at the place where it spent longest, over all its part of the day."""
    stays = defaultdict(list)
    for entry in entries:
        if entry.start_ns < entry.end_ns:
            stays[entry.sensor].append(entry)
    return {
        name: group[0]
        if len(group) == 1
        else max(group, key=lambda entry: entry.end_ns - entry.start_ns)._replace(
            start_ns=min(entry.start_ns for entry in group),
            end_ns=max(entry.end_ns for entry in group),
        )
        for name, group in stays.items()
    }


def _assign(
    streams: list[Stream], roster: Roster, mapping: ChannelMapping, installed: dict[str, Entry]
) -> tuple[dict[str, list[Stream]], dict[str, str], dict[str, str], list[Stream]]:
    """Each sensor's streams, why others are unknown or ignored, and those that fit no row."""
    by_sensor = defaultdict(list)
    unknown, ignored, strays = {}, {}, []
    for stream in streams:
        sensor, axis = mapping.find(stream) or (None, None)
        # The user's word that a channel is an axis outweighs its code.
        reason = why_not_ground_motion("" if axis else stream.channel_code, stream.rate)
        if reason:
            ignored[stream.channel] = reason
            continue
        if axis:
            stream = stream._replace(code=stream.code._replace(axis=axis), axis_is_mapped=True)
        if sensor is None:
            sensor, reason = roster.find(stream)
        if sensor in installed:
            by_sensor[sensor].append(stream)
        else:
            unknown[stream.channel] = reason or not_installed(str(sensor))
            strays += [stream] if sensor is None else []
    return by_sensor, unknown, ignored, strays


def _as_sensors(entry: Entry, instruments: list[list[Stream]], taken: set[str]) -> list[Entry]:
    """A sensor for each instrument that matched the row. New names are added to `taken`."""
    if len(instruments) <= 1:
        return [entry if entry.kind else entry._replace(kind=_kind(one)) for one in instruments]
    # The row's one kind cannot describe both a geophone and an accelerometer.
    mixed = len({_kind(instrument) for instrument in instruments}) > 1
    sensors = []
    for instrument, suffix in zip(instruments, suffixes(instruments), strict=True):
        name = f"{entry.sensor}.{suffix}"
        while name in taken:
            name += "+"
        taken.add(name)
        keeps_kind = entry.kind and (not mixed or is_of_kind(instrument[0], entry.kind))
        kind = entry.kind if keeps_kind else _kind(instrument) or entry.kind
        sensors.append(entry._replace(sensor=name, kind=kind))
    return sensors


def _kind(instrument: list[Stream]) -> str:
    return max(stream.code.kind for stream in _latest_streams(instrument))


def _repeats(sensor: str, choice: Choice) -> dict[str, str]:
    """Why a channel is not read at any of its rates."""
    reasons = {}
    for copy, kept in choice.copies:
        if copy.rate == kept.rate and (copy.axis_is_mapped or kept.axis_is_mapped):
            raise InputError(
                f"waveforms.mapping makes both '{kept.channel}' and '{copy.channel}' the axis "
                f"{copy.code.axis} of '{sensor}'. Give each channel its own sensor or axis."
            )
        if all(copy.channel != read.channel for read in choice.read):
            why = ", which covers more of the time" if kept.rate < copy.rate else ""
            reasons[copy.channel] = (
                f"the same axis is read from {kept.channel} at {kept.rate:g} Hz{why}"
            )
    return reasons


def _limits(choice: Choice) -> dict[tuple[str, float], Spans]:
    """The first stream is read whole, and the others where it is absent."""
    left_out = {(copy.channel, copy.rate): copy.recorded[:0] for copy, _ in choice.copies}
    return left_out | {(read.channel, read.rate): read.recorded for read in choice.read[1:]}


def _sensor_frame(sensors: list[Entry], changes: dict[str, list[Change]]) -> pd.DataFrame:
    types = {"sensor": str, "x": float, "y": float, "z": float, "kind": str}
    frame = pd.DataFrame(
        {
            name: np.array([getattr(sensor, name) for sensor in sensors], dtype)
            for name, dtype in (types | {"start_ns": np.int64, "end_ns": np.int64}).items()
        }
    )
    if any(changes.values()):
        records = [[one._asdict() for one in changes.get(name, [])] for name in frame["sensor"]]
        frame["changes"] = pd.Series(records, dtype=object)
    return frame


def _axis_frame(axes: list[tuple[str, str, str]]) -> pd.DataFrame:
    sensor, axis, channel = np.array(axes, str).reshape(-1, 3).T
    return pd.DataFrame({"channel": channel, "sensor": sensor, "axis": axis})
