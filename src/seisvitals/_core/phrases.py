"""Counts, lists and durations, as every message words them."""

from collections.abc import Iterable, Sequence


def count_of(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + ("" if count == 1 else "s")


def shorten(text: str, length: int = 60) -> str:
    text = "".join(c if c.isprintable() else " " for c in text[: length + 1])
    return text if len(text) <= length else text[: length - 1] + "…"


def some_of(items: Iterable[object], count: int = 5) -> str:
    listed = [shorten(str(item)) for item in items]
    more = f" and {len(listed) - count:,} more" if len(listed) > count else ""
    return ", ".join(listed[:count]) + more


def all_of(items: Sequence[str]) -> str:
    """Such as: a, b and c."""
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def duration(seconds: float) -> str:
    if seconds >= 5400:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 60:.0f} min" if seconds >= 150 else f"{seconds:.3g} s"


def percent(share: float) -> str:
    return "over 99%" if share > 0.99 else f"{100 * share:.2g}%"
