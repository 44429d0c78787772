"""Sizes past which a table is refused, all well above real use."""

from dataclasses import dataclass
from pathlib import Path

from seisvitals._core.errors import InputError

MIB = 2**20
MAX_COLUMNS = 1000
MAX_XML_BYTES = 256 * MIB
# Titles and comments may come first, but the header lies within this many lines.
HEADER_SEARCH_LINES = 200


@dataclass(frozen=True)
class Limits:
    rows: int
    unpacked_bytes: int

    def check_rows(self, path: Path, rows: int) -> None:
        if rows > self.rows:
            raise InputError(
                f"{path}: more than the limit of {self.rows:,} rows. "
                "Check that it is the right file, or export fewer rows."
            )

    def check_bytes(self, path: Path, size: int) -> None:
        if size > self.unpacked_bytes:
            raise InputError(
                f"{path}: larger than the limit of {self.unpacked_bytes // MIB:,} MiB unpacked. "
                "Check that it is the right file, or split it."
            )


SENSOR_LIMITS = Limits(rows=100_000, unpacked_bytes=64 * MIB)
CATALOGUE_LIMITS = Limits(rows=10_000_000, unpacked_bytes=1024 * MIB)


def check_columns(path: Path, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{path}: more than the limit of {MAX_COLUMNS:,} columns. "
            "Check that it is the right file, with one row a line."
        )
