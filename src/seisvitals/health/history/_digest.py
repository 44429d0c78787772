"""What the history knows of one day."""

from typing import Any

Digest = dict[str, Any]
"""`sensors` and `axes` map column names to lists; `findings` is a list of rows."""
