"""When an axis rested on a rail, and how that rail compares with the range of like sensors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.spans import Spans
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis.day import Day

FULL_SCALES = (2.0**15, 2.0**23, 2.0**31)
"""Of digitisers with 16, 24 and 32 bits."""
_NEAR_THE_RAIL = 0.1
"""The anti-alias filter overshoots a rail by up to this share of it."""
_LONGEST_REST_S = 120.0
"""A saturated feedback sensor recovers within a few of its periods."""
_RAIL_OVER_NOISE = 30.0
_LARGE_EVENT_SHARE, _LARGE_EVENT_SENSORS = 0.4, 4
"""An event that clips this many of the sensors that saw it is too large for the network."""


@dataclass(frozen=True)
class Saturation:
    axis: int
    rows: Integers
    """The clipped seismograms."""
    rests: Spans
    """When it stayed on the rail for a second or more."""
    records: int
    """Those with a signal."""
    alone: int
    """The clipped ones, without blasts and events that clipped much of the network."""
    longest: int
    """Samples, in the worst record."""
    rail: float
    below_others_db: float
    """How far the rail lies below what like sensors reached. Zero at a digitiser's full scale."""


def rests_on_rail(day: Day, axis: int) -> Spans:
    """The constant stretches that a swing drove to the end of the range, and that ended again."""
    flat, windows = day.coverage.axes[axis].flat, of_axis(day.records.windows, axis)
    table = of_axis(day.records.spans, axis)
    table, windows = table[table["kind"] == "stuck"], windows[windows["samples"] > 0]
    if table.empty or windows.empty:
        return sp.NOTHING
    low, high, centre = windows["low"].min(), windows["high"].max(), windows["mean"].median()
    values = table["value"].to_numpy()
    reach = np.where(values > centre, high, low) - centre
    on_rail = np.abs(values - centre - reach) <= _NEAR_THE_RAIL * np.abs(reach)
    is_far = np.abs(reach) >= _RAIL_OVER_NOISE * 10 ** (windows["noise_db"].min() / 20)
    on_rail &= is_far | day.clipped[day.rows(axis)].any()
    rests = flat[sp.contains(sp.union(table[["start_ns", "end_ns"]][on_rail]), flat[:, 0])]
    is_whole_record = np.isin(rests[:, 0], day.coverage.axes[axis].recorded[:, 0])
    is_whole_record &= np.isin(rests[:, 1], day.coverage.axes[axis].recorded[:, 1])
    return np.asarray(rests[(sp.lengths_s(rests) <= _LONGEST_REST_S) & ~is_whole_record])


def measure_saturation(day: Day, rests: list[Spans]) -> Iterator[Saturation]:
    column, is_clipped = day.column, day.clipped > 0
    clipping = day.per_sensor(day.at_events(is_clipped)).sum(axis=1)
    seeing = day.expectation.seen.sum(axis=1)
    is_large = clipping >= np.maximum(_LARGE_EVENT_SHARE * seeing, _LARGE_EVENT_SENSORS)
    excused = np.append(is_large | day.is_shaking, False)[column["event"]]
    extremes = day.records.windows.groupby("axis").agg(
        low=("low", "min"), high=("high", "max"), centre=("mean", "median")
    )
    extremes = extremes.reindex(day.records.axes.index)
    reaches = np.fmax(extremes["high"] - extremes["centre"], extremes["centre"] - extremes["low"])
    kinds = day.sensors["kind"].to_numpy()[day.sensor_of_axis]
    for axis, (low, high, centre) in enumerate(extremes.to_numpy()):
        rows = day.rows(axis)
        rows = rows[column["counted"][rows] & (column["shows"][rows] | is_clipped[rows])]
        clipped = rows[is_clipped[rows]]
        if not len(clipped) and not len(rests[axis]):
            continue
        rail = max(low, high, key=abs)
        if len(clipped):
            # Where only one side clips, the other side's extremes differ from record to record.
            sides = (column["low"][clipped], column["high"][clipped])
            rail = float(np.median(min(sides, key=lambda side: (np.ptp(side), -abs(side[0])))))
        alike = (kinds == kinds[axis]) & (day.sensor_of_axis != day.sensor_of_axis[axis])
        others = reaches[alike if alike.any() else slice(None)].max()
        below_db = 20 * np.log10(others / abs(rail - centre)) if rail != centre else 0.0
        if any(abs(abs(rail) / scale - 1) <= _NEAR_THE_RAIL / 2 for scale in FULL_SCALES):
            below_db = 0.0
        yield Saturation(
            axis,
            clipped,
            rests[axis],
            len(rows),
            int(np.sum(~excused[clipped])),
            int(day.clipped[clipped].max(initial=0)),
            rail,
            float(below_db),
        )
