"""Joining one axis's pieces into runs: the union of what was recorded, each sample once."""

from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

from seisvitals._core.spans import NS
from seisvitals.inputs.archive.pieces import nominal_rate

# Two neighbours that each jitter by under half a sample differ by under one; a lost sample is one.
JITTER_SAMPLES = 0.95


class Located(NamedTuple):
    """A piece, with the number of its file."""

    file: int
    offset: int
    size: int
    channel: str
    start_ns: int
    end_ns: int
    rate: float
    samples: int


@dataclass(slots=True)
class Run:
    """Samples without a gap at one rate. Each piece keeps its own clock, so drift adds no error."""

    rate: float
    start_ns: int = 0
    end_ns: int = 0
    pieces: list[Located] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    firsts: list[int] = field(default_factory=lambda: [0])
    times_ns: list[int] = field(default_factory=list)
    spares: list[Located] = field(default_factory=list)
    """Pieces that repeat part of the run, and may hold what its own pieces lack."""

    def __len__(self) -> int:
        return self.firsts[-1]

    def append(self, piece: Located, skip: int) -> None:
        self.pieces.append(piece)
        self.skipped.append(skip)
        self.firsts.append(self.firsts[-1] + piece.samples - skip)
        self.times_ns.append(piece.start_ns + (skip and round(skip * _period_ns(piece))))
        self.start_ns, self.end_ns = self.times_ns[0], piece.end_ns

    def time_ns(self, index: int) -> int:
        k = min(max(bisect_right(self.firsts, index) - 1, 0), len(self.pieces) - 1)
        return self.times_ns[k] + round((index - self.firsts[k]) * _period_ns(self.pieces[k]))

    def index(self, time_ns: int) -> int:
        """The first sample at or after the time, held within the run."""
        k = max(bisect_right(self.times_ns, time_ns) - 1, 0)
        steps = ceil((time_ns - self.times_ns[k]) / _period_ns(self.pieces[k]) - 1e-3)
        return min(max(self.firsts[k] + steps, 0), self.firsts[k + 1])

    def parts(self, first: int, stop: int) -> Iterator[tuple[Located, int, int]]:
        """The pieces that hold samples [first, stop), and which of their own samples those are."""
        k = bisect_right(self.firsts, first) - 1
        while k < len(self.pieces) and self.firsts[k] < stop:
            shift = self.skipped[k] - self.firsts[k]
            begin, end = max(first, self.firsts[k]), min(stop, self.firsts[k + 1])
            yield self.pieces[k], begin + shift, end + shift
            k += 1


def join_runs(pieces: Iterable[Located]) -> tuple[list[Run], list[int]]:
    """The runs in order of time, and the times at which an overlap begins."""
    runs: list[Run] = []
    overlaps: list[int] = []
    open_ends: list[int] = []
    for piece in sorted(pieces, key=lambda piece: (piece.start_ns, -piece.end_ns, piece.file)):
        rate, period = nominal_rate(piece.rate), NS / piece.rate
        slack = JITTER_SAMPLES * period
        early = runs[-1].end_ns - piece.start_ns if runs else -2 * period
        # A long duplicate comes as many pieces, but is one overlap.
        del open_ends[: bisect_right(open_ends, piece.start_ns - round(slack))]
        if open_ends and open_ends[0] - piece.start_ns < slack:
            del open_ends[0]
        elif early >= slack:
            overlaps.append(piece.start_ns)
        insort(open_ends, piece.end_ns)
        skip = round(early / _period_ns(piece)) if early >= slack else 0
        if skip and rate == runs[-1].rate:
            runs[-1].spares.append(piece)
        if skip >= piece.samples:
            continue
        if early <= -slack or rate != runs[-1].rate or _is_another_instrument(runs[-1], piece):
            runs.append(Run(rate))
        runs[-1].append(piece, skip)
    return runs, overlaps


def _is_another_instrument(run: Run, piece: Located) -> bool:
    """Its counts are not the old one's, and the step between them must not trigger."""
    old, new = run.pieces[-1].channel, piece.channel
    return old != new and old.rpartition(".")[2][:2] != new.rpartition(".")[2][:2]


def _period_ns(piece: Located) -> float:
    return (piece.end_ns - piece.start_ns) / piece.samples
