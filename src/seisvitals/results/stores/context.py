"""`context.json`: the checksum of a day's `repairs.csv`, and all that its order rests on."""

import json
from collections.abc import Mapping
from typing import Any

import xxhash

from seisvitals.results.stores.atomic import read_note, write_json, write_text
from seisvitals.results.stores.paths import ADDITIONS, DayPaths
from seisvitals.results.stores.slots import filled
from seisvitals.results.stores.version import FORMAT_VERSION, check_format

REPAIRS, CONTEXT = ADDITIONS[:2]

Context = dict[str, Any]


def read_context(paths: DayPaths) -> Context:
    """Empty if it is missing or damaged. It has no `outputs` while they are being written."""
    if context := read_note(paths / CONTEXT):
        check_format(context.get("format_version", FORMAT_VERSION), paths / CONTEXT)
    return context


def write_context(paths: DayPaths, context: Context) -> None:
    context = {"format_version": FORMAT_VERSION} | context
    write_json(paths / CONTEXT, context | {"checksum": value_checksum(context)})


def is_sealed(context: Context) -> bool:
    """Whether it is as it was written."""
    values = {name: value for name, value in context.items() if name != "checksum"}
    return value_checksum(values) == context.get("checksum")


def read_page(paths: DayPaths) -> str:
    """Bad bytes raise no error here, so that the audit can report the page as changed."""
    return (paths / "report.html").read_bytes().decode(errors="replace")


def fill_page(paths: DayPaths, texts: Mapping[str, str]) -> str:
    """The page as it now stands. One without slots is left as it is."""
    page = read_page(paths)
    if (new := filled(page, texts)) != page:
        write_text(paths / "report.html", new)
    return new


def text_checksum(text: str) -> str:
    return xxhash.xxh3_64_hexdigest(text.encode(errors="backslashreplace"))


def value_checksum(value: Any) -> str:
    return text_checksum(json.dumps(value, sort_keys=True))
