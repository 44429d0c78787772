"""How much weaker each axis recorded strong events than each of its references did."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure.shapes import is_hiss, low_cut_db
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import ITSELF, PEERS, SIBLINGS, Reference

_FEWEST_EVENTS = 3
_EVENTS_AT_AN_END = 8
_SHORT_STRETCH = 0.25
_NEIGHBOURS = 3
_CLEAR_FALL_DB = 6.0
"""Sound sensors whose noise is mostly hiss differ by less."""
_BEST_PATHS = 0.85
"""The quantile of the events that stands for the paths which no void or fracture weakens."""
_PICKUP_SHARE, _PICKUP_OVER_TYPICAL = 0.15, 4.0
"""Hum with this share of the noise, and this many times the usual share, has come to the fore."""


@dataclass(frozen=True)
class Loss:
    """An axis's weakest stretch of the day, against one reference."""

    axis: int
    reference: Reference
    spans: Spans
    events: int
    shown: int
    """The strong events in that time, and those that it showed."""
    loss_db: float
    least_loss_db: float
    """On the best paths."""
    quieter_db: float
    """How much its noise is lower too."""
    has_only_electronic_noise: bool = False
    """The ground's noise has sunk below the digitiser's hiss or the cable's pickup."""
    low_cut_db: float = 0.0
    """How much more of its noise is lost at low frequencies than at high ones."""
    misses_events: bool = False
    missed: int = 0
    """The events of the day that an ordinary sensor in its place would have shown."""

    @property
    def noise_fell(self) -> bool:
        """Noise that fell with the events is a second measure of the gain, free of distance."""
        if self.has_only_electronic_noise:  # it can fall no further than to that
            return self.quieter_db >= min(self.loss_db / 2, _CLEAR_FALL_DB)
        return self.quieter_db >= self.loss_db / 2


def measure_losses(
    day: Day,
    floors: Floors,
    gains: Gains,
    references: list[list[Reference]],
    hum_shares: Floats,
    is_deaf: Flags,
) -> Iterator[Loss]:
    typical_share = float(np.median(hum_shares))
    has_pickup = hum_shares >= max(_PICKUP_SHARE, _PICKUP_OVER_TYPICAL * typical_share)
    missed = np.sum(day.expectation.expected() & ~day.expectation.seen, axis=0)
    middles_ns = floors.spans_ns.sum(axis=1) // 2
    for axis, own in enumerate(_own_references(day, floors, gains)):
        for reference in references[axis] + own:
            offsets_db = _offsets_db(day, gains, axis, reference)
            events = np.flatnonzero(np.isfinite(offsets_db))
            offsets_db, seen = offsets_db[events], gains.seen[events, axis]
            run, is_long = _lowest_run(offsets_db, seen, day.criteria.level_db)
            if not run.any():
                continue
            spans = day.spans_of(run, np.column_stack([day.responses.time_ns[events]] * 2))
            events, offsets_db, seen = events[run], offsets_db[run], seen[run]
            if seen.any():
                loss_db, least_db = -np.quantile(offsets_db[seen], [0.5, _BEST_PATHS])
                # Another signal can pass for an event. Among all events such chances count less.
                least_db = max(least_db, -np.quantile(offsets_db, _BEST_PATHS))
            else:  # each is only a bound, and the strongest events give the tightest
                tightest = np.sort(offsets_db)[: max(len(seen) // 5, _FEWEST_EVENTS)]
                loss_db = least_db = -np.median(tightest)
            during = sp.contains(spans, middles_ns)
            quieter_db = -float(nan_median(floors.over_db(axis, reference.least_floor)[during], 0))
            # With its usual noise and no trace of them, the events were missed rather than weak.
            heard = day.expectation.seen[events, day.sensor_of_axis[axis]]
            is_missed = not seen.any() and run.mean() < _SHORT_STRETCH
            is_missed |= not heard.any() and loss_db >= 2 * day.criteria.level_db
            if (is_missed or not is_long) and not quieter_db >= day.criteria.level_db:
                continue
            floor = floors.usual(axis, during)
            is_only_hiss = is_hiss(floor) and not is_hiss(reference.least_floor, leeway=2)
            yield Loss(
                axis,
                reference,
                spans,
                len(events),
                int(seen.sum()),
                float(loss_db),
                float(least_db),
                quieter_db,
                bool(has_pickup[axis] or is_only_hiss),
                low_cut_db(floor, reference.least_floor),
                bool(is_deaf[axis]),
                int(missed[day.sensor_of_axis[axis]]),
            )


def _offsets_db(day: Day, gains: Gains, axis: int, reference: Reference) -> Floats:
    """Each event's level over the reference; NaN where the event is no measure."""
    sensor = day.sensor_of_axis[axis]
    offsets_db = gains.level_db[:, axis] - reference.gain_db
    if reference.name == PEERS:
        return np.asarray(offsets_db + day.expectation.doubt_db[:, sensor])
    if reference.name == SIBLINGS:
        # The siblings share the path and the site, so their own offset in each event is taken off.
        siblings = np.setdiff1d(day.axes_of(sensor), [axis])
        levels_db = np.where(gains.seen[:, siblings], gains.level_db[:, siblings], np.nan)
        return np.asarray(offsets_db - nan_median(levels_db - nan_median(levels_db, 0), 1))
    return np.asarray(offsets_db)


def _lowest_run(offsets_db: Floats, seen: Flags, limit_db: float) -> tuple[Flags, bool]:
    """The unbroken stretch of events that speaks most for a low gain, and whether it is proof."""
    votes = np.clip(-offsets_db / limit_db - 0.5, -0.5, 0.5)
    votes = np.where(seen, votes, np.maximum(votes, 0) / 4)
    first, stop, sums = sp.best_run(votes)
    run = np.zeros(len(votes), bool)
    # A few unlucky events in a row prove nothing, and a few lucky ones at either end no recovery.
    score = sums[stop] - sums[first]
    is_long = bool(score >= 3 or stop - first >= 0.6 * len(votes))
    if stop and (is_long or score >= 1.5):
        is_late, is_mended = sums[first] < -1.5, sums[-1] < sums[stop] - 1.5
        run[first if is_late else 0 : stop if is_mended else None] = True
    return run, is_long


def _own_references(day: Day, floors: Floors, gains: Gains) -> list[list[Reference]]:
    """The stronger of each axis's first and last events, to show a gain that changed.

    Where the sources move, the neighbours' levels change in the day too. That is the scatter here.
    """
    bests, changes_db = {}, np.full(len(day.sensor_of_axis), np.nan)
    for axis, level_db in enumerate(gains.level_db.T):
        shown = np.flatnonzero(gains.seen[:, axis])
        if len(shown) >= 2.5 * _EVENTS_AT_AN_END:
            parts = np.array_split(shown, min(len(shown) // _EVENTS_AT_AN_END, 5))
            levels_db = [float(np.median(level_db[part])) for part in parts]
            end = 0 if levels_db[0] > levels_db[-1] else -1
            bests[axis] = (parts[end], levels_db[end])
            changes_db[axis] = levels_db[end] - min(levels_db)
    references: list[list[Reference]] = [[] for _ in day.sensor_of_axis]
    for axis, (events, gain_db) in bests.items():
        first_ns, last_ns = day.responses.time_ns[events[[0, -1]]]
        floor = floors.usual(
            axis, (floors.spans_ns[:, 1] > first_ns) & (floors.spans_ns[:, 0] <= last_ns)
        )
        near = np.isin(day.sensor_of_axis, day.nearest(day.sensor_of_axis[axis], _NEIGHBOURS))
        others = day.sensor_of_axis != day.sensor_of_axis[axis]
        scatters_db = np.append(changes_db[near] / 2, nan_median(changes_db[others], 0))
        scatter_db = float(np.fmax.reduce(scatters_db, initial=0.0))
        limits_db = (day.criteria.level_db, np.inf, scatter_db)
        references[axis].append(Reference(ITSELF, gain_db, floor, floor, *limits_db))
    return references
