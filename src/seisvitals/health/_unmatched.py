"""Our events against the mine's. The clear ones that only one has are `unmatched_events.csv`."""

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Integers
from seisvitals._core.spans import NS
from seisvitals.events._mine_events import MineEvents, arrival_windows
from seisvitals.health.diagnosis.day import Day

_COLUMNS = ["missing_from", "time", "event", "catalogue_event", "type", "sensors"]
_COLUMNS += ["size_db", "magnitude", "x", "y", "z", "note"]

_FEWEST_SENSORS = 4
_FEWEST_TO_COMPARE = 5
# An ore pass or a breaker lasts this much longer than nearly all events as large.
_PLANT_TIMES = 1.15


def catalogue_columns(day: Day) -> dict[str, np.ndarray]:
    """For `events.csv`: which events are blasts, and what the mine calls each."""
    matched, mine = day.catalogued, day.catalogue or MineEvents.none(len(day.sensors))
    return {
        "type": np.where(day.is_blast, "blast", "event"),
        "type_from": np.select([matched.is_blast, day.is_blast], ["catalogue", "waveforms"], ""),
        "catalogued": matched.number >= 0,
        "catalogue_event": np.array([*mine.name, ""], object)[matched.number],
        "magnitude": matched.magnitude,
    }


def unmatched_table(day: Day) -> pd.DataFrame:
    """Empty without a catalogue, and with one that has no event of these dates."""
    if (mine := day.catalogue) is None:
        return pd.DataFrame(columns=_COLUMNS)
    from_s, to_s, slack_s = arrival_windows(mine, day.positions_m, day.criteria.slowest_m_s)
    # From the first arrival until S has reached the nearer half of the sensors.
    ends_s = np.column_stack([from_s.min(axis=1) - slack_s, np.median(to_s, axis=1) + slack_s])
    windows_ns = mine.time_ns[:, None] + (ends_s * NS).astype(np.int64)
    table = pd.concat([_only_ours(day, mine, windows_ns), _only_the_mines(day, mine, windows_ns)])
    return table.reindex(columns=_COLUMNS).sort_values("time", kind="stable")


def _only_ours(day: Day, mine: MineEvents, windows_ns: Integers) -> pd.DataFrame:
    time_ns, is_listed = day.responses.time_ns, day.catalogued.number >= 0
    sensors = day.expectation.seen.sum(axis=1)
    is_clear = sensors >= _enough_sensors(day, sensors[is_listed])
    if is_listed.sum() < _FEWEST_TO_COMPARE:
        is_clear |= np.isfinite(day.locations.position_m[:, 0])
    # One event of the mine's may be two of ours, such as the holes of a blast.
    tails_ns = np.nan_to_num(2 * NS * day.sustains_s[is_listed]).astype(np.int64)
    covered_ns = windows_ns[day.catalogued.number[is_listed]] + np.outer(tails_ns, [0, 1])
    is_clear &= ~sp.contains(sp.union(covered_ns), time_ns) & sp.contains(day.interval, time_ns)
    # Noise just before a listed event may have moved our onsets away from it.
    is_clear &= ~_overlaps(sp.union(windows_ns[~_is_seen(day, mine)]), _our_spans_ns(day))
    rows = np.flatnonzero(is_clear & ~is_listed & (day.is_blast | ~_is_like_plant(day)))
    is_after = time_ns[rows] > mine.time_ns.max(initial=-(2**62))
    return pd.DataFrame(
        {
            "missing_from": "catalogue",
            "time": time_ns[rows].astype("datetime64[ns]"),
            "event": pd.array(rows, "Int64"),
            "type": np.where(day.is_blast[rows], "blast", "event"),
            "sensors": pd.array(sensors[rows], "Int64"),
            "size_db": day.expectation.sources.sizes_db[rows].round(1),
            **dict(zip("xyz", day.locations.position_m[rows].round(1).T, strict=True)),
            "note": np.where(is_after, "Later than the catalogue's last event of the day.", ""),
        }
    )


def _enough_sensors(day: Day, of_listed: Integers) -> float:
    """As many as saw the weaker events that the mine does list, or else half of all."""
    heard = len(np.unique(day.sensor_of_axis))
    usual = np.quantile(of_listed, 0.25) if len(of_listed) >= _FEWEST_TO_COMPARE else heard / 2
    return float(min(max(usual, _FEWEST_SENSORS), heard))


def _is_like_plant(day: Day) -> Flags:
    """Large events last longer, so each is held against listed ones that are at least as large."""
    sizes_db, sustains_s = day.expectation.sources.sizes_db, day.sustains_s
    is_example = (day.catalogued.number >= 0) & ~day.is_blast & np.isfinite(sustains_s)
    is_long = np.zeros(len(sizes_db), bool)
    for event in np.flatnonzero(day.catalogued.number < 0):
        others_s = sustains_s[is_example & (sizes_db >= sizes_db[event])]
        if len(others_s) >= _FEWEST_TO_COMPARE:
            is_long[event] = sustains_s[event] > _PLANT_TIMES * np.quantile(others_s, 0.95)
    return is_long


def _only_the_mines(day: Day, mine: MineEvents, windows_ns: Integers) -> pd.DataFrame:
    is_seen = _is_seen(day, mine)
    picked = np.isfinite(np.fmin(mine.p_s, mine.s_s)).sum(axis=1)
    is_clear = picked >= _FEWEST_SENSORS
    if len(sizes := mine.magnitude[is_seen & np.isfinite(mine.magnitude)]) >= _FEWEST_TO_COMPARE:
        is_clear |= (picked == 0) & (mine.magnitude >= np.median(sizes))
    else:
        is_clear |= picked == 0
    # Two events of the mine's that come close together may be one of ours.
    busy = sp.union(_our_spans_ns(day))
    rows = np.flatnonzero(~is_seen & is_clear & sp.contains(day.interval, mine.time_ns))
    rows = rows[~_overlaps(busy, windows_ns[rows])]
    held = day.coverage.network
    if not day.records.continuous:
        held = sp.union(*(day.record_spans_ns(day.rows(axis)) for axis in day.records.axes.index))
    notes = ("Too few sensors show it.", "The archive has no waveforms of that time.")
    return pd.DataFrame(
        {
            "missing_from": "waveforms",
            "time": mine.time_ns[rows].astype("datetime64[ns]"),
            "catalogue_event": mine.name[rows],
            "type": np.where(mine.is_blast[rows], "blast", "event"),
            "sensors": pd.Series(picked[rows], dtype="Int64").where(picked[rows] > 0),
            "magnitude": mine.magnitude[rows],
            **dict(zip("xyz", mine.position_m[rows].T, strict=True)),
            "note": np.where(_overlaps(held, windows_ns[rows]), *notes),
        }
    )


def _is_seen(day: Day, mine: MineEvents) -> Flags:
    return np.isin(np.arange(len(mine.name)), day.catalogued.number)


def _our_spans_ns(day: Day) -> Integers:
    """From each event's first onset until its signal has ended on every sensor."""
    column, starts_ns = day.column, day.responses.time_ns
    ends_ns, rows = starts_ns.copy(), (column["event"] >= 0) & column["shows"]
    np.maximum.at(ends_ns, column["event"][rows], column["end_ns"][rows])
    return np.column_stack([starts_ns, ends_ns + 1])


def _overlaps(spans: sp.Spans, windows_ns: Integers) -> Flags:
    """`spans` are in order, and apart."""
    begun = np.searchsorted(spans[:, 0], windows_ns[:, 1])
    return np.asarray(begun > np.searchsorted(spans[:, 1], windows_ns[:, 0], "right"))
