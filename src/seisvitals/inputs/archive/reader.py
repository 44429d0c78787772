"""Samples from the archive by position in a run, with a bounded cache of decoded bytes."""

from collections import OrderedDict, defaultdict
from collections.abc import Collection, Mapping
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.spans import NS, runs_of
from seisvitals.inputs.archive import miniseed, other_formats
from seisvitals.inputs.archive._calibrations import blank_calibrations
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive.compression import open_unpacked
from seisvitals.inputs.archive.pieces import UNDECODABLE, Decoded, sample_span_ns
from seisvitals.inputs.archive.runs import Located, Run
from seisvitals.inputs.archive.timing import Qualities, timing_qualities

CACHE_BYTES = 128 << 20
_OPEN_FILES = 32
_SHORTEST_HOLE = 16


def _is_fill(samples: NDArray[np.number]) -> NDArray[np.bool_]:
    return np.asarray((samples == 0) | np.isnan(samples) | (samples == -(2.0**31)))


class _Chunk(NamedTuple):
    traces: dict[str, list[Decoded]]
    size: int
    end_ns: int
    """Roughly, if its channels differ in rate."""


class SampleReader:
    """What cannot be decoded reads as NaN, and `problems` says why, by file number.

    With `skips_calibrations` so do flagged calibrations, and `calibrations` has those met so far.
    """

    def __init__(
        self,
        files: Mapping[int, tuple[Path, str]],
        channels: Collection[str],
        skips_calibrations: bool = False,
    ) -> None:
        self._skips_calibrations = skips_calibrations
        self.calibrations: set[tuple[str, int, int]] = set()
        self._files = files
        self._channels = set(channels)
        self._chunks: OrderedDict[tuple[int, int], _Chunk] = OrderedDict()
        self._cached_bytes = 0
        self._streams: OrderedDict[int, BufferedIOBase] = OrderedDict()
        self._seen: set[tuple[int, int]] = set()
        self.problems: dict[int, str] = {}
        self._qualities: Qualities = []
        self._read_until_ns: float = -np.inf

    @property
    def timing(self) -> dict[str, list[tuple[int, int, int]]]:
        """By channel and minute: a time within it, its records' sum of qualities, and their number.

        Records past the last sample that was asked for are the next day's, and are left out.
        """
        by_channel = defaultdict(list)
        for channel, minute_ns, total, records in self._qualities:
            if minute_ns <= self._read_until_ns:
                by_channel[channel].append((minute_ns + NS, total, records))
        return by_channel

    def read(self, run: Run, first: int, stop: int) -> NDArray[np.float64]:
        self._read_into(samples := np.empty(stop - first), run, first)
        return samples

    def read_whole(self, sources: list[Located | Run], sizes: list[int]) -> NDArray[np.float64]:
        """End to end."""
        samples, at = np.empty(sum(sizes)), 0
        for source, size in zip(sources, sizes, strict=True):
            if isinstance(source, Run):
                self._read_into(samples[at : at + size], source, 0)
            else:
                samples[at : at + size] = self._piece(source)
                if self._qualities:
                    self._read_until_ns = max(self._read_until_ns, source.end_ns - 1)
            at += size
        return samples

    def forget_before(self, time_ns: int) -> None:
        """Only a hint. Memory that is soon used again is still in the processor's cache."""
        for key in [key for key, chunk in self._chunks.items() if chunk.end_ns < time_ns]:
            self._cached_bytes -= self._chunks.pop(key).size

    def close(self) -> None:
        while self._streams:
            self._streams.popitem()[1].close()
        self._chunks.clear()
        self._cached_bytes = 0

    def _read_into(self, samples: NDArray[np.float64], run: Run, first: int) -> None:
        stop, at = first + len(samples), 0
        for piece, begin, end in run.parts(first, stop):
            samples[at : at + end - begin] = self._piece(piece)[begin:end]
            at += end - begin
        if self._qualities and run.end_ns > self._read_until_ns:
            until_ns = run.end_ns - 1 if stop == len(run) else run.time_ns(stop - 1)
            self._read_until_ns = max(self._read_until_ns, until_ns)
        if run.spares:
            self._fill_from_spares(run, first, samples)

    def _fill_from_spares(self, run: Run, first: int, samples: NDArray[np.float64]) -> None:
        """A gap that one file fills with zeros, NaN or -2³¹ may have been sent again in another."""
        holes = runs_of(_is_fill(samples))
        holes = holes[(holes[:, 1] - holes[:, 0] >= _SHORTEST_HOLE) | (samples[holes[:, 0]] != 0)]
        if not len(holes):
            return
        start_ns, end_ns = (run.time_ns(first + int(at)) for at in (holes[0, 0], holes[-1, 1]))
        for spare in run.spares:
            if spare.start_ns >= end_ns or spare.end_ns <= start_ns:
                continue
            at = run.index(spare.start_ns - sample_span_ns(0.5, spare.rate)) - first
            for begin, end in holes.clip(at, at + spare.samples).tolist():
                if begin < end:
                    hole, offered = samples[begin:end], self._piece(spare)[begin - at : end - at]
                    np.copyto(hole, offered, where=_is_fill(hole) & ~_is_fill(offered))

    def _piece(self, piece: Located) -> NDArray[np.number]:
        traces = self._chunk(piece).traces.setdefault(piece.channel, [])
        for trace in traces:
            if trace.start_ns == piece.start_ns and len(trace.samples) == piece.samples:
                return trace.samples
        samples, is_absent = np.full(piece.samples, np.nan), np.ones(piece.samples, bool)
        for trace in traces:
            at = round((trace.start_ns - piece.start_ns) * piece.rate / NS)
            begin, end = max(at, 0), min(at + len(trace.samples), piece.samples)
            if begin < end:
                samples[begin:end] = trace.samples[begin - at : end - at]
                is_absent[begin:end] = False
        if is_absent.any():
            self.problems.setdefault(piece.file, "changed after its headers were read")
        traces.insert(0, Decoded(piece.channel, piece.start_ns, samples))
        return samples

    def _chunk(self, piece: Located) -> _Chunk:
        key = (piece.file, piece.offset)
        if key in self._chunks:
            self._chunks.move_to_end(key)
            return self._chunks[key]
        while self._cached_bytes > CACHE_BYTES and len(self._chunks) > 2:
            self._cached_bytes -= self._chunks.popitem(last=False)[1].size
        try:
            traces = self._decode(piece)
        except Exception as error:  # the file changed or vanished since it was indexed
            self.problems[piece.file] = f"could not be read again: {error}"
            traces = []
        by_channel, size, latest_ns, longest = defaultdict(list), 0, piece.start_ns, 0
        for trace in traces:
            by_channel[trace.channel].append(trace)
            size += trace.samples.nbytes
            latest_ns, longest = max(latest_ns, trace.start_ns), max(longest, len(trace.samples))
        end_ns = max(latest_ns + sample_span_ns(longest, piece.rate), piece.end_ns)
        self._chunks[key] = chunk = _Chunk(by_channel, size, end_ns)
        self._cached_bytes += size
        return chunk

    def _decode(self, piece: Located) -> list[Decoded]:
        path, file_format = self._files[piece.file]
        if file_format != "miniseed":
            order: DateOrder = "month_first" if file_format == "month_first" else "day_first"
            traces = other_formats.read_traces(path, order).traces
            return [trace for trace, _ in traces if trace.channel in self._channels]
        stream = self._stream(piece.file)
        stream.seek(piece.offset)
        buffer = stream.read(piece.size)
        decoded, bad_records, has_extras = miniseed.decode(buffer, self._channels.__contains__)
        if len(buffer) < piece.size:
            self.problems[piece.file] = "became shorter while it was read"
        elif bad_records:
            self.problems[piece.file] = UNDECODABLE
        if self._skips_calibrations:
            self.calibrations.update(blank_calibrations(buffer, decoded))
        if has_extras and (key := (piece.file, piece.offset)) not in self._seen:
            self._seen.add(key)
            self._qualities += [q for q in timing_qualities(buffer) if q[0] in self._channels]
        return decoded

    def _stream(self, file: int) -> BufferedIOBase:
        """Streams stay open, since a compressed one can only seek forward cheaply."""
        if file not in self._streams:
            if len(self._streams) >= _OPEN_FILES:
                self._streams.popitem(last=False)[1].close()
            self._streams[file] = open_unpacked(self._files[file][0])
        self._streams.move_to_end(file)
        return self._streams[file]
