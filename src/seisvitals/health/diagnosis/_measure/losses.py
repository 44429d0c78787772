"""How much weaker each axis recorded strong events than each of its references did."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure.shapes import is_hiss, low_cut_db
from seisvitals.health.diagnosis._measure.silences import is_at_the_digitiser
from seisvitals.health.diagnosis._measure.stretches import (
    event_offsets_db,
    level_votes,
    lowest_run,
    miss_votes,
)
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import Reference

_FEWEST_EVENTS, _MANY_EVENTS = 3, 20
_SHORT_STRETCH = 0.25
_CLEAR_FALL_DB, _CLEAR_FALL_SIGMAS = 6.0, 2.5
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
    """The events of that time that an ordinary sensor in its place would have shown."""

    @property
    def noise_fell(self) -> bool:
        """Noise that fell with the events is a second measure of the gain, free of distance."""
        if self.has_only_electronic_noise:  # it can fall no further than to that
            return self.quieter_db >= min(self.loss_db / 2, _clear_fall_db(self.reference))
        return self.quieter_db >= self.loss_db / 2


def _clear_fall_db(reference: Reference) -> float:
    return min(_CLEAR_FALL_DB, _CLEAR_FALL_SIGMAS * reference.noise_scatter_db or np.inf)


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
    misses = miss_votes(day)
    middles_ns = floors.spans_ns.sum(axis=1) // 2
    for axis, standards in enumerate(references):
        for reference in standards:
            offsets_db = event_offsets_db(day, gains, axis, reference)
            votes = level_votes(offsets_db, gains.seen[:, axis], day.criteria.level_db)
            votes = np.fmax(votes, misses[:, day.sensor_of_axis[axis]])
            voters = np.flatnonzero(np.isfinite(votes))
            run, is_long = lowest_run(votes[voters])
            events = voters[run & np.isfinite(offsets_db[voters])]
            if not len(events):
                continue
            spans = day.spans_of(run, np.column_stack([day.responses.time_ns[voters]] * 2))
            offsets_db, seen = offsets_db[events], gains.seen[events, axis]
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
            # Where most sensors are near their hiss, their noise agrees and a small fall is plain.
            is_below_them = _clear_fall_db(reference) <= min(quieter_db, _CLEAR_FALL_DB - 1)
            is_plain = quieter_db >= _CLEAR_FALL_DB and seen.sum() >= _MANY_EVENTS
            is_below_them |= is_plain and is_at_the_digitiser(day, axis, floor)
            is_only_hiss = is_hiss(floor) and (
                is_below_them or not is_hiss(reference.least_floor, leeway=2)
            )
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
                int(np.isfinite(misses[voters[run], day.sensor_of_axis[axis]]).sum()),
            )
