"""The three methods on raw counts, with what they share: tidying, splitting and sharp onsets."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import runs_of, union
from seisvitals.waveforms.scan.arrivals import SEPARATION_S, WINDOW_S
from seisvitals.waveforms.scan.defects import invalid_stretches
from seisvitals.waveforms.scan.seismogram import SHORTEST_SAMPLES, stuck_samples, valid_stretches
from seisvitals.waveforms.segmentation.gaussian import gaussian_events
from seisvitals.waveforms.segmentation.markov import markov_events
from seisvitals.waveforms.segmentation.pulses import pulse_period
from seisvitals.waveforms.segmentation.splitting import split_events
from seisvitals.waveforms.segmentation.stalta import stalta_events
from seisvitals.waveforms.segmentation.whitening import whiten

SegmentationMethod = Literal["gaussian", "markov", "stalta"]
METHODS: tuple[SegmentationMethod, ...] = get_args(SegmentationMethod)

_PART_S, _FEWEST_PART_SAMPLES = 30.0, 20_000
_FEWEST_WINDOW_SAMPLES, _FEWEST_NOISE_SAMPLES = 10, 50


@dataclass(frozen=True)
class Rules:
    """How the samples that a method marks become segments. The paper's are `PAPER_RULES`."""

    gap_samples: int = 5
    """A gap of fewer samples is closed."""
    shortest_s: float = 0.01
    """A shorter segment is dropped."""
    split: bool = True
    """Part close events, keep each one's P wave, S wave and coda together, and refine onsets."""
    separation_s: float = SEPARATION_S
    """An arrival sooner than this after an onset belongs to the same event."""


DEFAULT_RULES = Rules()
PAPER_RULES = Rules(shortest_s=0.4, split=False)


def segment(
    samples: ArrayLike,
    rate_hz: float,
    method: SegmentationMethod = "gaussian",
    rules: Rules = DEFAULT_RULES,
) -> Floats:
    """Rows of each event's start and end, in seconds from the first sample.

    The samples may have any offset, unit and colour of noise. Those that are NaN, masked, or
    filled in with a constant are a gap.
    """
    values: np.ma.MaskedArray = np.ma.asarray(samples)
    if values.ndim != 1:
        raise ValueError(f"give the samples of one axis, not an array of shape {values.shape}")

    def read(first: int, stop: int) -> Floats:
        return np.ma.filled(values[first:stop].astype(np.float64), np.nan)

    return segment_in_parts(read, len(values), rate_hz, method, rules) / rate_hz


def segment_in_parts(
    read: Callable[[int, int], Floats],
    size: int,
    rate_hz: float,
    method: SegmentationMethod,
    rules: Rules,
) -> Integers:
    """Rows of [first, stop) in a record of any length. `read(first, stop)` gives a copy of a part.

    The parts overlap, and each has its own noise, so a level that changes in the day is followed.
    """
    if method not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if not 0 < rate_hz < np.inf:
        raise ValueError(f"the sample rate must be above 0, not {rate_hz}")
    part, window = max(_PART_S * rate_hz, _FEWEST_PART_SAMPLES), _window(rate_hz)
    edges, margin = (
        np.linspace(0, size, max(round(size / part), 1) + 1).astype(int),
        round(part / 4),
    )
    events: list[list[int]] = []
    for begin, end in pairwise(edges.tolist()):
        first = max(begin - margin, 0)
        samples = read(first, min(end + margin, size))
        for a, b in _between_outages(samples, rate_hz):
            for start, stop in (first + a + _events(samples[a:b], rate_hz, method, rules)).tolist():
                last = events[-1] if events else [-size, -size]
                # Two parts may put one onset on either side of the edge between them.
                if start < begin - window or (last[0] < begin and start < last[0] + 3 * window):
                    last[1] = max(last[1], stop) if start < last[1] and stop > begin else last[1]
                elif start < end:
                    last[1] = min(last[1], start)
                    events.append([start, stop])
    return np.array(events, np.int64).reshape(-1, 2)


def _window(rate_hz: float) -> int:
    return max(round(WINDOW_S * rate_hz), _FEWEST_WINDOW_SAMPLES)


def _between_outages(samples: Floats, rate_hz: float) -> list[tuple[int, int]]:
    """Make every gap NaN. An event may run across a short one, but not across a long one."""
    long_gap = stuck_samples(rate_hz)
    invalid = invalid_stretches(samples, long_gap)
    for first, stop, _ in invalid.tolist():
        samples[first:stop] = np.nan
    return valid_stretches(invalid[invalid[:, 1] - invalid[:, 0] >= long_gap], len(samples))


def _events(samples: Floats, rate_hz: float, method: SegmentationMethod, rules: Rules) -> Integers:
    window = _window(rate_hz)
    whitened = whiten(samples, quiet_window := max(window, _FEWEST_NOISE_SAMPLES))
    if period := pulse_period(whitened, quiet_window):
        # Every window then holds a pulse, which makes the pulses part of the noise.
        whitened, window = whiten(samples, period), period
    known = np.flatnonzero(~np.isnan(whitened))
    if len(known) < SHORTEST_SAMPLES or not whitened[known].std():
        return np.empty((0, 2), np.int64)
    whitened = whitened[known]
    if method == "stalta":
        flags = stalta_events(whitened, window)
    else:
        flags = (
            gaussian_events(whitened) if method == "gaussian" else markov_events(whitened, window)
        )
    spans = close_gaps(flags, rules.gap_samples)
    if rules.split:
        stretch = max(_FEWEST_WINDOW_SAMPLES / (WINDOW_S * rate_hz), 1.0)
        spans = split_events(whitened, spans, window, round(rules.separation_s * stretch * rate_hz))
    spans = spans[spans[:, 1] - spans[:, 0] >= rules.shortest_s * rate_hz]
    return np.column_stack([known[spans[:, 0]], known[spans[:, 1] - 1] + 1])


def close_gaps(flags: Flags, gap: int) -> Integers:
    """The [first, stop) of each run, once the gaps shorter than `gap` are closed."""
    return union(runs_of(flags), bridging_ns=gap - 1)
