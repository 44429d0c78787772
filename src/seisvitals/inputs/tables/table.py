"""A table's cells as the file holds them, with what is needed to point at one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import shorten
from seisvitals.inputs.tables.limits import Limits
from seisvitals.inputs.tables.options import TableOptions

MISSING_WORDS = (
    *("", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "<na>"),
    *("nan", "nat", "null", "none", "\\n"),
)


@dataclass(frozen=True)
class Source:
    """A file, and the settings under which it is read."""

    path: Path
    options: TableOptions
    section: str
    limits: Limits
    example_header: str
    skips_odd_rows: bool = False
    skips_many_rows: bool = False
    """Its rows are typed by hand, one at a time, so many odd ones show no misreading."""

    def setting(self, name: str, value: str) -> str:
        return f"--set {self.section}.{name}={value}"


@dataclass(frozen=True)
class Table:
    """`cells` is indexed by the file's own line or row numbers. Readers add to `notes`."""

    source: Source
    cells: pd.DataFrame
    separator: str | None = None
    title: str = ""
    row_word: str = "line"
    doubtful_encoding: str | None = None
    units_row: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    day_zero: str = "1899-12-30"
    """The date from which a spreadsheet's day numbers count."""
    used: set[str] = field(default_factory=set)
    """The headers of the columns that were read."""
    odd_rows: dict[int, str] = field(default_factory=dict)
    """Why each row could not be read, where the source skips such rows."""

    @property
    def options(self) -> TableOptions:
        return self.source.options

    def label(self, header: str) -> str:
        """A header, with what a row of units below it adds."""
        below = self.units_row.get(header, "").strip("()[]")
        return f"{header} ({below})" if below else header

    def text(self, header: str) -> pd.Series:
        """A column as typed, with "" for an empty cell."""
        column = self.cells[header]
        if pd.api.types.is_float_dtype(column) and (column.dropna() % 1 == 0).all():
            # Whole numbers with gaps are stored as floats, but sensor 7 is not sensor 7.0.
            column = column.map("{:.0f}".format, na_action="ignore")
        return column.astype("string[pyarrow]").fillna("").str.strip()

    def filled_text(self, header: str) -> pd.Series:
        """A column as typed, with "" for every way of writing "missing"."""
        text = self.text(header)
        return text.mask(text.str.lower().isin(MISSING_WORDS), "")

    def is_empty(self, header: str) -> bool:
        if pd.api.types.is_numeric_dtype(self.cells[header]):
            return bool(self.cells[header].isna().all())
        return bool((self.filled_text(header) == "").all())

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.source.path}: {problem}")

    def cell_error(self, header: str, rows: pd.Series, problem: str) -> InputError:
        """An error that quotes the first cell at which `rows` is true."""
        row = rows.index[rows.to_numpy(dtype=bool)][0]
        return InputError(f"{self._quote(header, row, self.text(header)[row])} {problem}")

    def _quote(self, header: str, row: int, text: str) -> str:
        return f"{self.source.path}, {self.row_word} {row}, column '{header}': '{shorten(text)}'"


def _has_suffix(path: Path, suffixes: Sequence[str]) -> bool:
    """Also when it is compressed."""
    return re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower()).endswith(tuple(suffixes))


def files_in(
    folder: Path, suffixes: Sequence[str], is_wanted: Callable[[Path], bool] = lambda path: False
) -> list[Path]:
    """Files at any depth that have a suffix or are wanted, but not hidden ones or Excel's locks."""
    files = sorted(
        path
        for path in folder.rglob("*")
        if not path.is_dir()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        and (_has_suffix(path, suffixes) or (path.is_file() and is_wanted(path)))
    )
    if not files:
        raise InputError(
            f"{folder}: the folder holds no {', '.join(suffixes)} file. Give the file's own path."
        )
    return files
