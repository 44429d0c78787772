"""Faults of installation in real traces, where one channel takes from the others."""

from collections.abc import Sequence

import numpy as np
import obspy
from scipy import fft

from seisvitals.simulation import distortion
from seisvitals.simulation._installation import FILTER_CAUSES, MIXING_CAUSES, mixing, transfer
from seisvitals.simulation.faults import Fault

# A recording does not say what its sensor is, so a wrong response is that of a usual geophone.
_GEOPHONE = (4.5, 0.7)
_SETS = ("ENZ", "12Z", "123", "XYZ")


def as_installed(
    trace: obspy.Trace,
    samples: np.ndarray,
    start_s: float,
    faults: Sequence[Fault],
    station: obspy.Stream,
    seed: int,
) -> np.ndarray:
    """A copy of `samples`, which have no offset. `station` has the unaltered traces of all axes."""
    samples, rate_hz, axis = samples.copy(), trace.stats.sampling_rate, trace.stats.channel[-1:]
    if not np.ptp(samples):
        return samples  # a logger's filler for lost data, which no sensor's wiring changes
    for fault in faults:
        span = distortion.sample_span(fault.start_s, fault.stop_s, start_s, rate_hz, len(samples))
        if fault.cause in FILTER_CAUSES:
            length = fft.next_fast_len(len(samples) + round(10 * rate_hz), real=True)
            response = transfer(fault, fft.rfftfreq(length, 1 / rate_hz), rate_hz, _GEOPHONE, seed)
            filtered = fft.irfft(fft.rfft(samples, length) * response, length)
            samples[span] = filtered[: len(samples)][span]
        elif fault.cause in MIXING_CAUSES:
            held = {other.stats.channel[-1:] for other in station if other.id[:-1] == trace.id[:-1]}
            sets = (axes for axes in _SETS if {axis, *(fault.axes or ())} <= set(axes) <= held)
            axes = next(sets, "".join(sorted(held | set(fault.axes or ()))))
            if fault.cause == "misoriented" and len(axes) != 3:
                continue  # another instrument of the station, which cannot be turned
            weights = mixing(fault, tuple(axes), seed)[axes.index(axis)]
            parts = [samples if name == axis else _beside(trace, name, station) for name in axes]
            samples[span] = (weights @ np.array(parts))[span]
    return samples


def _beside(trace: obspy.Trace, axis: str, station: obspy.Stream) -> np.ndarray:
    """Another axis at the times of this trace, without its offset. It is zero where it has none."""
    samples = np.zeros(len(trace))
    others = [other for other in station if other.id == trace.id[:-1] + axis]
    # Cuts may overlap, so the one that starts with this trace comes last, and holds.
    for other in sorted(others, key=lambda one: -abs(one.stats.starttime - trace.stats.starttime)):
        shift = round((other.stats.starttime - trace.stats.starttime) * trace.stats.sampling_rate)
        first, last = max(shift, 0), min(shift + len(other), len(trace))
        if first < last:
            samples[first:last] = other.data[first - shift : last - shift] - np.median(other.data)
    return samples
