"""An alert's words. They quote sensors' names and users' notes, which must stay plain text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from seisvitals._core.phrases import shorten

# Teams takes 28 kB in one message, and Google Chat a little more.
_MOST_LINES, _LONGEST_LINE = 24, 800
# Chat services share no way to escape a sign, so each becomes a harmless one that looks alike.
_LOOK_ALIKES = str.maketrans("<>@*~`\\", "‹›＠∗∼'∖")
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")
_LINK_OR_FUNCTION = re.compile(r"(?<=\])(?=[(\[])|(?<=\{)(?=\{)|(?<=:)(?=//)")


class Message(NamedTuple):
    title: str
    """It becomes an e-mail's subject, so it never holds users' text."""
    lines: Sequence[str]
    data: Mapping[str, Any]
    """What a plain webhook gets, beside the text."""

    def plain_lines(self) -> list[str]:
        lines = [shorten(line, _LONGEST_LINE) for line in self.lines[:_MOST_LINES]]
        left_out = len(self.lines) - len(lines)
        return lines + [f"And {left_out:,} more."] * bool(left_out)

    def chat_lines(self) -> list[str]:
        """With nothing that could become a mention, a link or markup."""
        return [
            _LINK_OR_FUNCTION.sub(" ", _EMPHASIS.sub("＿", line.translate(_LOOK_ALIKES)))
            for line in self.plain_lines()
        ]
