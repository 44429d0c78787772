"""The plain files within a compressed file, a zip or a tar, unpacked one at a time."""

import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from seisvitals.inputs.archive import limits
from seisvitals.inputs.archive.compression import is_compressed, open_unpacked

_BLOCK_BYTES = 1 << 20
_FILLER_RATIO = 1000  # how far gzip packs a repeated byte


def plain_files(path: Path) -> Iterator[tuple[Path, str]]:
    """Each one's path, valid until the next, and its own name. A name is never used as a path."""
    _check_size(path.stat().st_size)
    with open_unpacked(path) as stream:
        head = stream.read(tarfile.BLOCKSIZE)
        is_zip, is_tar = head.startswith(b"PK\x03\x04"), _is_tar(head)
        if is_compressed(stream):
            if _is_filler(head + stream.read(_BLOCK_BYTES)):
                _check_size(path.stat().st_size * _FILLER_RATIO)
                return
            while stream.read(_BLOCK_BYTES):  # measured first, so that a refusal fills no disk
                _check_size(stream.tell())
        elif not is_zip and not is_tar:
            yield path, path.name
            return
        stream.seek(0)
        alone = [(stream, path.name.removesuffix(".gz").removesuffix(".bz2"))]
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch) / "unpacked"
            for member, name in _zipped(stream) if is_zip else _tarred(stream) if is_tar else alone:
                if _is_filler(start := member.read(_BLOCK_BYTES)):
                    continue
                with copy.open("wb") as file:
                    file.write(start)
                    shutil.copyfileobj(member, file, _BLOCK_BYTES)
                yield copy, PurePosixPath(name).name


def _is_filler(start: bytes) -> bool:
    """Every format begins with a header, so none begins with a megabyte of one byte."""
    return len(start) >= _BLOCK_BYTES and not start.strip(start[:1])


def _is_tar(head: bytes) -> bool:
    """By the first header's checksum, since the oldest kind of tar has no signature."""
    if not head[148:156].strip(b" \0").isdigit():
        return head[257:262] == b"ustar"
    try:
        tarfile.TarInfo.frombuf(head, "utf-8", "replace")
    except tarfile.HeaderError:
        return head[257:262] == b"ustar"
    return True


def _zipped(stream: BufferedIOBase) -> Iterator[tuple[IO[bytes], str]]:
    with zipfile.ZipFile(stream) as bundle:
        entries = [entry for entry in bundle.infolist() if not entry.is_dir()]
        _check_members(len(entries))
        _check_size(sum(entry.file_size for entry in entries))
        yield from ((bundle.open(entry), entry.filename) for entry in entries)


def _tarred(stream: BufferedIOBase) -> Iterator[tuple[IO[bytes], str]]:
    with tarfile.open(fileobj=stream, mode="r:") as bundle:
        size = 0
        for count, entry in enumerate(bundle, start=1):
            _check_members(count)
            _check_size(size := size + entry.size)  # a sparse member outgrows its tar
        for entry in bundle:
            if entry.isfile() and (member := bundle.extractfile(entry)):
                yield member, entry.name


def _check_size(size: int) -> None:
    if size > limits.MAX_WHOLE_FILE_BYTES:
        raise limits.PastLimit(
            f"it unpacks to more than the limit of {limits.MAX_WHOLE_FILE_BYTES // limits.GIB} GiB;"
            " split it, or convert it to miniSEED"
        )


def _check_members(count: int) -> None:
    if count > limits.MAX_BUNDLE_MEMBERS:
        raise limits.PastLimit(
            f"it bundles more than the limit of {limits.MAX_BUNDLE_MEMBERS:,} files; unpack it"
        )
