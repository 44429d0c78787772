"""A day's stored files against the checksums in its provenance."""

from collections.abc import Iterator

from seisvitals.archive.checksums import file_checksum
from seisvitals.stores.paths import DayPaths
from seisvitals.stores.provenance import Record
from seisvitals.stores.receipts import output_files


def recorded_outputs(record: Record) -> dict[str, str]:
    return {name: v for each in record.receipts.values() for name, v in each["outputs"].items()}


def output_differences(paths: DayPaths, record: Record) -> Iterator[tuple[str, str]]:
    """Each file that differs, and how."""
    recorded, present = recorded_outputs(record), set(output_files(paths))
    for name in sorted(present | recorded.keys()):
        is_chunk = name.rpartition("/")[2].startswith("c.")
        thing = "Zarr chunk" if is_chunk else "table" if name.endswith(".csv") else "output"
        if name not in present:
            yield name, f"lost {thing}"
        elif name not in recorded:
            yield name, "new file among the outputs"
        else:
            try:
                if file_checksum(paths / name) != recorded[name]:
                    yield name, f"{'edited' if thing == 'table' else 'changed'} {thing}"
            except OSError as error:
                yield name, f"unreadable {thing} ({error.strerror})"
