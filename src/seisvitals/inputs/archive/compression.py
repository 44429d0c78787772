"""Opening a file that may be compressed, whatever its name says."""

import bz2
import gzip
import os
import zlib
from io import BufferedIOBase, BufferedReader
from pathlib import Path

_HEAD_BYTES = 4


def open_unpacked(path: Path) -> BufferedIOBase:
    """The file's bytes as they were before any gzip or bzip2."""
    file = path.open("rb")
    magic = file.peek(_HEAD_BYTES)[:_HEAD_BYTES]
    is_gzip = magic.startswith(b"\x1f\x8b\x08")
    if not is_gzip and not (magic.startswith(b"BZh") and magic[3:].isdigit()):
        return file
    file.close()
    return gzip.open(path) if is_gzip else bz2.open(path)


def is_compressed(stream: BufferedIOBase) -> bool:
    return isinstance(stream, gzip.GzipFile | bz2.BZ2File)


def read_up_to(stream: BufferedIOBase, size: int) -> tuple[bytes, str]:
    """The next bytes and, if unpacking broke off after them, why. `read` would drop them."""
    if not is_compressed(stream):
        return _read_plain(stream, size), ""
    blocks, trouble = [], ""
    try:
        while size and (block := stream.read1(size)):
            blocks.append(block)
            size -= len(block)
    except EOFError:
        trouble = "the compressed file is cut short"
    except (OSError, zlib.error):
        trouble = "the compressed file is corrupt"
    return b"".join(blocks), trouble


def _read_plain(stream: BufferedIOBase, size: int) -> bytes:
    """Asking a small file for a megabyte maps fresh memory, which costs more than the reading."""
    if not isinstance(stream, BufferedReader):
        return stream.read(size)
    asked = min(size, max(os.fstat(stream.fileno()).st_size - stream.tell(), 0) + 1)
    block = stream.read(asked)
    return block + stream.read(size - asked) if len(block) == asked else block
