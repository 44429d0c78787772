"""How two versions of a CSV table differ, in words."""

import csv
from collections import Counter
from pathlib import Path

from seisvitals._core.phrases import some_of
from seisvitals.results.changes.reasons import differing_keys

_KEYS = ("sensor", "axis", "noise", "cause", "event")

_Rows = dict[str, dict[str, str]]


def table_change(old: Path, new: Path) -> str:
    """Empty if the bytes are the same."""
    if not old.is_file():
        return "it was missing"
    if old.read_bytes() == new.read_bytes():
        return ""
    try:
        before, after = _rows(old), _rows(new)
    except csv.Error:
        return "it is no longer a table"
    changed = [key for key in before if after.get(key, before[key]) != before[key]]
    parts = {
        "added": [key for key in after if key not in before],
        "removed": [key for key in before if key not in after],
        "changed": [f"{key} ({_cell_changes(before[key], after[key])})" for key in changed],
    }
    summary = "; ".join(f"{verb} {some_of(rows)}" for verb, rows in parts.items() if rows)
    return summary or "the same rows, in another order or spelling"


def _rows(path: Path) -> _Rows:
    """By what each row is about, such as `S03 Z mains_hum`."""
    rows: _Rows = {}
    seen: Counter[str] = Counter()
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        for row in csv.DictReader(file, restkey="extra cells", restval=""):
            key = " ".join(row[name] for name in _KEYS if row.get(name)) or "row"
            seen[key] += 1
            rows[key if seen[key] == 1 else f"{key} #{seen[key]}"] = row
    return rows


def _cell_changes(old: dict[str, str], new: dict[str, str]) -> str:
    names = differing_keys(old, new)
    first = next((name for name in ("status", "s") if name in names), names[0])
    was, now = (_brief(str(row.get(first, ""))) for row in (old, new))
    return f"{first} {was} to {now}" + (f", +{len(names) - 1} more" if len(names) > 1 else "")


def _brief(cell: str) -> str:
    return "empty" if not cell else cell if len(cell) <= 30 else f"{cell[:27]}..."
