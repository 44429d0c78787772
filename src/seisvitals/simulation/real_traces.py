"""Tell events from noise in a real trace, well enough to plant faults in it."""

from collections.abc import Sequence

import numpy as np
import obspy
from scipy import signal

from seisvitals.simulation import distortion
from seisvitals.simulation.distortion import Axis
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.interference import shaped_noise
from seisvitals.simulation.schedule import spells
from seisvitals.simulation.seeds import stream

# Below this, microseisms would set the scale of every fault.
_NOISE_ABOVE_HZ = 5.0
_EVENTS_ABOVE_HZ = 1.0
_MEASURED_SAMPLES = 2**21
_FADE_S = 0.2
# Samples stored as floats have no count; take a digitiser this far below the noise.
_FLOAT_DIGITISER_SHARE = 0.02


def measure_axis(trace: obspy.Trace, epoch_s: float, mains_hz: float, seed: int) -> Axis:
    """The noise is the median second's RMS; an event is a second that peaks well above it."""
    rate_hz = trace.stats.sampling_rate
    samples = trace.data[:_MEASURED_SAMPLES].astype(np.float64)
    offset = float(np.median(samples))
    samples -= offset
    window = min(max(round(rate_hz), 20), len(samples))
    whole = len(samples) // window * window
    band = _high_pass(samples, rate_hz, _NOISE_ABOVE_HZ)[:whole].reshape(-1, window)
    noise_rms = float(np.sqrt(np.median(np.mean(band**2, axis=1))))
    peaks = np.abs(samples[:whole]).reshape(-1, window).max(axis=1)
    # The third highest sample, so that a spike already in the data is not taken for an event.
    heights = np.sort(np.abs(band), axis=1)[:, -min(3, window)]
    events = heights >= distortion.EVENT_PEAK_OVER_NOISE * noise_rms
    floats = trace.data.dtype.kind == "f"
    return Axis(
        sensor=trace.stats.station,
        name=trace.stats.channel[-1:],
        rate_hz=rate_hz,
        noise_rms=noise_rms,
        event_peak=float(np.median(peaks[events]) if events.any() else np.quantile(peaks, 0.99)),
        offset_counts=offset,
        mains_hz=mains_hz,
        epoch_s=epoch_s,
        seed=seed,
        digitiser_rms=_FLOAT_DIGITISER_SHARE * noise_rms if floats else Axis.digitiser_rms,
    )


def alter_events(
    samples: np.ndarray, start_s: float, axis: Axis, faults: Sequence[Fault]
) -> np.ndarray:
    """A copy of `samples` with the faults that `distortion.distort` leaves to its caller."""
    samples = samples.copy()
    count = len(samples)
    times_s = start_s + np.arange(count) / axis.rate_hz
    gain = np.ones(count)
    for fault in faults:
        span = distortion.sample_span(fault.start_s, fault.stop_s, start_s, axis.rate_hz, count)
        if fault.cause == "clock_offset":
            shift = round(distortion.clock_error_s(fault) * axis.rate_hz)
            # Mirrored, since what lay beyond the trace's ends is unknown.
            padded = np.pad(samples, abs(shift), "symmetric")
            samples[span] = padded[abs(shift) - shift :][span]
        elif fault.variant == "coupling":
            gain[span] *= distortion.remaining_gain(fault, times_s[span])
        elif fault.cause == "missed_events":
            for begin_s, end_s in spells(fault, axis.seed, axis.epoch_s, start_s, times_s[-1]):
                deaf = distortion.sample_span(begin_s, end_s, start_s, axis.rate_hz, count)
                edge_s = np.minimum(times_s[deaf] - begin_s, end_s - times_s[deaf])
                gain[deaf] *= np.clip(1 - edge_s / _FADE_S, 0, 1)
    return _fade_into_noise(samples, gain, start_s, axis) if gain.min() < 1 else samples


def _fade_into_noise(
    samples: np.ndarray, gain: np.ndarray, start_s: float, axis: Axis
) -> np.ndarray:
    """Scale the trace, and make up the lost noise with noise of its own median spectrum."""
    band = _high_pass(samples, axis.rate_hz, _EVENTS_ABOVE_HZ)
    segment = min(max(round(2 * axis.rate_hz), 64), len(band))
    hz, density = signal.welch(
        band[:_MEASURED_SAMPLES], axis.rate_hz, nperseg=segment, average="median"
    )
    rng = stream(axis.seed, axis.sensor, axis.name, "stand-in", start_s)
    noise = shaped_noise(len(band), axis.rate_hz, hz, np.sqrt(density), rng)
    rms = np.sqrt(density.sum() * axis.rate_hz / segment)
    return samples + (gain - 1) * band + np.sqrt(1 - gain**2) * rms * noise


def _high_pass(samples: np.ndarray, rate_hz: float, corner_hz: float) -> np.ndarray:
    sections = signal.butter(3, min(corner_hz, rate_hz / 20), "highpass", fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sections, samples, padlen=min(round(rate_hz), len(samples) - 1))
