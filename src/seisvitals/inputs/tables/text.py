"""Bytes and text from a user's file, in whatever encoding it was saved."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.limits import MIB, Limits

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNPACKERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
WESTERN = "cp1252"
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "koi8_r"),
    *("cp932", "gb18030", "big5", "cp949"),
]


def read_bytes(path: Path, limits: Limits) -> bytes:
    """The file's contents, unpacked if it is compressed."""
    try:
        limits.check_bytes(path, path.stat().st_size)
        if not path.is_file():
            raise InputError(f"{path}: not a regular file. Give the path of the file itself.")
        with path.open("rb") as file:
            head = file.read(8)
        unpack = next((opener for mark, opener in _UNPACKERS.items() if re.match(mark, head)), None)
        if unpack is None:
            return path.read_bytes()
        with unpack(path) as unpacked:
            if unpacked.read(MIB) == bytes(MIB):
                limits.check_bytes(path, 1000 * path.stat().st_size)  # as far as gzip packs zeros
                raise InputError(f"{path}: it unpacks to zeros. Check that it is the right file.")
            # Measured before it is kept, so that a refusal takes no memory.
            while unpacked.read(MIB):
                limits.check_bytes(path, unpacked.tell())
            unpacked.seek(0)
            return unpacked.read()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({reason}). Check that it is whole and that you may read it."
        ) from None


def decode(
    path: Path, data: bytes, encoding: str | None = None, lenient: bool = False
) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed.

    If `lenient`, stray bytes in UTF-8 text spoil only their own cells.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    guessed = None
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        guessed = None if known or _mostly_utf8(data) else _guess_code_page(data)
        if guessed is None and not (lenient and known in (None, "utf-8")):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: not valid {known or 'UTF-8'} text. Save the file as UTF-8."
            ) from None
        text = data.decode(guessed or "utf-8", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if lenient and "\0" in text and "\0" not in text.partition("\n")[0]:
        text = re.sub("\0+", "\ufffd", text)  # as a power cut leaves them
    if "\0" in text:
        raise InputError(f"{path}: holds binary data, not text. Save it as UTF-8 text.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, guessed


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Whether it is UTF-8 with stray bytes, whose every accent a code page would garble."""
    text = data[: 4 * MIB].decode(errors="replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray > stray


def _guess_code_page(data: bytes) -> str:
    sample = b"\n".join([line for line in data[: 4 * MIB].splitlines() if not line.isascii()][:500])
    if _looks_western(sample):
        return WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    # Noise in a few cells should not stop the numbers from being read.
    return best.encoding if best else "latin_1"


def _looks_western(sample: bytes) -> bool:
    """Detectors do badly on a few accents among numbers, which is the commonest case."""
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    usual_signs = "À-ÿ\xa0°µ±²§©®£€–—‘’“”…ºª"
    return not re.search(f"[^\0-\x7f{usual_signs}]|[À-ÿ]{{3}}", text)
