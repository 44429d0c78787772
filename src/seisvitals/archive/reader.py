"""Samples from the archive by position in a run, with a bounded cache of decoded bytes."""

from collections import OrderedDict, defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from seisvitals.archive import miniseed, other_formats
from seisvitals.archive.compression import open_unpacked
from seisvitals.archive.pieces import Decoded, sample_span_ns
from seisvitals.archive.runs import Located, Run
from seisvitals.spans import NS

CACHE_BYTES = 128 << 20
_OPEN_FILES = 32

_Chunk = dict[str, list[Decoded]]


class SampleReader:
    """What cannot be decoded reads as NaN, and `problems` says why, by file number."""

    def __init__(self, files: Mapping[int, tuple[Path, str]], channels: Collection[str]) -> None:
        self._files = files
        self._channels = set(channels)
        self._chunks: OrderedDict[tuple[int, int], tuple[_Chunk, int]] = OrderedDict()
        self._cached_bytes = 0
        self._streams: OrderedDict[int, IO[bytes]] = OrderedDict()
        self._seen: set[tuple[int, int]] = set()
        self.problems: dict[int, str] = {}
        # By channel: the end of each chunk's samples, its sum of percentages, its records.
        self.timing: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)

    def read(self, run: Run, first: int, stop: int) -> NDArray[np.float64]:
        samples = np.empty(stop - first)
        at = 0
        for piece, begin, end in run.parts(first, stop):
            samples[at : at + end - begin] = self._piece(piece)[begin:end]
            at += end - begin
        return samples

    def close(self) -> None:
        while self._streams:
            self._streams.popitem()[1].close()
        self._chunks.clear()

    def _piece(self, piece: Located) -> NDArray[np.number]:
        traces = self._chunk(piece).setdefault(piece.channel, [])
        for trace in traces:
            if trace.start_ns == piece.start_ns and len(trace.samples) == piece.samples:
                return trace.samples
        samples = np.full(piece.samples, np.nan)
        for trace in traces:
            at = round((trace.start_ns - piece.start_ns) * piece.rate / NS)
            begin, end = max(at, 0), min(at + len(trace.samples), piece.samples)
            if begin < end:
                samples[begin:end] = trace.samples[begin - at : end - at]
        traces.insert(0, Decoded(piece.channel, piece.start_ns, samples))
        return samples

    def _chunk(self, piece: Located) -> _Chunk:
        key = (piece.file, piece.offset)
        if key in self._chunks:
            self._chunks.move_to_end(key)
            return self._chunks[key][0]
        while self._cached_bytes > CACHE_BYTES and len(self._chunks) > 2:
            self._cached_bytes -= self._chunks.popitem(last=False)[1][1]
        try:
            traces = self._decode(piece)
        except Exception as error:  # the file changed or vanished since it was indexed
            self.problems[piece.file] = f"could not be read again: {error}"
            traces = []
        chunk: _Chunk = {}
        for trace in traces:
            chunk.setdefault(trace.channel, []).append(trace)
        size = sum(trace.samples.nbytes for trace in traces)
        self._chunks[key] = chunk, size
        self._cached_bytes += size
        return chunk

    def _decode(self, piece: Located) -> list[Decoded]:
        path, file_format = self._files[piece.file]
        if file_format != "miniseed":
            traces = other_formats.read_traces(path) or []
            return [trace for trace, _ in traces if trace.channel in self._channels]
        stream = self._stream(piece.file)
        stream.seek(piece.offset)
        buffer = stream.read(piece.size)
        decoded, bad_records = miniseed.decode(buffer, self._channels.__contains__)
        if bad_records:
            self.problems[piece.file] = "has records whose samples do not decode"
        elif len(buffer) < piece.size:
            self.problems[piece.file] = "became shorter while it was read"
        if (key := (piece.file, piece.offset)) not in self._seen:
            self._seen.add(key)
            self._note_timing(buffer, decoded, piece.rate)
        return decoded

    def _note_timing(self, buffer: bytes, decoded: list[Decoded], rate: float) -> None:
        ends = {t.channel: t.start_ns + sample_span_ns(len(t.samples), rate) for t in decoded}
        for channel, percent in miniseed.timing_qualities(buffer).items():
            if channel in ends:
                self.timing[channel].append((ends[channel], int(percent.sum()), len(percent)))

    def _stream(self, file: int) -> IO[bytes]:
        """Streams stay open, since a compressed one can only seek forward cheaply."""
        if file not in self._streams:
            if len(self._streams) >= _OPEN_FILES:
                self._streams.popitem(last=False)[1].close()
            self._streams[file] = open_unpacked(self._files[file][0])
        self._streams.move_to_end(file)
        return self._streams[file]
