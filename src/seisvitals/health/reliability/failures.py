"""From an axis's failure times to the intervals between them and its clean moments.

`times` are failure times in seconds, in any order. `spans` is an (m, 2) array of the sorted,
disjoint [start, end) spans in which the axis was observed. Failures outside them are ignored.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def failure_intervals(
    times: ArrayLike, spans: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the complete and the right-censored intervals between failures, in time order.

    An interval across an outage is censored at the outage's start. The stretch from the outage's
    end to the next failure is not used, nor those before the first and after the last failure.
    """
    starts, ends = _observed_spans(spans)
    failures, span_index = _observed_failures(times, starts, ends)
    unbroken = span_index[1:] == span_index[:-1]
    to_span_end = ends[span_index[:-1]] - failures[:-1]
    return np.diff(failures)[unbroken], to_span_end[~unbroken]


def clean_share(times: ArrayLike, spans: ArrayLike, horizon: float) -> float:
    """Return the share of observed moments whose next `horizon` seconds hold no failure.

    The spans are joined end to end and closed into a circle, so that every moment counts equally.
    Returns NaN where the observed time is shorter than the horizon, with or without failures.
    """
    unclean = unclean_spans(times, spans, horizon)
    starts, ends = _observed_spans(spans)
    total = _joined_edges(starts, ends)[-1]
    if total == 0 or total < horizon:
        return np.nan
    return float(max(0.0, 1 - np.diff(unclean).sum() / total))


def unclean_spans(times: ArrayLike, spans: ArrayLike, horizon: float) -> NDArray[np.float64]:
    """Return the (k, 2) sorted, disjoint stretches of moments with a failure within `horizon`.

    They are in joined observed time, from 0 to the spans' total length. A stretch that wraps round
    the circle comes as two: one that starts at 0 and one that ends at the total.
    """
    if not horizon > 0:
        raise ValueError(f"the horizon must be positive, got {horizon}")
    starts, ends = _observed_spans(spans)
    failures, span_index = _observed_failures(times, starts, ends)
    if failures.size == 0:
        return np.empty((0, 2))
    edges = _joined_edges(starts, ends)
    total = edges[-1]
    joined = failures - starts[span_index] + edges[span_index]

    # The last moments look ahead to the first failure, one turn of the circle later.
    upcoming = np.append(joined, joined[0] + total)
    begins, finishes = _merge(np.maximum(upcoming - horizon, 0), np.minimum(upcoming, total))
    return np.column_stack([begins, finishes])


def _observed_spans(spans: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Check the spans, and join those that touch: there is no outage between them."""
    spans = np.asarray(spans, dtype=np.float64)
    if spans.size and (spans.ndim != 2 or spans.shape[1] != 2):
        raise ValueError(f"spans must have the shape (m, 2), got {spans.shape}")
    if not np.all(np.isfinite(spans)) or np.any(np.diff(spans.ravel()) < 0):
        raise ValueError("spans must be finite, sorted and disjoint")
    starts, ends = spans.reshape(-1, 2).T
    return _merge(starts, ends)


def _observed_failures(
    times: ArrayLike, starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Return the sorted failures that lie in a span, and the index of each one's span."""
    failures = np.sort(np.asarray(times, dtype=np.float64).ravel())
    if not np.all(np.isfinite(failures)):
        raise ValueError("failure times must be finite")
    spans_ended = np.searchsorted(ends, failures, side="right")
    inside = np.searchsorted(starts, failures, side="right") > spans_ended
    return failures[inside], spans_ended[inside]


def _joined_edges(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.append(0.0, np.cumsum(ends - starts))


def _merge(
    starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Drop empty stretches, and join those that touch or overlap. Both arrays are sorted."""
    filled = ends > starts
    starts, ends = starts[filled], ends[filled]
    opens = np.ones(starts.size, dtype=np.bool_)
    opens[1:] = starts[1:] > ends[:-1]
    return starts[opens], ends[np.roll(opens, -1)]
