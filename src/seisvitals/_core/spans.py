"""Sets of times, as (n, 2) arrays of sorted, disjoint [start, end) spans in nanoseconds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.arrays import Flags, Floats

Spans = NDArray[np.int64]
NS = 1_000_000_000
HOUR_S = 3600.0
DAY_NS = 86_400 * NS
NOTHING: Spans = np.empty((0, 2), np.int64)
_AT_ONCE = 1 << 18


def union(*sets: Any, bridging_ns: int = 0) -> Spans:
    """Join any spans, in any order, and close the holes of up to `bridging_ns`."""
    spans = np.concatenate([NOTHING, *(np.asarray(part, np.int64).reshape(-1, 2) for part in sets)])
    if len(spans) > _AT_ONCE:  # sorting takes five times their room, and many will merge
        parts = np.split(spans, range(_AT_ONCE, len(spans), _AT_ONCE))
        spans = np.concatenate([_merged(part, bridging_ns) for part in parts])
    return _merged(spans, bridging_ns)


def _merged(spans: Spans, bridging_ns: int) -> Spans:
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return NOTHING
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.append(True, spans[1:, 0] > reach[:-1] + bridging_ns)
    return np.column_stack([spans[opens, 0], reach[np.roll(opens, -1)]])


def shared_by(sets: list[Spans], count: int) -> Spans:
    """The times that lie in at least `count` of the sets."""
    edges = np.concatenate([NOTHING, *sets]).ravel()
    order = np.argsort(edges, kind="stable")
    depth = np.cumsum(np.tile([1, -1], len(edges) // 2)[order])
    inside = np.flatnonzero(depth[:-1] >= count)
    return union(np.column_stack([edges[order][inside], edges[order][inside + 1]]))


def intersection(first: Spans, second: Spans) -> Spans:
    return shared_by([first, second], 2)


def difference(kept: Spans, removed: Spans) -> Spans:
    limits = np.iinfo(np.int64)
    outside = np.concatenate([[limits.min], removed.ravel(), [limits.max]]).reshape(-1, 2)
    return intersection(kept, outside)


def hull(spans: Spans) -> Spans:
    return np.array([[spans[0, 0], spans[-1, 1]]]) if len(spans) else NOTHING


def lengths_s(spans: Spans) -> NDArray[np.float64]:
    return (spans[:, 1] - spans[:, 0]) / NS


def total_s(spans: Spans) -> float:
    return float(lengths_s(spans).sum())


def contains(spans: Spans, times_ns: Any) -> Flags:
    return np.searchsorted(spans.ravel(), times_ns, side="right") % 2 == 1


def touches(spans: Spans, windows_ns: Any) -> Flags:
    """For each window, whether any part of it lies in the spans."""
    ended = np.searchsorted(spans[:, 1], windows_ns[:, 0], "right")
    return np.asarray(np.searchsorted(spans[:, 0], windows_ns[:, 1]) > ended)


def runs_of(flags: Flags) -> NDArray[np.intp]:
    """The [first, stop) positions of each unbroken run of true values."""
    return np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]]))).reshape(-1, 2)


def best_run(votes: Floats) -> tuple[int, int, Floats]:
    """The [first, stop) of the run with the greatest sum, and the running sums from 0."""
    sums = np.append(0, np.cumsum(votes))
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    return int(np.argmin(sums[: stop + 1])), stop, sums
