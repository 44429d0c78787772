"""The archive's headers, read once and cached, so that planning opens no file twice."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from seisvitals.inputs.archive._database import PIECE_NUMBERS, Database
from seisvitals.inputs.archive._database import IndexedFile as IndexedFile
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive._update import update_index
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Piece

INDEX_VERSION = 4


class ArchiveIndex:
    def __init__(
        self, archive: Path, cache: Path, date_order: DateOrder | Literal["auto"] = "auto"
    ) -> None:
        self.date_order = date_order
        self.root = archive if archive.is_dir() else archive.parent
        self.archive = archive
        self.database = Database(cache, INDEX_VERSION)

    def close(self) -> None:
        self.database.connection.close()

    def refresh(
        self, cores: int = 1, on_progress: Callable[[int, int], None] = lambda done, total: None
    ) -> list[IndexedFile]:
        """Read the headers of new and changed files, and list them all.

        This looks at every file. Planning does not: it asks only about the days that it needs.
        """

        def refreshed() -> list[IndexedFile]:
            update_index(self, cores, on_progress, read=read_headers)
            return self.database.files()

        return self.database.despite_damage(refreshed)

    def pieces(self, files: list[IndexedFile]) -> pd.DataFrame:
        """The files' pieces, with `file` giving the position in the list."""
        names: list[str] = []
        first_name: dict[str, int] = {}  # event files mostly share one list of channels
        firsts, tables = [], []
        for file in files:
            channels, numbers = self.database.pieces_of(file.path)
            if channels not in first_name:
                first_name[channels] = len(names)
                names += map(sys.intern, json.loads(channels))
            firsts.append(first_name[channels])
            tables.append(numbers)
        joined = np.frombuffer(b"".join(tables), PIECE_NUMBERS)
        counts = [len(table) // PIECE_NUMBERS.itemsize for table in tables]
        del tables
        positions = np.repeat(np.array(firsts, np.int64), counts) + joined["channel"]
        columns: dict[str, Any] = {"channel": pd.Series(np.array(names, object)).array[positions]}
        columns |= {name: joined[name].copy() for name in Piece._fields if name != "channel"}
        columns["file"] = np.repeat(np.arange(len(files)), counts)
        return pd.DataFrame(columns, copy=False)
