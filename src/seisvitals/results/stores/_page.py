"""A day's page, whose last line says what it was drawn from and holds its checksum.

The page is drawn after the provenance is written, so it has to vouch for itself. Up to format 2
the provenance vouched for it.
"""

import os
from dataclasses import dataclass

from seisvitals.results.stores.atomic import write_text
from seisvitals.results.stores.context import read_page, text_checksum
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import Provenance

PAGE = "report.html"

_MARK = "<!-- drawn from "
_TAIL_BYTES = 200


@dataclass(frozen=True)
class Seal:
    results: str
    context: str
    """The digest in `context.json`, or `nothing` for a page drawn before the history."""
    checksum: str


def is_vouched_by_provenance(record: Provenance) -> bool:
    return PAGE in record.receipts["report"]["outputs"]


def results_digest(record: Provenance) -> str:
    """The last stage's digest covers all the day's inputs and settings."""
    return str(record.receipts["report"]["digest"])


def write_page(paths: DayPaths, html: str, record: Provenance, context_digest: str | None) -> None:
    text = f"{html}\n{_MARK}{results_digest(record)} {context_digest or 'nothing'}"
    write_text(paths / PAGE, f"{text} {text_checksum(text)} -->\n")


def read_seal(paths: DayPaths) -> Seal | None:
    """None if the page is missing, or does not end with a seal."""
    try:
        with (paths / PAGE).open("rb") as file:
            file.seek(-_TAIL_BYTES, os.SEEK_END)
            _, mark, words = file.read().decode(errors="replace").rpartition(_MARK)
    except OSError:
        return None
    parts = words.removesuffix(" -->\n").split(" ")
    return Seal(*parts) if mark and len(parts) == 3 else None


def is_as_drawn(paths: DayPaths, seal: Seal) -> bool:
    text = read_page(paths).removesuffix(f" {seal.checksum} -->\n")
    return text_checksum(text) == seal.checksum
