"""Leaving out the pieces, and parts of pieces, for which another stream of the axis is read."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals.inputs.archive.pieces import nominal_rate

_SHORTEST_PART = 16  # samples


def trim_pieces(
    pieces: pd.DataFrame, read_only: Mapping[tuple[str, float], sp.Spans]
) -> pd.DataFrame:
    """`read_only` is the match's: when to read some of the channels, at each of their rates."""
    if not read_only:
        return pieces
    rates = pieces["rate"].map({rate: nominal_rate(rate) for rate in pieces["rate"].unique()})
    # The reader finds a part by its time, which it cannot where two rates share their bytes.
    by_bytes = rates.groupby([pieces[name] for name in ("file", "offset", "channel")])
    can_trim = by_bytes.transform("nunique").to_numpy() == 1
    times_ns = pieces[["start_ns", "end_ns"]].to_numpy(np.int64)
    is_whole, parts = np.ones(len(pieces), bool), []
    for key, rows in pieces.groupby(["channel", rates]).indices.items():
        if (wanted := read_only.get(key)) is None:
            continue
        is_whole[rows] = False
        for row in rows.tolist() if len(wanted) else ():
            first, stop = np.searchsorted(wanted.ravel(), times_ns[row], side="right") // 2
            spans = sp.intersection(wanted[first : stop + 1], times_ns[[row]])
            if len(spans) and (not can_trim[row] or np.array_equal(spans, times_ns[[row]])):
                is_whole[row] = True
            else:
                parts += _parts(row, times_ns[row].tolist(), pieces["samples"].iat[row], spans)
    rows, starts_ns, ends_ns, samples = np.array(parts, np.int64).reshape(-1, 4).T
    trimmed = pieces.iloc[rows].assign(start_ns=starts_ns, end_ns=ends_ns, samples=samples)
    return pd.concat([pieces[is_whole], trimmed], ignore_index=True)


def _parts(row: int, piece_ns: list[int], samples: int, spans: sp.Spans) -> list[list[int]]:
    """The row, start, end and size of the whole samples that cover each span."""
    start_ns, period_ns = piece_ns[0], (piece_ns[1] - piece_ns[0]) / samples
    indices = np.rint((spans - start_ns) / period_ns).astype(np.int64).tolist()
    return [
        [row, start_ns + round(first * period_ns), start_ns + round(stop * period_ns), stop - first]
        for first, stop in indices
        if stop - first >= _SHORTEST_PART
    ]
