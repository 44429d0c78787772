"""Telling a file's format from its contents, and opening it."""

import re
from dataclasses import replace

import pyarrow as pa

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.delimited import read_delimited
from seisvitals.inputs.tables.layout import unique_headers
from seisvitals.inputs.tables.limits import MAX_XML_BYTES, check_columns
from seisvitals.inputs.tables.table import Source, Table
from seisvitals.inputs.tables.text import decode, read_bytes
from seisvitals.inputs.tables.workbook import read_workbook

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")


def open_source(source: Source, data: bytes | None = None) -> Table | bytes:
    """The file's table or, if it is XML, its document in UTF-8. `data` saves reading it again."""
    data = read_bytes(source.path, source.limits) if data is None else data
    if data.startswith(b"PAR1"):
        return _read_parquet(source, data)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(source, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source.path}: an old or password-protected Excel file. Save it as xlsx or CSV."
        )
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.match(rb"<(\?xml|!|[\w:]+\s+[\w:]+=|[\w:]+>\s*<)", head):
        return _xml_in_utf8(source, data, head)
    return read_delimited(source, data)


def _xml_in_utf8(source: Source, data: bytes, head: bytes) -> bytes:
    if len(data) > MAX_XML_BYTES:
        replace(source.limits, unpacked_bytes=MAX_XML_BYTES).check_bytes(source.path, len(data))
    declared = re.match(rb"<\?xml[^>]*encoding=.((?:iso-8859|windows)-\d+)", head, re.IGNORECASE)
    encoding = source.options.encoding or (declared[1].decode() if declared else None)
    try:
        text = decode(source.path, data, encoding)[0]
    except LookupError:
        raise InputError(f"{source.path}: unknown encoding {encoding}. Save it as UTF-8.") from None
    if "<!ENTITY" in text:
        raise InputError(f"{source.path}: XML entities are not read. Export the file without them.")
    declaration = _DECLARATION.match(text)
    return text[declaration.end() if declaration else 0 :].encode()


def _read_parquet(source: Source, data: bytes) -> Table:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        source.limits.check_rows(source.path, file.metadata.num_rows)
        check_columns(source.path, file.metadata.num_columns)
        # The file's own sizes are those after dictionary and run-length encoding.
        batches, size = [], 0
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        source.limits.check_bytes(source.path, sum(group.total_byte_size for group in groups))
        for batch in file.iter_batches(batch_size=8192):
            size += batch.nbytes
            source.limits.check_bytes(source.path, size)
            batches.append(batch)
        cells = pa.Table.from_batches(batches, file.schema_arrow).to_pandas(ignore_metadata=True)
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{source.path}: not a readable Parquet file ({error}). Export it again."
        ) from None
    cells = cells.loc[:, ~cells.columns.str.startswith("__index_level_")]
    cells.columns = unique_headers(list(cells.columns))
    cells.index += 1
    return Table(source, cells, row_word="row")
