"""One axis of one activation: its samples, and what can be said of them alone."""

from functools import lru_cache
from typing import Any, NamedTuple

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.inputs.archive.pieces import sample_span_ns
from seisvitals.waveforms.scan._pulses import brief_pulse
from seisvitals.waveforms.scan._wraps import wrapped_samples
from seisvitals.waveforms.scan.arrivals import rising_span, window_s
from seisvitals.waveforms.scan.defects import (
    STUCK,
    find_spikes,
    invalid_stretches,
    moments,
    on_rails,
    step_sizes,
)
from seisvitals.waveforms.scan.signal import follow_signal, locate_signal
from seisvitals.waveforms.spectra.psd import centred_stretch, quick_length
from seisvitals.waveforms.trigger.design import BLOCKS_PER_STA, TriggerDesign
from seisvitals.waveforms.trigger.energy import band_pass, block_energies, settled_state

SHORTEST_SAMPLES = 32
_BRIEF_STAS = 2
_FINE_BLOCKS = 5  # to each of the trigger's, for a sharper onset


class Features(NamedTuple):
    """Positions are in samples; `onset` is -1 where no signal shows. Powers are in the band."""

    mean: float
    deviations: float
    low: float
    high: float
    count_size: float
    noise_power: float
    peak_power: float
    sustain: float
    onset: int
    centre: int
    end: int
    clipped: int
    spikes: int
    zero_spikes: int
    peak_is_spike: bool
    first_rise: int
    last_rise: int
    wrapped: int = 0
    """Samples that seem to have wrapped round."""
    pulse: int = -1
    """Where the signal is, if it is one brief pulse."""


class Seismogram(NamedTuple):
    axis: int
    start_ns: int
    rate_hz: float
    samples: Floats
    features: Features
    psd_stretch: tuple[int, int]
    energies: Floats
    """The mean square in the band, for each `block` samples."""
    block: int

    def time_ns(self, index: int) -> int:
        return self.start_ns + sample_span_ns(index, self.rate_hz)


@lru_cache
def stuck_samples(rate_hz: float) -> int:
    """A constant that lasts this long is no clipped peak."""
    return max(round(rate_hz), 64)


def describe(
    axis: int,
    start_ns: int,
    samples: Floats,
    design: TriggerDesign,
    search: tuple[int, int] | None = None,
    noise_power: float = 0.0,
) -> tuple[Seismogram | None, Integers]:
    """Measure a record, whose signal is sought in the samples `search`; list its invalid parts.

    Only the longest valid stretch is kept, or the one that holds `search`. A record that is
    constant throughout is kept whole, as the evidence of a dead axis. Where `noise_power` is
    given, `search` is exact: from the signal's onset to the next event's.
    """
    rate = design.rate_hz
    invalid = invalid_stretches(samples, stuck_samples(rate))
    first, stop = kept_stretch(invalid, len(samples), search[0] if search else -1)
    samples, start_ns = samples[first:stop], start_ns + sample_span_ns(first, rate)
    if (size := stop - first) < SHORTEST_SAMPLES:
        return None, invalid
    begin, end = (search[0] - first, search[1] - first) if search else (0, size)
    block, poles = fine_block(size, design), band_pass(rate, design.low_hz, design.high_hz)
    energies = block_energies(samples, block, poles, settled_state(samples, design.lead))
    features = Features._make(
        features_of(samples, energies, block, *in_blocks(design, block), begin, end, noise_power)
    )
    is_uncentred = search is None or noise_power
    stretch = psd_stretch(size, design, features.centre) if is_uncentred else (0, size)
    return Seismogram(axis, start_ns, rate, samples, features, stretch, energies, block), invalid


def fine_block(size: int, design: TriggerDesign) -> int:
    """The samples in each block of a record's energies."""
    return min(design.block // _FINE_BLOCKS or 1, size // 8)


def in_blocks(design: TriggerDesign, block: int) -> tuple[int, int]:
    """The STA, and the window in which a rise is looked for."""
    sta = round(BLOCKS_PER_STA * design.block / block)
    return sta, round(window_s(design.sta_s) * design.rate_hz / block)


def psd_stretch(size: int, design: TriggerDesign, centre: int) -> tuple[int, int]:
    return centred_stretch(size, centre, 8 * BLOCKS_PER_STA * design.block)


def record_around(on: int, end: int, design: TriggerDesign) -> tuple[int, int]:
    """The samples that put a signal in a record's middle, with noise on either side."""
    shortest = round(1.1 * design.shortest_record_s * design.rate_hz)
    size = quick_length(max(shortest, 3 * (end - on)))
    first = on + (end - on) // 3 - size // 2
    return max(first, 0), first + size


def _is_constant(invalid: Integers, size: int) -> bool:
    first, stop, kind = invalid[0]
    return bool(first == 0 and stop == size and 0 < kind <= STUCK)


def valid_stretches(invalid: Integers, size: int) -> list[tuple[int, int]]:
    edges = [0, *invalid[:, :2].ravel().tolist(), size]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def kept_stretch(invalid: Integers, size: int, holding: int = -1) -> tuple[int, int]:
    """The longest valid stretch, or the one `holding` a sample; but all of a constant record."""
    if not len(invalid) or _is_constant(invalid, size):
        return 0, size
    stretches = valid_stretches(invalid, size)
    if holding >= 0:
        stretches = [(first, stop) for first, stop in stretches if first <= holding < stop]
    return max(stretches, key=lambda stretch: stretch[1] - stretch[0], default=(0, 0))


@compiled
def features_of(
    samples: Floats,
    energies: Floats,
    block: int,
    sta: int,
    window: int,
    first: int,
    stop: int,
    noise: float,
) -> tuple[Any, ...]:
    """The fields of `Features`. The energies of a constant are set to zero."""
    mean, deviations, low, high = moments(samples)
    typical_step, count_size = step_sizes(samples)
    if low == high:  # the filter rings on its own rounding, which would pass for an onset
        energies[:] = 0
    floor = max(count_size**2 / 48, 1e-300)
    noise, peak, sustain, onset, peak_at, centre, end = (
        follow_signal(energies, sta, first // block, max(stop // block, 1), noise)
        if noise > 0
        else locate_signal(energies, sta, first // block, stop // block + 1, floor)
    )
    spikes = find_spikes(samples, typical_step, count_size)
    zero_spikes, peak_is_spike = 0, False
    for at in spikes:
        zero_spikes += samples[at] == 0
        holds_peak = (peak_at - 2) * block <= at < (peak_at + sta) * block
        # Its own energy, spread over the STA, must account for the peak.
        if holds_peak and (samples[at] - samples[at - 1]) ** 2 > 0.1 * peak * sta * block:
            peak_is_spike = True
    clipped = on_rails(samples, mean, low, high, count_size, onset >= 0)
    if clipped <= 3 * len(spikes):  # dropouts to zero also share one extreme
        clipped = 0
    first_rise, last_rise = rising_span(energies, window, noise)
    wrapped, pulse = 0, -1
    if onset >= 0 and not clipped:  # a flip from rail to rail looks like a wrap
        wrapped = wrapped_samples(samples, mean, low, high, count_size)
    if onset >= 0 and sustain < _BRIEF_STAS * sta:
        pulse = brief_pulse(samples, (peak_at - 2) * block, (peak_at + sta) * block, typical_step)
    return (
        mean, deviations, low, high, count_size, noise, peak, sustain * block,
        onset * block if onset >= 0 else -1, centre * block, min(end * block, len(samples)),
        clipped, len(spikes), zero_spikes, peak_is_spike and onset >= 0,
        first_rise * block, last_rise * block, wrapped, pulse,
    )  # fmt: skip
