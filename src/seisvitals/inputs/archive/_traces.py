"""What the readers of whole files have in common."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class NotSupported(ValueError):
    """The file may be valid. The message is the reason that the report gives for it."""


class FileTrace(NamedTuple):
    start_ns: int | None
    """None where the header has no date."""
    rate: float
    samples: NDArray[np.number]
    number: int = 0
    """The recorder's channel number, or 0."""


def channel_numbers(numbers: list[int], starts_ns: list[int | None]) -> list[str]:
    """The traces' own numbers, or their places in the file if any is missing or repeated."""
    is_sound = all(numbers) and len(set(zip(numbers, starts_ns, strict=True))) == len(numbers)
    return [str(number) for number in (numbers if is_sound else range(1, len(numbers) + 1))]
