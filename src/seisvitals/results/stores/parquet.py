"""Parquet files that carry the format's version, and checksums of their own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from seisvitals._core.errors import InputError
from seisvitals.results.stores.atomic import replacing
from seisvitals.results.stores.version import FORMAT_VERSION, check_format


class DamagedParquet(InputError):
    """The file is missing, cut short, or fails a checksum."""


def write_stamped(path: Path, columns: Mapping[str, Any]) -> None:
    table = pa.table(columns, metadata={"format_version": str(FORMAT_VERSION)})
    with replacing(path) as partial:
        pq.write_table(table, partial, compression="zstd", write_page_checksum=True)


def read_stamped(path: Path) -> pa.Table:
    try:
        with pq.ParquetFile(path, pre_buffer=False, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
        version = int((table.schema.metadata or {})[b"format_version"])
    except (OSError, KeyError, ValueError):
        raise DamagedParquet(f"{path}: this file is damaged. Delete it and run again.") from None
    check_format(version, path)
    return table
