"""Of several streams of one axis: which to read, and when."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from seisvitals._core import spans as sp
from seisvitals.inputs.network._succession import overlap_mostly

if TYPE_CHECKING:
    from seisvitals.inputs.network.streams import Stream

# A stream with this share of the axis's time covers it. Its gaps are then too few to be a fault.
_COVERING_SHARE = 0.95


class Choice(NamedTuple):
    """Each stream here has one rate. One that is read has only the time for which it is read."""

    read: list[Stream]
    copies: list[tuple[Stream, Stream]]
    """Each stream that is left out, and the one that is read in its place."""


def choose_streams(streams: list[Stream], *, prefer_fastest: bool = False) -> Choice:
    """The fastest stream that covers the time. If none does, the fastest at each moment."""
    candidates = sorted(
        (single for stream in streams for single in stream.at_each_rate()),
        key=lambda stream: (-stream.rate, -sp.total_s(stream.recorded), stream.channel),
    )
    if len(candidates) == 1:
        return Choice(candidates, [])
    enough_s = _COVERING_SHARE * sp.total_s(sp.union(*(stream.recorded for stream in streams)))
    if not prefer_fastest:
        candidates.sort(key=lambda stream: sp.total_s(stream.recorded) < enough_s)
    choice, covered = Choice([], []), sp.NOTHING
    for stream in candidates:
        rest = sp.difference(stream.recorded, covered)
        beside = next((r for r in choice.read if overlap_mostly(r.recorded, stream.recorded)), None)
        is_needless = prefer_fastest or sp.total_s(covered) >= enough_s
        if choice.read and (not len(rest) or (beside and is_needless)):
            choice.copies.append((stream, beside or choice.read[0]))
        else:
            choice.read.append(stream._replace(recorded=rest))
            covered = sp.union(covered, rest)
    return choice
