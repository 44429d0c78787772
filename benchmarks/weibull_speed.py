"""Time the leave-one-out Weibull fit against a loop over SciPy's, and as the sample grows.

Run it with `python benchmarks/weibull_speed.py`.
"""

import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.stats import weibull_min

from seisvitals.health.reliability.weibull import fit_weibull, leave_one_out

# The longest series in Neira et al. (2018).
PAPER_SIZE = 708
GROWTH_SIZES = (1_000, 10_000, 100_000)


def draw_intervals(n: int) -> NDArray[np.float64]:
    return 0.120 * np.random.default_rng(n).weibull(0.687, n)


def draw_with_outlier(n: int) -> NDArray[np.float64]:
    """One interval dominates the sums, which forces the exact fallback."""
    return np.append(draw_intervals(n - 1), 1e12)


def scipy_loop(intervals: NDArray[np.float64]) -> NDArray[np.float64]:
    fits = [weibull_min.fit(np.delete(intervals, k), floc=0) for k in range(intervals.size)]
    return np.array([(shape, scale) for shape, _, scale in fits]).T


def best_seconds(work: Callable[[], object], repeat: int = 15) -> float:
    """Processor time, which other programs on the machine disturb less than the clock's."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeat))


def compare_with_scipy() -> None:
    intervals = draw_intervals(PAPER_SIZE)
    difference = np.abs(np.array(leave_one_out(intervals)) / scipy_loop(intervals) - 1).max()
    peer = best_seconds(partial(scipy_loop, intervals), repeat=2)
    print(f"n = {PAPER_SIZE}; largest relative difference from SciPy {difference:.1e}")
    print(f"  {'weibull_min.fit loop':22}{peer * 1e3:10.2f} ms")
    for fit in (leave_one_out, fit_weibull):
        seconds = best_seconds(partial(fit, intervals))
        print(f"  {fit.__name__:22}{seconds * 1e3:10.2f} ms {peer / seconds:8.0f} times faster")


def measure_growth(title: str, fit: Callable, draw: Callable[[int], NDArray[np.float64]]) -> None:
    print(title)
    previous = None
    for n in GROWTH_SIZES:
        seconds = best_seconds(partial(fit, draw(n)))
        growth = f" {seconds / previous:8.1f} times the row above" if previous else ""
        print(f"  n = {n:<18,}{seconds * 1e3:10.2f} ms{growth}")
        previous = seconds


if __name__ == "__main__":
    compare_with_scipy()
    measure_growth("leave_one_out", leave_one_out, draw_intervals)
    measure_growth("fit_weibull", fit_weibull, draw_intervals)
    measure_growth("fit_weibull, one huge outlier", fit_weibull, draw_with_outlier)
