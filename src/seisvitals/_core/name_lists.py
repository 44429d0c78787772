"""Several sensors' names in one cell of a table."""

import csv
from collections.abc import Collection, Iterable

_SEPARATOR = ";"


def join_names(names: Iterable[str]) -> str:
    """A name that holds the separator, or begins with a quotation mark, is quoted as in CSV."""
    return _SEPARATOR.join(
        '"' + name.replace('"', '""') + '"' if _SEPARATOR in name or name[:1] == '"' else name
        for name in names
    )


def split_names(cell: str, known: Collection[str] = ()) -> list[str]:
    """Format version 2 quoted nothing, so there only the `known` names tell where one ends."""
    names = next(csv.reader([cell], delimiter=_SEPARATOR), [])
    if not known or all(name in known for name in names):
        return names
    pieces = cell.split(_SEPARATOR)
    # For each count of leading pieces, the known names that they spell.
    spelled: dict[int, list[str]] = {0: []}
    for end in range(1, len(pieces) + 1):
        for start in list(spelled):
            if (name := _SEPARATOR.join(pieces[start:end])) in known:
                spelled.setdefault(end, [*spelled[start], name])
    return spelled.get(len(pieces), names)
