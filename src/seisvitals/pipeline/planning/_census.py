"""The archive's files in numbers, and a list of them that is loaded only if somebody reads it."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from seisvitals.inputs.archive._database import Database
from seisvitals.inputs.archive.index import ArchiveIndex, IndexedFile

_EXAMPLES = 5


@dataclass(frozen=True)
class Census:
    counts: dict[str, int] = field(default_factory=dict)
    examples: dict[str, list[IndexedFile]] = field(default_factory=dict)
    """Both are by status."""
    is_partial: bool = False
    """Files that are named for other dates were not read."""

    @classmethod
    def of(cls, database: Database, *, is_partial: bool) -> "Census":
        counts = database.counts()
        examples = {s: database.files("status = ?", s, most=_EXAMPLES) for s in sorted(counts)}
        return cls(counts, examples, is_partial)


class AllFiles(Sequence[IndexedFile]):
    def __init__(self, archive: Path, cache: Path) -> None:
        self._paths = archive, cache

    @cached_property
    def _files(self) -> list[IndexedFile]:
        with closing(ArchiveIndex(*self._paths)) as index:
            return index.database.files()

    def __getitem__(self, position: Any) -> Any:
        return self._files[position]

    def __len__(self) -> int:
        return len(self._files)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._files == list(other)
