"""Axes that record, but not the ground."""

from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.phrases import duration
from seisvitals._core.spans import Spans
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity

_DIGITISER_COUNTS = 1.6
_FAR_BELOW_DB = 30.0
_LOUDER_DB = 10.0


def dead_axes(day: Day) -> Iterator[Finding]:
    for axis, coverage in enumerate(day.coverage.axes):
        flat = sp.NOTHING if _is_saturating(day, axis) else coverage.flat
        if len(flat) and not day.records.continuous:
            flat = day.spans_of(sp.contains(flat, coverage.recorded[:, 0]), coverage.recorded)
        idle, counts = _digitiser_alone(day, axis)
        spans = sp.union(flat, idle)
        if not len(spans):
            continue
        share = day.share_of_duty(axis, spans)
        state = f"Only {counts} of noise and no response to events"
        if sp.total_s(flat) >= sp.total_s(idle):
            table = of_axis(day.records.spans, axis)
            constant = table[table["kind"].isin(["zeros", "stuck"])]
            state = f"Constant at {constant['value'][constant['samples'].idxmax()]:g}"
        evidence = f"{state} for {duration(sp.total_s(spans))}, {100 * share:.3g}% of the time."
        yield day.finding(
            axis, "dead_axis", severity(share >= day.criteria.lost_share), spans, evidence
        )


def _is_saturating(day: Day, axis: int) -> bool:
    """A slow swing rests on a rail for seconds, again and again. That is clipping."""
    table = of_axis(day.records.spans, axis)
    values = table["value"][table["kind"] == "stuck"]
    if len(day.coverage.axes[axis].flat) < 3 or values.empty:
        return False
    windows = of_axis(day.records.windows, axis)
    on_rail = values.isin([windows["low"].min(), windows["high"].max()])
    return bool(on_rail.all() and day.clipped[day.rows(axis)].any())


def _digitiser_alone(day: Day, axis: int) -> tuple[Spans, str]:
    """When the axis stayed within a count or two, or far below its siblings, and heard nothing.

    An axis with a low gain is as quiet, but still shows the larger events.
    """
    windows = of_axis(day.records.windows, axis)
    windows = windows[np.isfinite(windows["noise_db"])]
    if windows.empty:
        return sp.NOTHING, ""
    noise_db, count_size = windows["noise_db"].to_numpy(), windows["count_size"].min()
    siblings_db = np.fmax.reduce(day.usual_noise_db[day.axes_of(day.sensor_of_axis[axis])])
    in_counts = 10 ** (noise_db / 20) / count_size
    live_db = max(siblings_db, np.quantile(noise_db, 0.9), np.nanmedian(day.usual_noise_db))
    is_still = (windows["high"] - windows["low"]).to_numpy() <= 4.5 * count_size
    is_quiet = (in_counts <= _DIGITISER_COUNTS) & ((noise_db <= live_db - _LOUDER_DB) | is_still)
    is_quiet |= noise_db <= siblings_db - _FAR_BELOW_DB

    times_ns = windows[["start_ns", "end_ns"]].to_numpy()
    responses = day.responses
    heard = responses.time_ns[responses.seen[:, axis] & (responses.rows[:, axis] >= 0)]
    idle = np.zeros(len(windows), bool)
    for first, stop in sp.runs_of(is_quiet):
        # The window in which it died, or came back, may hold events from its live part.
        inner = times_ns[first + (first > 0) : stop - (stop < len(windows))]
        if len(inner):
            span = np.array([[inner[0, 0], inner[-1, 1]]])
            events = sp.contains(span, responses.time_ns).sum()
            is_telling = events >= 3 or (first, stop) == (0, len(windows))
            idle[first:stop] = is_telling and sp.contains(span, heard).sum() <= 0.02 * events
    if not idle.any():
        return sp.NOTHING, ""
    level = f"{np.median(in_counts[idle]):.1f} counts"
    if np.median(in_counts[idle]) > _DIGITISER_COUNTS:
        level = f"a faint trace ({np.median(noise_db[idle]) - siblings_db:.0f} dB on its siblings)"
    return day.spans_of(idle, times_ns), level
