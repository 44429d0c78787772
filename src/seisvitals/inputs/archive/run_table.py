"""A triggered day's runs as columns. Most are one piece far from any other, and need no `Run`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.arrays import Flags, Integers, alike
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.pieces import nominal_rate
from seisvitals.inputs.archive.runs import JITTER_SAMPLES, Located, Run, join_runs

PieceColumns = Mapping[str, NDArray[Any]]
"""`axis`, and the fields of `Located`."""

_RUN = np.dtype(
    [("axis", int), ("start_ns", int), ("end_ns", int), ("rate", float), ("samples", int)]
)


def located(pieces: PieceColumns, rows: Integers) -> list[Located]:
    columns = (pieces[name][rows].tolist() for name in Located._fields)
    return list(map(Located._make, zip(*columns, strict=True)))


class RunTable:
    """`rows` and `overlaps` hold what `join_runs` gives for each axis, in no particular order."""

    def __init__(self, pieces: PieceColumns) -> None:
        self._pieces, self._joined = pieces, list[Run]()
        self.overlaps: dict[int, list[int]] = {}
        is_lone, joined_rows = np.zeros(len(pieces["axis"]), bool), []
        for (axis,), rows in alike(pieces["axis"]):
            rows = rows[np.argsort(pieces["start_ns"][rows], kind="stable")]
            is_lone[rows] = _are_lone(
                *(pieces[name][rows] for name in ("start_ns", "end_ns", "rate"))
            )
            runs, self.overlaps[axis] = join_runs(located(pieces, rows[~is_lone[rows]]))
            self._joined += runs
            joined_rows += [(axis, run.start_ns, run.end_ns, run.rate, len(run)) for run in runs]
        self._lone = np.flatnonzero(is_lone)
        lone_rows = np.empty(len(self._lone), _RUN)
        for name in _RUN.names or ():
            lone_rows[name] = pieces[name][self._lone]
        rates, kinds = np.unique(lone_rows["rate"], return_inverse=True)
        lone_rows["rate"] = np.array(list(map(nominal_rate, rates.tolist())))[kinds]
        self.rows = np.concatenate([lone_rows, np.array(joined_rows, _RUN)])

    def sources(self, rows: Integers) -> list[Located | Run]:
        count = len(self._lone)
        lone = iter(located(self._pieces, self._lone[rows[rows < count]]))
        return [next(lone) if row < count else self._joined[row - count] for row in rows.tolist()]


def as_run(source: Located | Run) -> Run:
    return source if isinstance(source, Run) else join_runs([source])[0][0]


def _are_lone(starts_ns: Integers, ends_ns: Integers, rates: NDArray[Any]) -> Flags:
    """Of one axis's pieces, in order of their starts."""
    gaps_ns = starts_ns[1:] - np.maximum.accumulate(ends_ns)[:-1]
    breaks = np.concatenate([[True], gaps_ns > JITTER_SAMPLES * NS / rates[1:] + 1, [True]])
    return np.asarray(breaks[:-1] & breaks[1:])
