"""m_min and b beside SeismoStats, on the same simulated magnitudes.

SeismoStats is under the AGPL and is no dependency, so install it apart:

    pip install --target /tmp/seismostats seismostats
    PYTHONPATH=/tmp/seismostats python benchmarks/sensitivity_seismostats.py

It has no goodness-of-fit method, so that is not compared.
"""

import sys
import time
import warnings
from contextlib import redirect_stdout

import numpy as np

from seisvitals.coverage.sensitivity.completeness import b_stability, b_values, max_curvature
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.simulation.catalogues import recorded_magnitudes

WIDTH = 0.1
SIZES, FADES, REPEATS = (300, 3000, 30_000), (0.0, 0.1, 0.2), 10
NAMES = ("maximum curvature", "b-value stability", "b", "b's standard error")
LARGEST_DIFFERENCE = 1e-6


def ours(magnitudes):
    bins = Bins.of(magnitudes, WIDTH)
    counts = bins.counts(magnitudes)
    peak = int(max_curvature(counts))
    b, error = b_values(counts, WIDTH)
    return [*bins.smallest([peak, b_stability(counts, WIDTH)]), b[peak], error[peak]]


def theirs(magnitudes, analysis):
    peak, _ = analysis.estimate_mc_maxc(magnitudes, WIDTH, correction_factor=0)
    stable, _ = analysis.estimate_mc_b_stability(magnitudes, WIDTH)
    estimator = analysis.ClassicBValueEstimator()
    b = estimator.calculate(magnitudes, mc=peak, delta_m=WIDTH)
    return [peak, np.nan if stable is None else stable, b, estimator.std]


def timed(estimate, samples):
    start = time.process_time()
    return np.array([estimate(each) for each in samples]), time.process_time() - start


def main():
    try:
        from seismostats import analysis
    except ImportError:
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(0)
    samples = [
        recorded_magnitudes(np.full(size, 400.0), rng, roll_off=fade).round(1)
        for size in SIZES
        for fade in FADES
        for _ in range(REPEATS)
    ]
    our_values, our_s = timed(ours, samples)
    with redirect_stdout(None):  # it prints every cut-off that it tries
        their_values, their_s = timed(lambda each: theirs(each, analysis), samples)
    agrees = np.isclose(our_values, their_values, rtol=0, atol=LARGEST_DIFFERENCE, equal_nan=True)
    for name, column in zip(NAMES, agrees.T, strict=True):
        print(f"{name}: the same on {column.sum()} of {len(column)} samples")
    print(f"CPU time: {our_s:.2f} s, and {their_s:.2f} s for SeismoStats")
    return int(not agrees.all())


if __name__ == "__main__":
    sys.exit(main())
