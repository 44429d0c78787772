"""For compiled loops, in place of NumPy's functions that take Numba up to seconds to compile."""

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled


@compiled
def at_rank(values: Floats, rank: int) -> float:
    """`np.sort(values)[rank]`, by Hoare's selection. It reorders the values."""
    first, last = 0, len(values) - 1
    while first < last:
        pivot, low, high = values[rank], first, last
        while low <= high:
            while values[low] < pivot:
                low += 1
            while pivot < values[high]:
                high -= 1
            if low <= high:
                values[low], values[high] = values[high], values[low]
                low, high = low + 1, high - 1
        if high < rank:
            first = low
        if rank < low:
            last = high
    return float(values[rank])


@compiled
def first_at_least(rising: Floats, value: float) -> int:
    """`np.searchsorted(rising, value)`."""
    first, stop = 0, len(rising)
    while first < stop:
        middle = (first + stop) >> 1
        if rising[middle] < value:
            first = middle + 1
        else:
            stop = middle
    return first
