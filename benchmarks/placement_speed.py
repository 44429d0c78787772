"""Time MINMAX at the size of the thesis's Lanigan study, against NumPy over all pairs.

Run it with `python benchmarks/placement_speed.py`. It exits 1 if a target is missed.
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.directions import parse_directions
from seisvitals.coverage.placement.minmax import Minmax
from seisvitals.coverage.placement.models import WtseModel, mean_distance_m
from seisvitals.coverage.placement.search import exact, greedy, heuristic
from seisvitals.coverage.placement.sites import Sites
from seisvitals.coverage.placement.variance import sensor_terms, white_coefficients

Result = TypeVar("Result")

LEAST_RATIO, MOST_MB = 20, 1000
FOOT_M = 0.3048
# Errington (2006), Table 5.3.
SENSORS_FT = [
    (108776.5, 86117.8),
    (112819.0, 80048.0),
    (111507.0, 80690.0),
    (115231.0, 79495.0),
    (109111.0, 83283.0),
    (107915.4, 84491.5),
    (109984.0, 81756.0),
    (111700.0, 81649.9),
]
SENSORS_M = np.pad(SENSORS_FT, ((0, 0), (0, 1))) * FOOT_M
DIRECTIONS = {"one": "1,1,0", "worst": "1,1,0;-1,1,0", "mean": "1,1,0:1;-1,1,0:1"}


def region_m(along: int, across: int) -> Floats:
    """The thesis only draws its region. This one lies as that does, south-west of the sensors."""
    u, v = np.meshgrid(np.linspace(-3000, 3000, along), np.linspace(-2000, 2000, across))
    x, y = 107_500 + (u + v) / 2**0.5, 80_500 + (v - u) / 2**0.5
    return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]) * FOOT_M


SOURCES_M, CANDIDATES_M = region_m(16, 13), region_m(29, 29)


def lanigan(directions: str, per_source: bool) -> WtseModel:
    reference_m = None if per_source else mean_distance_m(SOURCES_M, SENSORS_M)
    coefficients = white_coefficients(2581, 0.8, -10.4, 138.26, 85.26)
    return WtseModel(coefficients, parse_directions(directions), reference_m)


def criterion(model: WtseModel) -> Minmax:
    return Minmax(model, SOURCES_M, SENSORS_M, Sites(CANDIDATES_M))


def worst_sd_m(model: WtseModel, chosen: tuple[int, ...]) -> float:
    return float(model.sd_m(SOURCES_M, np.vstack([SENSORS_M, CANDIDATES_M[list(chosen)]])).max())


def numpy_pairs(model: WtseModel) -> float:
    """The peer: each pair once, from the same three sums, on contiguous arrays in the cache."""
    a, b = model.coefficients
    terms = sensor_terms(SOURCES_M, CANDIDATES_M, model.directions.units).T.copy()
    base, least = model.sums(SOURCES_M, SENSORS_M).T, np.inf
    for first in range(len(CANDIDATES_M) - 1):
        d, s0, *pairs = terms[:, first + 1 :] + (base + terms[:, first])[:, None]
        r2 = (model.reference_m or d / (len(SENSORS_M) + 2)) ** 2
        scale = (a + b / (s0 * r2)) / (4 * r2)
        each = [scale / (s2 - s1 * s1 / s0) for s1, s2 in zip(pairs[::2], pairs[1::2], strict=True)]
        if model.directions.weights is None:
            worst = np.max([variances.max(axis=1) for variances in each], axis=0)
        else:
            worst = sum(map(np.multiply, each, model.directions.weights)).max(axis=1)
        least = min(least, worst.min())
    return float(np.sqrt(least))


def timed(work: Callable[[], Result], repeat: int = 1) -> tuple[Result, float]:
    """The result, and the least processor time."""
    seconds = []
    for _ in range(repeat):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def compare(name: str, per_source: bool) -> bool:
    model = lanigan(DIRECTIONS[name], per_source)
    peer_sd_m, peer_s = timed(lambda: numpy_pairs(model))
    pair, pair_s = timed(lambda: exact(criterion(model), 2), repeat=3)
    triple, triple_s = timed(lambda: exact(criterion(model), 3))
    guessed, guess_s = timed(lambda: heuristic(criterion(model), 3, seed=0))
    best_m = worst_sd_m(model, triple)
    agrees = np.isclose(worst_sd_m(model, pair), peer_sd_m, rtol=1e-9)
    print(
        f"{name:7}{'per_source' if per_source else 'fixed':11}{peer_s:7.2f} s{pair_s * 1e3:7.1f} ms"
        f"{peer_s / pair_s:7.0f}{'yes' if agrees else 'NO':>6}{triple_s:8.2f} s"
        f"{worst_sd_m(model, guessed) / best_m - 1:+9.1%} in {guess_s:.2f} s"
        f"{worst_sd_m(model, greedy(criterion(model), 3)) / best_m - 1:+8.1%}"
    )
    return bool(agrees and peer_s / pair_s >= LEAST_RATIO)


if __name__ == "__main__":
    _, start_s = timed(lambda: exact(criterion(lanigan("x", per_source=False)), 1))
    print(f"{len(SOURCES_M)} sources, {len(CANDIDATES_M)} candidates.")
    print(f"Loading the compiled loop, once in a process: {start_s:.2f} s.")
    print(f"{'':18}{' two sensors ':-^32} {' three sensors ':-^36}")
    print(
        "Error  Reference      NumPy     exact  ratio  same     exact  heuristic's excess  greedy's"
    )
    met = [compare(name, per_source) for per_source in (False, True) for name in DIRECTIONS]
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory of the whole run, the peer included: {peak_mb:.0f} MB.")
    sys.exit(not (all(met) and peak_mb < MOST_MB))
