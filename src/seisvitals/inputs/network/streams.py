"""A day's channels, and which of them are the same instrument."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals.inputs.network._choice import choose_streams
from seisvitals.inputs.network._succession import axis_successors, follow_each_other, overlap_mostly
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
    by_rate: tuple[tuple[float, sp.Spans], ...] = ()
    """When it ran at each rate, if it had several."""

    def at_each_rate(self) -> list["Stream"]:
        parts = [
            self._replace(rate=rate, recorded=spans, by_rate=()) for rate, spans in self.by_rate
        ]
        return parts or [self]


def streams_of(channels: pd.DataFrame) -> list[Stream]:
    """One stream for each channel id, in the order of the ids."""
    rates, times = channels["rate"].to_numpy(), channels[["start_ns", "end_ns"]].to_numpy(np.int64)
    streams = []
    for channel, rows in sorted(channels.groupby("channel").indices.items()):
        codes = split_channel_id(channel)
        code, rate = parse_channel_code(codes[3]), float(rates[rows].max())
        stream = Stream(channel, *codes, code, rate, sp.union(times[rows]))
        if len(distinct := np.unique(rates[rows]).tolist()) > 1:
            by_rate = ((one, sp.union(times[rows[rates[rows] == one]])) for one in distinct)
            stream = stream._replace(by_rate=tuple(by_rate))
        streams.append(stream)
    return streams


def simultaneous(first: Stream, second: Stream) -> bool:
    """Whether they share most of the shorter one, as against a brief overlap at a change."""
    return overlap_mostly(first.recorded, second.recorded)


def _time_recorded(streams: list[Stream]) -> sp.Spans:
    return sp.union(*(stream.recorded for stream in streams))


def by_codes(streams: list[Stream]) -> list[list[Stream]]:
    """Together, the streams that differ only in their band and axis."""
    groups = defaultdict(list)
    for stream in streams:
        place = (stream.network, stream.station.casefold(), stream.location)
        groups[*place, stream.code.instrument].append(stream)
    return list(groups.values())


def split_instruments(streams: list[Stream]) -> list[list[Stream]]:
    """The streams that matched one table row, by instrument. One that replaces another joins it."""
    instruments = []
    for group in by_codes([stream for stream in streams if not stream.axis_is_mapped]):
        # EHZ beside HHZ is a short-period sensor beside a broadband one, not a second rate.
        short = [stream for stream in group if stream.code.is_short_period]
        broad = [stream for stream in group if stream.code.is_broadband]
        if any(a.code.axis == b.code.axis and simultaneous(a, b) for a in short for b in broad):
            instruments += [short, [stream for stream in group if not stream.code.is_short_period]]
        else:
            instruments.append(group)
    instruments = [_with_last_axis_names(chain) for chain in _chains(instruments)]
    mapped = [stream for stream in streams if stream.axis_is_mapped]
    if mapped and len(instruments) == 1:
        return [instruments[0] + mapped]
    return [*instruments, mapped] if mapped else instruments


def _chains(groups: list[list[Stream]]) -> list[list[Stream]]:
    """Join each group to the most similar of the earlier ones that it takes over from."""
    if len(groups) < 2 or not all(len(_time_recorded(group)) for group in groups):
        return groups
    chains: list[list[Stream]] = []
    for group in sorted(groups, key=lambda group: _time_recorded(group)[0, 0]):
        earlier = [chain for chain in chains if _continues(chain, group)]
        if earlier:
            max(earlier, key=lambda chain: _likeness(chain[-1], group[0])).extend(group)
        else:
            chains.append(list(group))
    return chains


def _continues(chain: list[Stream], group: list[Stream]) -> bool:
    times = _time_recorded(chain), _time_recorded(group)
    if (chain[-1].code.instrument == "N") != (group[0].code.instrument == "N"):
        # An accelerometer that triggers once, after the geophone's last record, replaces nothing.
        first, second = map(sp.hull, times)
        pause_s = (second.item(0) - first.item(1)) / sp.NS
        return follow_each_other(*times) and pause_s < min(map(sp.total_s, (first, second)))
    # The codes of one instrument may also change, and change back.
    is_same_type = chain[-1].code.instrument == group[0].code.instrument
    return follow_each_other(*times) or (is_same_type and not overlap_mostly(*times))


def _likeness(first: Stream, second: Stream) -> tuple[bool, bool, bool]:
    return (
        first.code.instrument == second.code.instrument,
        first.location == second.location,
        first.code.band == second.code.band,
    )


def _with_last_axis_names(instrument: list[Stream]) -> list[Stream]:
    recorded = {
        axis: _time_recorded([stream for stream in instrument if stream.code.axis == axis])
        for axis in {stream.code.axis for stream in instrument}
    }
    names = axis_successors({axis: spans for axis, spans in recorded.items() if len(spans)})
    return [
        stream._replace(code=stream.code._replace(axis=names.get(axis := stream.code.axis, axis)))
        for stream in instrument
    ]


def slower_copies(instrument: list[Stream]) -> list[tuple[Stream, Stream]]:
    """Each stream that repeats an axis which is kept, with the stream that it repeats."""
    return [copy for axis in _by_axis(instrument) for copy in choose_streams(axis).copies]


def _by_axis(instrument: list[Stream]) -> list[list[Stream]]:
    axes = defaultdict(list)
    for stream in instrument:
        axes[stream.code.axis].append(stream)
    return list(axes.values())


def _latest_streams(instrument: list[Stream]) -> list[Stream]:
    """Those with the codes that the instrument had last."""
    return max(by_codes(instrument), key=lambda group: _time_recorded(group).max(initial=0))


def suffixes(instruments: list[list[Stream]]) -> list[str]:
    """For each instrument, the codes that tell it from the others at its station."""
    firsts = [max(_latest_streams(group), key=lambda stream: stream.rate) for group in instruments]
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
