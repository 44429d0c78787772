"""A day's stored files against the checksums in its provenance."""

from collections.abc import Iterator
from contextlib import suppress

from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.results.stores._page import (
    PAGE,
    is_as_drawn,
    is_vouched_by_provenance,
    read_seal,
    results_digest,
)
from seisvitals.results.stores.context import (
    CONTEXT,
    REPAIRS,
    is_sealed,
    read_context,
    read_page,
    text_checksum,
    value_checksum,
)
from seisvitals.results.stores.paths import _AREAS, WORK_ORDERS, DayPaths
from seisvitals.results.stores.provenance import Provenance
from seisvitals.results.stores.receipts import output_files
from seisvitals.results.stores.slots import filled, fillings


def recorded_outputs(record: Provenance) -> dict[str, str]:
    return {
        name: v for receipt in record.receipts.values() for name, v in receipt["outputs"].items()
    }


def output_differences(paths: DayPaths, record: Provenance) -> Iterator[tuple[str, str]]:
    """Each file that differs, and how."""
    recorded, present = recorded_outputs(record), set(output_files(paths))
    if not is_vouched_by_provenance(record):
        present.discard(PAGE)
        if how := _page_difference(paths, record):
            yield PAGE, how
    for name in sorted(present | recorded.keys()):
        is_chunk = name.rpartition("/")[2].startswith("c.")
        thing = "Zarr chunk" if is_chunk else "table" if name.endswith(".csv") else "output"
        if name not in present:
            yield name, f"lost {thing}"
        elif name not in recorded:
            yield name, "new file among the outputs"
        else:
            try:
                if _own_checksum(paths, name) != recorded[name]:
                    yield name, f"{'edited' if thing == 'table' else 'changed'} {thing}"
            except OSError as error:
                yield name, f"unreadable {thing} ({error.strerror})"


def _page_difference(paths: DayPaths, record: Provenance) -> str | None:
    context, seal = read_context(paths), read_seal(paths)
    is_due = is_sealed(context) and "outputs" in context
    if not (paths / PAGE).exists():
        return "lost output"
    if not (seal and is_as_drawn(paths, seal) and seal.results == results_digest(record)):
        return "changed output"
    return "unfinished output" if is_due and seal.context != context["inputs"] else None


def addition_differences(paths: DayPaths) -> Iterator[str]:
    """What the repairs rule added to the day, against that rule's own record."""
    context, slots = read_context(paths), {}
    with suppress(OSError):  # the day's own part has named it
        slots = fillings(read_page(paths))
    outputs = context.get("outputs")
    if not isinstance(outputs, dict):
        if context:
            yield f"unfinished output: {CONTEXT}; run the same command again"
        elif (paths / CONTEXT).exists():
            yield f"changed output: {CONTEXT}"
        elif slots or (paths / REPAIRS).exists():
            yield f"lost output: {CONTEXT}"
        return
    if not is_sealed(context):
        yield f"changed output: {CONTEXT}"
    for name in (REPAIRS, *sorted(outputs.keys() & {WORK_ORDERS, _AREAS})):
        thing, changed = ("table", "edited") if name.endswith(".csv") else ("output", "changed")
        try:
            if file_checksum(paths / name) != outputs.get(name):
                yield f"{changed} {thing}: {name}"
        except FileNotFoundError:
            yield f"lost {thing}: {name}"
        except OSError as error:
            yield f"unreadable {thing} ({error.strerror}): {name}"
    if (
        "slots" in outputs
        and (paths / PAGE).is_file()
        and value_checksum(slots) != outputs["slots"]
    ):
        yield "changed output: report.html"


def _own_checksum(paths: DayPaths, name: str) -> str:
    """An earlier format's page has the checksum that it had before its slots were filled."""
    if name == "report.html":
        return text_checksum(filled(read_page(paths), {}))
    return file_checksum(paths / name)
