"""A sensor's codes may change. Streams that follow one another are one sensor, and one axis."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seisvitals._core import spans as sp
from seisvitals.inputs.network.channels import instrument_type

_TRIADS = ("ENZ", "XYZ", "12Z", "123", "RTZ", "UVW")
# Where the names do not say which new axis continues which old one, these pairs are usual.
_USUAL_PAIRS = [{*pair} for pair in ("N1", "E2", "Z3", "EX", "NY", "X1", "Y2", "NR", "ET")]


class Change(NamedTuple):
    """The old codes end at `end_ns`, and the new ones begin at `start_ns`."""

    before: str
    after: str
    end_ns: int
    start_ns: int
    is_new_instrument: bool
    """Whether the codes say so. Other changes may hide a new instrument too."""
    is_only_in_table: bool = False
    """The table still has the old codes, and the day's waveforms only the new ones."""


def overlap_mostly(first: sp.Spans, second: sp.Spans) -> bool:
    """Whether they share most of the shorter one, as against a brief overlap at a change."""
    shared_s = sp.total_s(sp.intersection(first, second))
    return 2 * shared_s > min(sp.total_s(first), sp.total_s(second))


def follow_each_other(first: sp.Spans, second: sp.Spans) -> bool:
    """Whether one ends as the other begins. Two that trigger in turns all day do not count."""
    return not overlap_mostly(sp.hull(first), sp.hull(second))


def axis_successors(recorded: dict[str, sp.Spans]) -> dict[str, str]:
    """For each of an instrument's axes, its last name of the day: N and E may go on as 1 and 2."""
    pairs = [
        (old, new)
        for old in recorded
        for new in recorded
        if recorded[old][0, 0] < recorded[new][0, 0]
        and follow_each_other(recorded[old], recorded[new])
        and (len(recorded) == 2 or not any({old, new} <= {*triad} for triad in _TRIADS))
    ]
    pairs.sort(key=lambda pair: (recorded[pair[1]][0, 0] // (60 * sp.NS), _rank(*pair), pair))
    successors: dict[str, str] = {}
    for old, new in pairs:
        if old not in successors and new not in successors.values():
            successors[old] = new

    def last_name(axis: str) -> str:
        return last_name(successors[axis]) if axis in successors else axis

    return {axis: last_name(axis) for axis in recorded}


def _rank(old: str, new: str) -> int:
    return _USUAL_PAIRS.index({old, new}) if {old, new} in _USUAL_PAIRS else len(_USUAL_PAIRS)


def changes_of(axes: list[list[tuple[str, sp.Spans]]]) -> list[Change]:
    """The changes of codes in order of time, from each axis's channels and when each is read."""
    by_step = defaultdict(list)
    for streams in axes:
        if len(streams) < 2:
            continue
        spans = np.concatenate([spans for _, spans in streams])
        owners = np.repeat(np.arange(len(streams)), [len(spans) for _, spans in streams])
        counts: dict[tuple[str, str], int] = defaultdict(int)
        for old, new in pairwise(np.argsort(spans[:, 0], kind="stable").tolist()):
            before, after = streams[owners[old]][0], streams[owners[new]][0]
            if _identity(before) != _identity(after):
                counts[before, after] += 1
                step = (before[:-1], after[:-1], counts[before, after])
                by_step[step].append((before, after, spans.item(old, 1), spans.item(new, 0)))
    changes = []
    for steps in by_step.values():
        befores, afters, ends_ns, starts_ns = zip(*steps, strict=True)
        is_new = instrument_type(befores[0]) != instrument_type(afters[0])
        times_ns = min(ends_ns), max(starts_ns)
        changes.append(Change(_listed(befores), _listed(afters), *times_ns, is_new))
    return sorted(changes, key=lambda change: change.start_ns)


def _identity(channel: str) -> tuple[str, str, str]:
    """All of a channel's id but for a band letter that only follows the rate."""
    return channel.rpartition(".")[0].casefold(), instrument_type(channel), channel[-1:].upper()


def _listed(channels: tuple[str, ...]) -> str:
    """Such as XX.S1..EHE/EHN/EHZ."""
    first, *others = sorted(set(channels))
    return "/".join([first, *(channel.rpartition(".")[2] for channel in others)])
