"""The bytes between miniSEED's data records: SEED's blank records and headers, or damage."""

import re

_CONTROL_HEADER = re.compile(rb"[0-9]{6}(?:V[ *]|[AST] [0-9]{3}[0-9 ]{4})")
_BLANK_BYTES = b"0123456789 "
_SHORTEST_RECORD = 128


class Filler:
    """Takes a file's bytes in order, in any portions, and counts those that are damaged."""

    def __init__(self) -> None:
        self.damaged_bytes = 0
        self._head, self._size, self._is_blank = b"", 0, True

    def add(self, data: bytes) -> None:
        if not data:
            return
        self._head += data[: 15 - len(self._head)]
        self._size += len(data)
        self._is_blank = self._is_blank and not data.translate(None, _BLANK_BYTES)

    def end(self) -> None:
        """A data record follows, or the end of the file."""
        is_blank = self._is_blank and self._size % _SHORTEST_RECORD == 0
        if not is_blank and not _CONTROL_HEADER.match(self._head):
            self.damaged_bytes += self._size
        self._head, self._size, self._is_blank = b"", 0, True


def after_blank_records(head: bytes) -> int:
    """Where the first byte lies that is in no blank record."""
    if not head[:6].isdigit() or head[6:7] != b" ":
        return 0
    blank_bytes = len(head) - len(head.lstrip(_BLANK_BYTES))
    return blank_bytes - blank_bytes % _SHORTEST_RECORD
