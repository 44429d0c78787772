"""Telling a continuous day from a triggered one, and choosing the pieces and windows of each."""

from typing import Literal

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.spans import NS

Layout = Literal["continuous", "triggered"]

_WINDOWS_S = (30, 60, 120, 300, 600)
_FEWEST_WINDOWS = 48
_MOST_WINDOW_SAMPLES = 4_000_000
LONGEST_EVENT_NS = 120 * NS
# The longer a stretch, the more evidence it takes to call it an event cut.
_LONGEST_USUAL_CUT_S, _LONGEST_UNEVEN_CUT_S, _LONGEST_CUT_S = 180, 300, 590
_UNEVEN_EDGES_S = 5


def cluster_spans(pieces: pd.DataFrame, by: Integers) -> tuple[Integers, Integers]:
    """For each piece, the start and end of the unbroken stretch that it forms with its group."""
    starts, ends = pieces["start_ns"].to_numpy(), pieces["end_ns"].to_numpy()
    order = np.lexsort((starts, by))
    reach = pd.Series(ends[order]).groupby(by[order]).cummax().to_numpy()
    slack = (NS / pieces["rate"].to_numpy()[order]).astype(np.int64)
    opens = np.append(
        True, (starts[order][1:] >= reach[:-1] + slack[1:]) | (np.diff(by[order]) != 0)
    )
    cluster = np.empty(len(order), np.int64)
    cluster[order] = np.cumsum(opens) - 1
    return starts[order][opens][cluster], reach[np.roll(opens, -1)][cluster]


def detect_layout(pieces: pd.DataFrame) -> Layout:
    """Continuous data comes in long stretches, or in short ones that leave little out.

    The middle sensor decides, so a few long records cannot outweigh everyone else's short ones.
    """
    sensors = pd.factorize(pieces["sensor" if "sensor" in pieces else "channel"])[0]
    starts, ends = cluster_spans(pieces, sensors)
    stretches = pd.DataFrame({"sensor": sensors, "start": starts, "end": ends}).drop_duplicates()
    stretches["length_s"] = (stretches["end"] - stretches["start"]) / NS
    lengths_s = stretches.groupby("sensor")["length_s"]
    usual_by_sensor_s = lengths_s.agg(_usual_length_s)
    usual_s = usual_by_sensor_s.quantile(0.5, interpolation="higher")
    if usual_s >= _LONGEST_CUT_S:
        return "continuous"
    whole_s = (ends.max() - starts.min()) / NS
    filled = lengths_s.sum().median() / whole_s
    is_unbroken = (
        usual_s >= 100 or (usual_s >= 30 and filled >= 0.5) or (whole_s >= 100 and filled >= 0.85)
    )
    if not is_unbroken:
        return "triggered"
    stretches = stretches[stretches["sensor"].map(usual_by_sensor_s) < _LONGEST_CUT_S]
    are_cuts = _is_one_cut if lengths_s.size().median() < 2 else _are_several_cuts
    return "triggered" if are_cuts(stretches, usual_s) else "continuous"


def _usual_length_s(lengths_s: "pd.Series[float]") -> float:
    """The length of the stretch in which the middle second lies."""
    return float(np.quantile(lengths_s, 0.5, weights=lengths_s, method="inverted_cdf"))


def _is_one_cut(stretches: pd.DataFrame, usual_s: float) -> bool:
    """People cut an excerpt on a whole minute, and alike for all sensors. An event does neither."""
    edges = stretches.groupby("sensor").agg(start=("start", "min"), end=("end", "max"))
    if any(_mostly_on_whole_minutes(edges[edge].to_numpy()) for edge in edges):
        return False
    spreads_s = (edges.quantile(0.75) - edges.quantile(0.25)) / NS
    is_uneven = bool((spreads_s > _UNEVEN_EDGES_S).all())
    return usual_s <= (_LONGEST_UNEVEN_CUT_S if is_uneven else LONGEST_EVENT_NS / NS)


def _are_several_cuts(stretches: pd.DataFrame, usual_s: float) -> bool:
    """Whether the whole network's data come in bursts, as against running with a few outages."""
    bursts = sp.union(stretches[["start", "end"]], bridging_ns=NS)
    filled = sp.total_s(bursts) / sp.total_s(sp.hull(bursts))
    if filled < 0.5:
        has_event_times = len(stretches) > 2 and not _mostly_on_whole_minutes(bursts[:, 0])
        return usual_s <= _LONGEST_USUAL_CUT_S or has_event_times
    is_repeated = len(bursts) > 2 or np.ptp(sp.lengths_s(bursts)) < 1
    return bool(filled < 0.85 and usual_s <= LONGEST_EVENT_NS / NS and is_repeated)


def _mostly_on_whole_minutes(times_ns: Integers) -> bool:
    return bool(np.mean((times_ns + NS // 2) % (60 * NS) < NS) >= 0.5)


def _in_long_records(pieces: pd.DataFrame, sensors: Integers) -> Flags:
    """On a triggered day, the pieces of records that are too long to be one event's."""
    starts, ends = cluster_spans(pieces, sensors)
    lengths_s = (ends - starts) / NS
    fastest = pieces["rate"].groupby(sensors).transform("max").to_numpy()
    return np.asarray((lengths_s >= _LONGEST_CUT_S) | (lengths_s * fastest > _MOST_WINDOW_SAMPLES))


def record_starts_ns(pieces: pd.DataFrame, sensors: Integers) -> tuple[Integers, Integers]:
    """For each triggered piece, when its sensor's record began, and when its event's first did.

    The event's start decides the day, so that its records stay together at midnight.
    """
    record_ns, _ = cluster_spans(pieces, sensors)
    first, last = cluster_spans(pieces, np.zeros(len(pieces), np.int64))
    return record_ns, np.where(last - first <= LONGEST_EVENT_NS, first, record_ns)


def window_edges_ns(
    pieces: pd.DataFrame, interval_ns: tuple[int, int], layout: Layout, window_s: float | None
) -> list[int]:
    """Round windows over the part of the day that has data."""
    start_ns, end_ns = interval_ns
    recorded = sp.intersection(sp.union(pieces[["start_ns", "end_ns"]]), np.array([interval_ns]))
    if not len(recorded):
        return [start_ns, end_ns]
    if window_s is None:
        span_s = sp.total_s(recorded if layout == "continuous" else sp.hull(recorded))
        window_s = max(
            length_s for length_s in _WINDOWS_S if length_s <= max(span_s / _FEWEST_WINDOWS, 30)
        )
        # Slow data needs longer windows to hold a few segments.
        if (slowest_hz := pieces["rate"].min()) < 40:
            window_s = max(window_s, min(60 * np.ceil(4 * 256 / slowest_hz / 60), 600))
        if layout == "triggered" and span_s > 12 * 3600:
            window_s = 1800
    # What is scanned a window at a time must fit in memory.
    unbroken = pieces["rate"][pieces["is_long"] > 0] if "is_long" in pieces else pieces["rate"]
    if layout == "continuous" or ("is_long" in pieces and len(unbroken)):
        window_s = min(window_s, max(_MOST_WINDOW_SAMPLES // unbroken.max(), 10))
    step_ns = round(window_s * NS)
    first = start_ns + (int(recorded[0, 0]) - start_ns) // step_ns * step_ns
    return [min(edge, end_ns) for edge in range(first, int(recorded[-1, 1]) + step_ns, step_ns)]
