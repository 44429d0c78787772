"""The files of a catalogue, and the reader for each."""

import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._obspy_events import read_with_obspy
from seisvitals.inputs.tables._obspy_formats import obspy_format
from seisvitals.inputs.tables._standards import implied_headers
from seisvitals.inputs.tables.delimited import read_delimited
from seisvitals.inputs.tables.formats import open_source
from seisvitals.inputs.tables.limits import CATALOGUE_LIMITS, MAX_XML_BYTES
from seisvitals.inputs.tables.quakeml import _is_quakeml, read_quakeml
from seisvitals.inputs.tables.table import Source, Table, _has_suffix, files_in
from seisvitals.inputs.tables.text import read_bytes

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".pq")
_SUFFIXES = (*TABLE_SUFFIXES, ".xml", ".qml", ".quakeml", ".scml", ".sc3ml", ".csz")
_HEAD_BYTES = 1 << 17


def event_files(path: Path, also: tuple[str, ...] = ()) -> Iterator[tuple[Path, bytes]]:
    """Each file's path and contents. A zip or tar file counts as a folder. `also` has suffixes."""
    suffixes = (*_SUFFIXES, *also)
    for file in files_in(path, suffixes, _is_bulletin_file) if path.is_dir() else [path]:
        data = read_bytes(file, CATALOGUE_LIMITS)
        try:
            members = _members(file, data)
        except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{file}: cannot be unpacked ({error}). Unpack it first.") from None
        if members is None:
            yield file, data
        for name, contents in sorted(members or []):
            is_hidden = any(part.startswith((".", "~$")) for part in Path(name).parts)
            if not is_hidden and (_has_suffix(Path(name), suffixes) or _is_bulletin(contents)):
                yield file / name.lstrip("/"), contents


def open_events(source: Source, data: bytes, prefer_geographic: bool) -> Table:
    if headers := implied_headers(data):
        table = read_delimited(source, data, headers)
        table.notes.append("No header, but the columns are those of hypoDD or GrowClust.")
        return table
    try:
        opened = open_source(source, data)
    except InputError:
        if table_of_bulletin := open_bulletin(source, data):
            return table_of_bulletin
        raise
    if isinstance(opened, Table):
        return opened
    if not _is_quakeml(opened) and (bulletin := open_bulletin(source, opened)):
        return bulletin
    return read_quakeml(source, opened, prefer_geographic)


def open_bulletin(source: Source, data: bytes) -> Table | None:
    """None unless it is in one of ObsPy's other formats."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    name = obspy_format("event", data) if len(data) <= MAX_XML_BYTES else None
    return read_with_obspy(source, name, data) if name and name != "QUAKEML" else None


def _is_bulletin_file(path: Path) -> bool:
    """Bulletins have no usual suffix, so their contents must tell."""
    if _has_suffix(path, [".zip", ".tar", ".tgz"]):
        return False  # often a backup of the files beside it
    with suppress(OSError, InputError), path.open("rb") as file:
        is_packed = path.suffix.lower() in (".gz", ".bz2", ".xz")
        return _is_bulletin(
            read_bytes(path, CATALOGUE_LIMITS) if is_packed else file.read(_HEAD_BYTES)
        )
    return False


def _is_bulletin(head: bytes) -> bool:
    if b"\0" in head[:4096] or not head.strip():
        return False
    return bool(_is_quakeml(head) or implied_headers(head) or obspy_format("event", head))


def _members(path: Path, data: bytes) -> list[tuple[str, bytes]] | None:
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            CATALOGUE_LIMITS.check_bytes(path, sum(member.size for member in tar))
            files = [(m.name, tar.extractfile(m)) for m in tar if m.isfile()]
            return [(name, file.read()) for name, file in files if file]
    if data.startswith(b"PK\x03\x04") and not _has_suffix(path, [".xlsx"]):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            CATALOGUE_LIMITS.check_bytes(path, sum(i.file_size for i in archive.infolist()))
            names = [name for name in archive.namelist() if not name.endswith("/")]
            if "[Content_Types].xml" not in names and not archive.comment.startswith(b"CSZ"):
                return [(name, archive.read(name)) for name in names]
    return None
