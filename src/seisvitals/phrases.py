"""Counts and lists, as every message words them."""

from collections.abc import Iterable


def count_of(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + ("" if count == 1 else "s")


def shorten(text: str, length: int = 60) -> str:
    text = "".join(c if c.isprintable() else " " for c in text[: length + 1])
    return text if len(text) <= length else text[: length - 1] + "…"


def some_of(items: Iterable[object], count: int = 5) -> str:
    listed = [shorten(str(item)) for item in items]
    more = f" and {len(listed) - count:,} more" if len(listed) > count else ""
    return ", ".join(listed[:count]) + more
