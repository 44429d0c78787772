"""The Markov fit's speed against statsmodels, each method's cost, and onsets against analysts'.

SEISVITALS_FIELD_DATA=DIR python benchmarks/segmentation.py
"""

import os
import time
from functools import partial
from pathlib import Path

import numpy as np
import obspy
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from weibull_speed import best_seconds

from seisvitals.simulation.studies.segmentation_records import damped_sine, switching_series
from seisvitals.waveforms.scan.seismogram import describe
from seisvitals.waveforms.segmentation.markov import fit_markov
from seisvitals.waveforms.segmentation.segments import METHODS, segment
from seisvitals.waveforms.trigger.design import design_trigger


def compare_with_statsmodels(size: int = 10_000) -> None:
    """MarkovRegression on the last sample is eq. 5. MarkovAutoregression is too, where α is 0."""
    rng = np.random.default_rng(0)
    regimes = (0, 0), (0.3, 0.8), (1, 4), (0.005, 0.02)
    samples = switching_series(rng, size, *regimes, independent=False)[0]
    fit = partial(fit_markov, samples, independent=False)
    likelihood, seconds = fit().log_likelihood, best_seconds(fit)
    print(
        f"{size:,} samples; EM takes {1e3 * seconds:.1f} ms to a log-likelihood of {likelihood:.3f}"
    )
    for model in (
        MarkovRegression(samples[1:], 2, exog=samples[:-1], switching_variance=True),
        MarkovAutoregression(samples, 2, 1, switching_variance=True),
    ):
        began = time.process_time()
        theirs = model.fit(cov_type="none").llf
        peer = time.process_time() - began
        name = type(model).__name__
        print(
            f"  {name:22}{1e3 * peer:8.0f} ms to {theirs:.3f}: {peer / seconds:.0f} times as long"
        )


def measure_costs(rate_hz: float = 2000.0) -> None:
    times_s, rng = np.arange(4000) / rate_hz, np.random.default_rng(0)
    axes = [rng.normal(size=4000) + 20 * damped_sine(times_s - 0.3, 120, 12) for _ in range(3)]
    design = design_trigger(rate_hz)

    def measure() -> list:
        return [describe(k, 0, samples, design)[0] for k, samples in enumerate(axes)]

    works = {"scan: measuring": measure}
    works |= {name: lambda name=name: [segment(x, rate_hz, name) for x in axes] for name in METHODS}
    print("For each axis of a 2 s record at 2 kHz")
    for name, work in works.items():
        print(f"  {name:22}{1e6 * best_seconds(work, 30) / 3:8.0f} µs")


def compare_with_analysts(folder: Path) -> None:
    stream = obspy.read(folder / "event_1.mseed")
    picks = obspy.read_events(folder / "burst_events.qml")[0].picks
    errors_s: dict[str, list[float]] = {name: [] for name in (*METHODS, "scan")}
    for pick in (each for each in picks if each.phase_hint == "P"):
        (trace,) = stream.select(id=pick.waveform_id.get_seed_string())
        rate_hz, pick_s = trace.stats.sampling_rate, pick.time - trace.stats.starttime
        for method in METHODS:
            errors_s[method].append(
                min(segment(trace.data, rate_hz, method)[:, 0] - pick_s, key=abs)
            )
        onset = describe(0, 0, trace.data.astype(float), design_trigger(rate_hz))[0].features.onset
        errors_s["scan"].append(onset / rate_hz - pick_s)
    print(f"Onsets less {len(errors_s['scan'])} P picks at Elk Creek, in ms")
    for name, errors in errors_s.items():
        sizes = 1e3 * np.abs(errors)
        middle, mean = np.median(sizes), 1e3 * np.mean(errors)
        print(f"  {name:10}median size {middle:.1f}, worst {sizes.max():.1f}, mean {mean:+.1f}")


if __name__ == "__main__":
    compare_with_statsmodels()
    measure_costs()
    if field_data := os.environ.get("SEISVITALS_FIELD_DATA"):
        compare_with_analysts(Path(field_data) / "elkcreek")
