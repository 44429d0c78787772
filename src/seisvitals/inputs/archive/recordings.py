"""One waveform file by itself, with no sensor table: each channel's unbroken recordings."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.errors import InputError
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Located, Run, join_runs

_BRIDGED_NS = NS


class Recording:
    """Runs with under a second between them. One NaN sample stands for each of those gaps."""

    def __init__(self, runs: list[Run], reader: SampleReader, origin_ns: int) -> None:
        self._runs, self._reader, self._origin_ns = runs, reader, origin_ns
        self._firsts = [0, *accumulate(len(run) + 1 for run in runs)]
        self.rate_hz, self.size = runs[0].rate, self._firsts.pop() - 1

    def read(self, first: int, stop: int) -> Floats:
        samples = np.full(stop - first, np.nan)
        for k in range(bisect_right(self._firsts, first) - 1, bisect_right(self._firsts, stop)):
            run, at = self._runs[k], self._firsts[k]
            begin, end = max(first, at), min(stop, at + len(run))
            if begin < end:
                samples[begin - first : end - first] = self._reader.read(run, begin - at, end - at)
        return samples

    def time_s(self, index: int) -> float:
        """Since the channel's first sample in the file."""
        k = bisect_right(self._firsts, index) - 1
        return (self._runs[k].time_ns(index - self._firsts[k]) - self._origin_ns) / NS


@dataclass(frozen=True)
class WaveformFile:
    channels: dict[str, list[Recording]]
    problems: dict[int, str]
    """Not empty if part of the file is damaged, which may only show as it is read."""


@contextmanager
def open_waveforms(path: Path) -> Iterator[WaveformFile]:
    if not path.is_file():
        trouble = "this is not a file" if path.exists() else "there is no such file"
        raise InputError(f"{path}: {trouble}. Give one waveform file, such as miniSEED or SAC.")
    contents = read_headers(path)
    if not contents.pieces:
        reason = (contents.reason or "it has no samples").rstrip(".")
        raise InputError(f"{path}: {reason}. Give a waveform file, such as miniSEED or SAC.")
    pieces = defaultdict(list)
    for piece in contents.pieces:
        pieces[piece.channel].append(Located(0, piece.offset, piece.size, *piece[:5]))
    with closing(SampleReader({0: (path, contents.format)}, pieces)) as reader:
        if contents.status == "damaged":
            reader.problems[0] = contents.reason
        channels = {
            name: _recordings(join_runs(parts)[0], reader) for name, parts in pieces.items()
        }
        yield WaveformFile(dict(sorted(channels.items())), reader.problems)


def _recordings(runs: list[Run], reader: SampleReader) -> list[Recording]:
    groups = [[runs[0]]]
    for run in runs[1:]:
        last = groups[-1][-1]
        if run.rate == last.rate and run.start_ns - last.end_ns < _BRIDGED_NS:
            groups[-1].append(run)
        else:
            groups.append([run])
    return [Recording(group, reader, runs[0].start_ns) for group in groups]
