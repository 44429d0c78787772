"""The array types that signatures use, robust statistics, distances and groups."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Flags = NDArray[np.bool_]

MAD_TO_SIGMA = 1.4826


def nan_median(values: Floats, axis: int) -> Floats:
    """NumPy's `nanmedian`, without its warning for a slice that is all NaN, and faster."""
    if not values.shape[axis]:
        return np.full(values.sum(axis=axis).shape, np.nan)
    ordered = np.sort(values, axis=axis)
    counts = np.expand_dims(np.sum(~np.isnan(values), axis=axis), axis)
    middle = (np.take_along_axis(ordered, k, axis) for k in ((counts - 1) // 2, counts // 2))
    return np.squeeze(np.add(*middle) / 2, axis)


def distances_m(points: Floats, positions_m: Floats) -> Floats:
    """Points by positions."""
    return np.sqrt(sum((points[:, k, None] - positions_m[:, k]) ** 2 for k in range(3)))


def offsets_of(sizes: Integers) -> Integers:
    """Where each begins, if they lie end to end."""
    return np.asarray(np.cumsum(sizes) - sizes)


def alike(*columns: NDArray[Any]) -> Iterator[tuple[tuple[Any, ...], Integers]]:
    """Each combination of values that occurs, with its positions in order."""
    order = np.lexsort(columns[::-1])
    ordered = [column[order] for column in columns]
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in ordered])
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(order)] if len(order) else []
    for first, stop in pairwise(edges):
        yield tuple(column.item(first) for column in ordered), order[first:stop]
