"""When each axis had data, when it stood still, and when the network as a whole recorded."""

from dataclasses import dataclass, field
from math import ceil

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS, Spans

# Zeros on one axis beside live siblings are a dropout up to here, and a dead axis beyond.
_LONG_SHARE, _LONG_BOUNDS_S = 0.2, (120.0, 3600.0)
_PADDING_S = 60.0
_ROUNDING_NS = NS // 10


@dataclass(frozen=True)
class AxisCoverage:
    recorded: Spans
    """The archive has samples, whatever their values."""
    filled: Spans
    """Those that are NaN, undecodable, or written into a gap: zeros, a held value, a line."""
    flat: Spans
    """Those that are constant because the axis is dead or stuck."""
    calibrating: Spans = field(default_factory=lambda: sp.NOTHING)
    """Those that the digitiser flagged as a calibration. They are present, but are not read."""

    @property
    def present(self) -> Spans:
        return sp.difference(self.recorded, self.filled)

    @property
    def live(self) -> Spans:
        return sp.difference(self.present, sp.union(self.flat, self.calibrating))


@dataclass(frozen=True)
class Coverage:
    axes: list[AxisCoverage]
    network: Spans
    """When the network recorded: the time over which its sensors are judged."""


def find_coverage(table: pd.DataFrame, sensor_of_axis: list[int], continuous: bool) -> Coverage:
    """From the scan's spans."""
    times = table[["start_ns", "end_ns"]].to_numpy(np.int64)
    rows = table.groupby(["axis", "kind"]).indices

    def of(axis: int, *kinds: str) -> Spans:
        return sp.union(*(times[rows.get((axis, kind), [])] for kind in kinds), bridging_ns=2)

    numbers = range(len(sensor_of_axis))
    recorded = [of(axis, "recorded") for axis in numbers]
    calibrating = [of(axis, "calibration") for axis in numbers]
    missing = [_unexplained(of(axis, "missing"), calibrating[axis]) for axis in numbers]
    moving = [
        sp.difference(recorded[a], sp.union(missing[a], of(a, "zeros", "stuck"), bridging_ns=2))
        for a in numbers
    ]
    siblings: dict[int, list[int]] = {}
    for axis, sensor in enumerate(sensor_of_axis):
        siblings.setdefault(sensor, []).append(axis)
    axes = []
    for axis, sensor in enumerate(sensor_of_axis):
        zeros = of(axis, "zeros")
        others = sp.union(*(moving[other] for other in siblings[sensor] if other != axis))
        dead = (
            _dead_zeros(zeros, moving[axis], others)
            if continuous
            else _whole(zeros, recorded[axis])
        )
        stuck, signs = of(axis, "stuck"), sp.union(of(axis, "held"), missing[axis])
        held = _held(stuck, signs, moving[axis], recorded[axis], continuous)
        filled = sp.union(missing[axis], zeros[~dead], stuck[held], bridging_ns=2)
        flat = sp.union(stuck[~held], zeros[dead])
        axes.append(AxisCoverage(recorded[axis], filled, flat, calibrating[axis]))
    if not continuous:
        return Coverage(axes, sp.hull(sp.union(*recorded)))
    up = [sp.union(*(moving[axis] for axis in group)) for group in siblings.values()]
    up = [spans for spans in up if len(spans)]
    network = sp.shared_by(up, max(ceil(len(up) / 3), 1))
    if not len(network):  # sensors that took turns, or none that moved
        network = sp.union(*up) if up else sp.union(*recorded)
    return Coverage(axes, network)


def _unexplained(missing: Spans, calibrating: Spans) -> Spans:
    """The scan sees a calibration as missing samples, at times that may differ by a rounding."""
    if not len(calibrating):
        return missing
    return sp.difference(missing, sp.union(calibrating + np.array([-_ROUNDING_NS, _ROUNDING_NS])))


def _dead_zeros(zeros: Spans, moving: Spans, siblings: Spans) -> np.ndarray:
    """Zeros are a gap only where they interrupt a live axis."""
    if not len(moving):
        return np.ones(len(zeros), bool)
    whole_s, lengths_s = sp.total_s(sp.hull(sp.union(zeros, moving))), sp.lengths_s(zeros)
    at_an_end = (zeros[:, 1] <= moving[0, 0] + NS) | (zeros[:, 0] >= moving[-1, 1] - NS)
    alone = sp.contains(siblings, zeros[:, 0] // 2 + zeros[:, 1] // 2)
    is_long = lengths_s >= np.clip(_LONG_SHARE * whole_s, *_LONG_BOUNDS_S)
    is_padding = lengths_s < min(_PADDING_S, _LONG_SHARE * whole_s)
    return np.asarray((at_an_end & ~is_padding) | (alone & is_long))


def _held(
    stuck: Spans, signs: Spans, moving: Spans, recorded: Spans, continuous: bool
) -> np.ndarray:
    """A constant fills a gap if it begins suddenly or adjoins one, and the axis soon comes back."""
    if not (len(stuck) and len(signs) and len(moving)):
        return np.zeros(len(stuck), bool)
    stretches = sp.union(stuck, signs, bridging_ns=2)
    is_fill = np.isin(np.arange(len(stretches)), np.searchsorted(stretches[:, 1], signs[:, 1]))
    if continuous:
        whole_s = sp.total_s(sp.hull(recorded))
        is_fill &= sp.lengths_s(stretches) < np.clip(_LONG_SHARE * whole_s, *_LONG_BOUNDS_S)
        is_fill &= ~_dead_zeros(stretches, moving, sp.NOTHING)
    else:
        is_fill &= ~_whole(stretches, recorded)
    return np.asarray(is_fill[np.searchsorted(stretches[:, 1], stuck[:, 1])])


def _whole(zeros: Spans, recorded: Spans) -> np.ndarray:
    """In a triggered archive, a dead axis is zero from a record's start to its end."""
    if not len(zeros):
        return np.zeros(0, bool)
    return np.isin(zeros[:, 0], recorded[:, 0]) & np.isin(zeros[:, 1], recorded[:, 1])


def holes_in_records(coverage: AxisCoverage, record_s: float) -> Spans:
    """The gaps of a triggered axis: fills, and breaks between pieces that make up one record."""
    recorded = coverage.recorded
    within = (recorded[1:, 1] - recorded[:-1, 0]) / NS <= 1.02 * record_s
    return sp.union(coverage.filled, np.column_stack([recorded[:-1, 1], recorded[1:, 0]])[within])


def usual_record_s(coverage: Coverage, rates_hz: pd.Series) -> pd.Series:
    """For each axis, the median record length of the axes at its rate."""
    medians_s = [
        np.median(sp.lengths_s(a.recorded)) if len(a.recorded) else np.nan for a in coverage.axes
    ]
    return pd.Series(medians_s).groupby(rates_hz).transform("median")
