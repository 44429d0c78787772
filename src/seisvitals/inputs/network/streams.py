"""A day's channels, and which of them are the same instrument."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals.inputs.network.channels import ChannelCode, parse_channel_code, split_channel_id


class Stream(NamedTuple):
    """One channel over a day, at its fastest rate."""

    channel: str
    network: str
    station: str
    location: str
    channel_code: str
    code: ChannelCode
    rate: float
    recorded: sp.Spans
    axis_is_mapped: bool = False


def streams_of(channels: pd.DataFrame) -> list[Stream]:
    """One stream for each channel id, in the order of the ids."""
    rates, times = channels["rate"].to_numpy(), channels[["start_ns", "end_ns"]].to_numpy(np.int64)
    streams = []
    for channel, rows in sorted(channels.groupby("channel").indices.items()):
        codes = split_channel_id(channel)
        code, rate = parse_channel_code(codes[3]), float(rates[rows].max())
        streams.append(Stream(channel, *codes, code, rate, sp.union(times[rows])))
    return streams


def simultaneous(first: Stream, second: Stream) -> bool:
    """Whether they share most of the shorter one, as against a brief overlap at a change."""
    shared_s = sp.total_s(sp.intersection(first.recorded, second.recorded))
    return 2 * shared_s > min(sp.total_s(first.recorded), sp.total_s(second.recorded))


def split_instruments(streams: list[Stream]) -> list[list[Stream]]:
    """The streams that matched one table row, by instrument."""
    by_codes = defaultdict(list)
    for stream in streams:
        if not stream.axis_is_mapped:
            key = (stream.network, stream.station.casefold(), stream.location)
            by_codes[*key, stream.code.instrument].append(stream)
    instruments = []
    for group in by_codes.values():
        # EHZ beside HHZ is a short-period sensor beside a broadband one, not a second rate.
        short = [stream for stream in group if stream.code.is_short_period]
        broad = [stream for stream in group if stream.code.is_broadband]
        if any(a.code.axis == b.code.axis and simultaneous(a, b) for a in short for b in broad):
            instruments += [short, [stream for stream in group if not stream.code.is_short_period]]
        else:
            instruments.append(group)
    mapped = [stream for stream in streams if stream.axis_is_mapped]
    if mapped and len(instruments) == 1:
        return [instruments[0] + mapped]
    return [*instruments, mapped] if mapped else instruments


def slower_copies(instrument: list[Stream]) -> list[tuple[Stream, Stream]]:
    """Each stream that repeats an axis which is kept, with the stream that it repeats."""
    kept: dict[str, list[Stream]] = defaultdict(list)
    copies = []
    for stream in sorted(instrument, key=lambda stream: -stream.rate):
        faster = next((s for s in kept[stream.code.axis] if simultaneous(s, stream)), None)
        if faster:
            copies.append((stream, faster))
        else:
            kept[stream.code.axis].append(stream)
    return copies


def suffixes(instruments: list[list[Stream]]) -> list[str]:
    """For each instrument, the codes that tell it from the others at its station."""
    firsts = [max(group, key=lambda stream: stream.rate) for group in instruments]
    labels: list[tuple[str, ...]] = [() for _ in firsts]
    for codes in (
        [stream.location for stream in firsts],
        [stream.code.instrument for stream in firsts],
        [stream.station for stream in firsts],
        [stream.network for stream in firsts],
        [stream.code.band for stream in firsts],
        [str(number + 1) for number in range(len(firsts))],
    ):
        longer = [(*label, code or "--") for label, code in zip(labels, codes, strict=True)]
        if len(set(longer)) > len(set(labels)):
            labels = longer
    return [".".join(label) for label in labels]
