"""Whether a sensor, or the whole network, has been silent for longer than is usual for it.

The network's silence is measured on the clock. A sensor's is measured in what the network did
meanwhile: the seconds that it recorded, or its events if the archive is triggered. So neither a
quiet night nor a late archive makes a sensor silent.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.spans import DAY_NS, NS, Spans

REMEMBERED_NS = 28 * DAY_NS
_REMEMBERED_SILENCES = 10
_TIMES_USUAL = 2
_USUAL_RANK = 3
"""The usual silence is the third longest, so that an outage or two do not become the norm."""
_LONGEST_USUAL_S = 36 * 3600.0
"""For a continuous archive, which at worst is copied once a day."""
_FEWEST_EVENTS, _BY_CHANCE = 20, 1e-6
_FEW_NIGHTS_NS = 3 * DAY_NS
_SAME_HOUR_NS, _WEEKEND_S, _TIMES_WEEKLY = 3 * 3600 * NS, 72 * 3600.0, 1.25


@dataclass(frozen=True)
class Watch:
    """What one check knows of a sensor or of the network, and hands to the next."""

    last_ns: int | None = None
    """The end of its newest data."""
    silence: float = 0.0
    limit: float = 0.0
    silent_from_ns: int | None = None
    """The time of the check that first found it silent, for as long as it stays so."""
    past: list[tuple[int, float]] = field(default_factory=list)
    """The start and the size of its longest silences that have ended."""


@dataclass(frozen=True)
class Recent:
    """What the newest headers show."""

    now_ns: int
    recorded: Mapping[str, Spans]
    installed_ns: Mapping[str, int]
    is_triggered: bool
    file_s: float
    """The length of a continuous archive's files if each arrives whole, and otherwise 0."""
    event_times_ns: Integers
    """Of a triggered archive's event files, from their names. They reach back further."""


def watch_all(
    recent: Recent, network: Watch, sensors: Mapping[str, Watch], shortest_s: float
) -> tuple[Watch, dict[str, Watch]]:
    """The new watches of the network and of each installed sensor, from those of the last check."""
    heard = [spans for spans in recent.recorded.values() if len(spans)]
    # One noisy sensor must not pass for a working network.
    active = sp.shared_by(heard, 2) if recent.is_triggered else sp.NOTHING
    active = active if len(active) else sp.union(*heard)
    watches = {
        name: _watch_sensor(recent, name, sensors.get(name, Watch()), active, network, shortest_s)
        for name in recent.recorded
    }
    # A sensor that was never heard is held to the limit of a typical one.
    typical = float(np.median([w.limit for w in watches.values() if w.last_ns] or [0]))
    newest_ns = int(active[-1, 1]) if len(active) else 0
    for name, watch in watches.items():
        if watch.last_ns is None:
            watch = replace(watch, limit=max(watch.limit, typical))
        is_long = newest_ns - (watch.last_ns or recent.installed_ns[name]) > shortest_s * NS
        watches[name] = _judged(watch, sensors.get(name, Watch()), recent.now_ns, is_long)
    return _watch_network(recent, network, active, shortest_s), watches


def _watch_sensor(
    recent: Recent, name: str, before: Watch, active: Spans, network: Watch, shortest_s: float
) -> Watch:
    def activity(spans: Spans) -> Floats:
        return _activity(active, spans, recent.is_triggered)

    spans = recent.recorded[name]
    last_ns = _newest(before, spans)
    since_ns = last_ns or recent.installed_ns[name]
    silence = activity(np.array([[since_ns, recent.now_ns]]))[0]
    if last_ns == before.last_ns and network.last_ns:  # it may reach back beyond what was read
        added = activity(np.array([[max(network.last_ns, since_ns), recent.now_ns]]))[0]
        silence = max(silence, before.silence + added)
    gaps = sp.difference(sp.hull(spans), spans)
    past = _longest_past(before, last_ns, gaps[:, 0], activity(gaps), recent.now_ns)
    usual = _ranked([size for _, size in past], _USUAL_RANK)
    if not recent.is_triggered:
        limit = _continuous_limit_s(usual, recent.file_s, shortest_s)
    elif len(spans):
        # A sensor that records few of the events can miss many in a row by chance.
        earlier = active[active[:, 0] < since_ns]
        share = (sp.touches(spans, earlier).sum() + 0.5) / (len(earlier) + 1)
        limit = max(_FEWEST_EVENTS, _TIMES_USUAL * usual, np.log(_BY_CHANCE) / np.log1p(-share))
    else:
        limit = max(_FEWEST_EVENTS, before.limit)
    return Watch(last_ns, float(silence), float(limit), None, past)


def _watch_network(recent: Recent, before: Watch, active: Spans, shortest_s: float) -> Watch:
    last_ns, gaps = _newest(before, active), sp.difference(sp.hull(active), active)
    past = _longest_past(before, last_ns, gaps[:, 0], sp.lengths_s(gaps), recent.now_ns)
    sizes_s = [size for _, size in past]
    if recent.is_triggered:
        times_ns = np.sort(recent.event_times_ns)
        first_ns = min([*active[:1, 0], *times_ns[:1], *dict(past)], default=recent.now_ns)
        # With few nights to go by, the longest silence may be the only one that shows a night.
        rank = 1 if (last_ns or 0) - first_ns < _FEW_NIGHTS_NS else 2
        usual_s = max(_ranked(sizes_s, rank), _ranked(list(np.diff(times_ns) / NS), rank))
        pauses = [*past, *zip(times_ns[:-1].tolist(), np.diff(times_ns) / NS, strict=True)]
        weekly_s = _pause_a_week_before_s(last_ns or 0, pauses)
        limit_s = max(shortest_s, _TIMES_USUAL * usual_s, _TIMES_WEEKLY * weekly_s)
    else:
        limit_s = _continuous_limit_s(_ranked(sizes_s, _USUAL_RANK), recent.file_s, shortest_s)
    silence_s = max(recent.now_ns - (last_ns or recent.now_ns), 0) / NS
    return _judged(Watch(last_ns, silence_s, limit_s, None, past), before, recent.now_ns)


def _pause_a_week_before_s(start_ns: int, pauses: list[tuple[int, float]]) -> float:
    """One weekend is enough to expect the next. A pause longer than a weekend was an outage."""
    return max(
        (
            size_s
            for earlier_ns, size_s in pauses
            if abs(start_ns - earlier_ns - 7 * DAY_NS) < _SAME_HOUR_NS and size_s < _WEEKEND_S
        ),
        default=0.0,
    )


def _judged(watch: Watch, before: Watch, now_ns: int, is_long: bool = True) -> Watch:
    """Only new data end a silence."""
    goes_on = before.silent_from_ns and watch.last_ns == before.last_ns
    if goes_on or (is_long and watch.silence > watch.limit):
        return replace(watch, silent_from_ns=before.silent_from_ns or now_ns)
    return watch


def _newest(before: Watch, spans: Spans) -> int | None:
    return max([*spans[-1:, 1].tolist(), before.last_ns or 0]) or None


def _activity(active: Spans, spans: Spans, is_triggered: bool) -> Floats:
    """The network's events within each of the spans, or the seconds that it recorded there."""
    if is_triggered or not len(active):
        begun = np.searchsorted(active[:, 0], spans[:, 0])
        return np.maximum(np.searchsorted(active[:, 1], spans[:, 1], "right") - begun, 0.0)
    totals_s = np.repeat(np.append(0, np.cumsum(sp.lengths_s(active))), 2)[1:-1]
    return np.maximum(np.diff(np.interp(spans, active.ravel(), totals_s))[:, 0], 0)


def _longest_past(
    before: Watch, last_ns: int | None, starts_ns: Integers, sizes: Floats, now_ns: int
) -> list[tuple[int, float]]:
    """The waits that earlier checks saw count too, since late data leave no gap behind."""
    silences = [*before.past, *zip(starts_ns.tolist(), sizes.tolist(), strict=True)]
    if before.last_ns and last_ns != before.last_ns:
        silences.append((before.last_ns, before.silence))
    # Of two sizes for one start, the larger stays.
    by_start = dict(sorted(silences, key=lambda silence: silence[1]))
    oldest_ns = (last_ns or now_ns) - REMEMBERED_NS
    kept = [(start_ns, size) for start_ns, size in by_start.items() if start_ns > oldest_ns]
    return sorted(kept, key=lambda silence: -silence[1])[:_REMEMBERED_SILENCES]


def _ranked(sizes: list[float], rank: int) -> float:
    return float(sorted(sizes)[-rank]) if len(sizes) >= rank else 0.0


def _continuous_limit_s(usual_s: float, file_s: float, shortest_s: float) -> float:
    return max(shortest_s + file_s, min(_TIMES_USUAL * max(usual_s, file_s), _LONGEST_USUAL_S))
