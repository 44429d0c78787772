"""The marked places in a page of format 1 or 2, which were filled after the page was drawn.

The audit of such a day needs them: a filled slot keeps its first text in a comment, so the page
that the provenance vouches for can be had back, byte for byte. Later pages are drawn whole.
"""

import re
from collections.abc import Mapping

_SLOT = re.compile(r"<!--slot ([\w-]+)(?: was (.*?))?-->(.*?)<!--/slot-->", re.DOTALL)


def slot(name: str, first_text: str) -> str:
    return f"<!--slot {name}-->{first_text}<!--/slot-->"


def filled(page: str, texts: Mapping[str, str]) -> str:
    """Each slot holds its text, or its first one if `texts` has none for it."""

    def fill(match: re.Match[str]) -> str:
        name, first = match[1], match[3] if match[2] is None else match[2]
        if name not in texts:
            return slot(name, first)
        return f"<!--slot {name} was {first}-->{texts[name]}<!--/slot-->"

    return _SLOT.sub(fill, page)


def fillings(page: str) -> dict[str, str]:
    return {match[1]: match[3] for match in _SLOT.finditer(page) if match[2] is not None}
