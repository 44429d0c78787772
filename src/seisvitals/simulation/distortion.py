"""Faults applied to a plain array of samples, simulated or real."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisvitals.simulation import interference
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.schedule import LONGEST_BURST_S, fault_bursts, spells
from seisvitals.simulation.seeds import stream

EVENT_PEAK_OVER_NOISE = 10.0
_BURST_RAMP_S = 0.02
_ADDED_NOISE = ("mains_hum", "machine_noise", "high_noise_floor", "network_noise")
# Along the signal's path: what the cable picks up, the amplifier, the digitiser.
_ORDER = (*_ADDED_NOISE, "low_gain", "clipping", "dead_axis", "spikes")


@dataclass(frozen=True)
class Axis:
    """A healthy axis, against which strengths are measured. Times count from `epoch_s`."""

    sensor: str
    name: str
    rate_hz: float
    noise_rms: float
    event_peak: float
    offset_counts: float
    mains_hz: float
    epoch_s: float
    seed: int
    digitiser_rms: float = 0.7


def typical_event_peak(peaks: np.ndarray, noise_rms: float) -> float:
    """The median of the peaks that stand clear of the noise."""
    clear = peaks[peaks >= EVENT_PEAK_OVER_NOISE * noise_rms]
    return float(np.median(clear)) if len(clear) else EVENT_PEAK_OVER_NOISE * noise_rms


def distort(samples: np.ndarray, start_s: float, axis: Axis, faults: Sequence[Fault]) -> np.ndarray:
    """A copy of `samples`, which have no offset, as float counts with the offset and the faults.

    Faults that act on events alone (poor coupling, missed events, clock offsets) are left to the
    caller, who knows event from noise, and those that lose samples to `recorded_runs`.
    """
    offset = _offset_counts(axis, faults)
    counts = samples + offset
    for fault in sorted(
        (f for f in faults if f.cause in _ORDER), key=lambda f: _ORDER.index(f.cause)
    ):
        span = sample_span(fault.start_s, fault.stop_s, start_s, axis.rate_hz, len(counts))
        part = counts[span]
        if not len(part):
            continue
        times_s = start_s + np.arange(span.start, span.stop) / axis.rate_hz
        if fault.cause in _ADDED_NOISE:
            _add_noise(part, times_s, axis, fault)
        elif fault.cause == "low_gain" and fault.variant in ("scaled", "step"):
            gain = remaining_gain(fault, times_s)
            # The digitiser's own noise comes after the lost gain.
            floor = np.sqrt(1 - gain**2) * _digitiser_noise(times_s, axis)
            part[:] = offset + gain * (part - offset) + floor
        elif fault.cause == "clipping":
            level = axis.event_peak * 10 ** (-fault.strength / 20)
            lowest = offset - level if fault.variant == "symmetric" else None
            np.clip(part, lowest, offset + level, out=part)
        elif fault.cause == "dead_axis":
            part[:] = _dead_output(times_s, axis, fault, offset)
        elif fault.cause == "spikes":
            _add_spikes(part, times_s, axis, fault)
    return counts


def recorded_runs(count: int, start_s: float, axis: Axis, faults: Sequence[Fault]) -> list[slice]:
    """The runs of samples that outages and gaps leave."""
    lost: list[tuple[float, float]] = []
    for fault in faults:
        if fault.cause in ("no_data", "network_outage"):
            lost.append((fault.start_s, fault.stop_s))
        elif fault.cause == "gaps":
            lost += spells(fault, axis.seed, axis.epoch_s, start_s, start_s + count / axis.rate_hz)
    runs, position = [], 0
    for begin_s, end_s in sorted(lost):
        span = sample_span(begin_s, end_s, start_s, axis.rate_hz, count)
        if span.start < span.stop:
            runs.append(slice(position, span.start))
            position = max(position, span.stop)
    return [run for run in (*runs, slice(position, count)) if run.start < run.stop]


def remaining_gain(fault: Fault, times_s: np.ndarray) -> np.ndarray:
    """The factor that a low gain leaves, at times within its span."""
    loss_db = fault.strength + fault.sink_db_per_day * (times_s - fault.start_s) / 86_400
    return 10 ** (np.maximum(loss_db, 0).astype(np.float32) / -20)


def clock_error_s(fault: Fault) -> float:
    """How much later than the truth a wave's arrival is stamped."""
    return fault.strength if fault.variant == "late" else -fault.strength


def sample_span(begin_s: float, end_s: float, start_s: float, rate_hz: float, count: int) -> slice:
    """Which of `count` samples from `start_s` lie in [begin_s, end_s)."""
    first, last = (min(max((t - start_s) * rate_hz - 1e-3, 0), count) for t in (begin_s, end_s))
    return slice(math.ceil(first), math.ceil(last))


def _add_noise(part: np.ndarray, times_s: np.ndarray, axis: Axis, fault: Fault) -> None:
    ratio = 10 ** (fault.strength / 20)
    if fault.cause in ("high_noise_floor", "network_noise"):
        ratio = math.sqrt(ratio**2 - 1)
    rms = ratio * axis.noise_rms
    if not fault.comes_in_bursts:
        part += rms * _unit_noise(times_s, axis, fault)
        return
    start_s, end_s = times_s[0], times_s[-1]
    for burst in fault_bursts(fault, axis.seed, axis.epoch_s, start_s - LONGEST_BURST_S, end_s):
        stop_s = burst.start_s + burst.duration_s
        span = sample_span(burst.start_s, stop_s, start_s, axis.rate_hz, len(part))
        if len(during_s := times_s[span]):
            edge_s = np.minimum(during_s - burst.start_s, stop_s - during_s)
            envelope = rms * (0.75 + 0.5 * burst.chance) * np.minimum(edge_s / _BURST_RAMP_S, 1)
            part[span] += envelope * _unit_noise(during_s, axis, fault)


def _unit_noise(times_s: np.ndarray, axis: Axis, fault: Fault) -> np.ndarray:
    # A source keeps its frequencies from block to block and from day to day.
    character = stream(axis.seed, axis.sensor, fault.cause)
    if fault.cause == "mains_hum":
        cycles = interference.mains_cycles(times_s, axis.epoch_s, axis.mains_hz)
        fundamental = not fault.variant.endswith("harmonics")
        return interference.hum(cycles, axis.mains_hz, axis.rate_hz, fundamental, character)
    if fault.variant == "tone":
        return interference.machine_tone(times_s, axis.rate_hz, character)
    if fault.variant == "comb":
        return interference.motor_comb(times_s, axis.rate_hz, character)
    rng = _moment_stream(times_s, axis, fault.cause)
    if fault.cause == "machine_noise":
        band_hz = axis.rate_hz * (character.uniform(0.2, 0.28) + np.array([0, 0.02, 0.12, 0.14]))
        shape = np.array([0.0, 1.0, 1.0, 0.0])
        return interference.shaped_noise(len(times_s), axis.rate_hz, band_hz, shape, rng)
    return interference.broadband_noise(len(times_s), axis.rate_hz, fault.variant != "white", rng)


def _dead_output(
    times_s: np.ndarray, axis: Axis, fault: Fault, offset: float
) -> np.ndarray | float:
    if fault.variant == "zeros":
        return 0.0
    if fault.variant == "stuck":
        return offset + stream(axis.seed, axis.sensor, axis.name).normal(0, 50 * axis.noise_rms)
    output = offset + _digitiser_noise(times_s, axis)
    if fault.variant == "open_circuit":
        hum = _unit_noise(times_s, axis, Fault("mains_hum", axis.sensor))
        output += _hiss_rms(axis) * 10 ** (fault.strength / 20) * hum
    return output


def _add_spikes(part: np.ndarray, times_s: np.ndarray, axis: Axis, fault: Fault) -> None:
    height = axis.noise_rms * 10 ** (fault.strength / 20)
    start_s = times_s[0]
    end_s = start_s + len(part) / axis.rate_hz
    for spike in fault_bursts(fault, axis.seed, axis.epoch_s, start_s, end_s):
        index = min(int((spike.start_s - start_s) * axis.rate_hz), len(part) - 1)
        if fault.variant == "dropouts":
            part[index] = 0
        else:
            signed = 2 * spike.chance - 1
            part[index] += math.copysign(height * (0.7 + 0.6 * abs(signed)), signed)


def _offset_counts(axis: Axis, faults: Sequence[Fault]) -> float:
    """A dropout is as high as the offset. That holds outside the span too, to avoid a step."""
    for fault in faults:
        if fault.variant == "dropouts":
            height = axis.noise_rms * 10 ** (fault.strength / 20)
            return math.copysign(height, axis.offset_counts)
    return axis.offset_counts


def _digitiser_noise(times_s: np.ndarray, axis: Axis) -> np.ndarray:
    rng = _moment_stream(times_s, axis, "digitiser")
    return _hiss_rms(axis) * rng.standard_normal(len(times_s), np.float32)


def _hiss_rms(axis: Axis) -> float:
    return min(axis.digitiser_rms, axis.noise_rms / 2)


def _moment_stream(times_s: np.ndarray, axis: Axis, purpose: str) -> np.random.Generator:
    moment_ms = round(axis.epoch_s * 1000) + round(times_s[0] * 1000)
    return stream(axis.seed, axis.sensor, axis.name, purpose, moment_ms)
