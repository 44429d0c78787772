"""How much louder each axis's noise was, without its lines, than each of its references."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure import shapes
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import SHORTEST_S
from seisvitals.health.diagnosis.floors import RAISED_DB, Floors, ratio_db
from seisvitals.health.diagnosis.references import ITSELF, SIBLINGS, Reference

_FEWEST_WINDOWS = 8
"""An axis's own quiet level is known from this many windows."""
_RAISED_SHARE = 0.6
"""Of `level_db`: a window this far up belongs to the loud stretch."""
_END_BANDS = 2
_GAIN_ERROR_DB = 2.0
"""A noisy axis shows its luckier events, so it looks this much stronger than it is."""
_NEIGHBOURS = 3
_STEADY_DB = 2.0
"""Electronic noise stays this close to its median from window to window. Work does not."""
_STEADY_WINDOWS = 4
_ONE_SHIFT = 0.5
_PART_OF_THE_DAY = 0.75


@dataclass(frozen=True)
class Rise:
    """An axis's loud stretch of the day, against one reference."""

    axis: int
    reference: Reference
    spans: Spans
    over_db: float
    end_over_db: float
    """In the highest or the lowest octaves: hiss shows first where the ground is quietest."""
    stronger_db: float = 0.0
    """How much stronger its events are too, through a higher gain or a soft site."""
    is_electronic: bool = False
    """It is steady, and has the spectrum of hiss or of flicker noise."""
    is_unlike_the_ground: bool = False
    """And the reference has no such spectrum."""
    band_hz: tuple[float, float] | None = None
    """Where a steady noise lies, if it leaves the other octaves alone."""
    is_passing: bool = False
    """The axis itself was much quieter for a good part of the day."""
    is_shared: bool = False
    """A neighbour's noise rose at the same times."""
    own_rise_db: float = np.nan
    """Over its own quiet level."""
    is_lasting: bool = True
    """It was seen in enough windows to show that it is steady. Wind and rain are flat too."""

    @property
    def is_mining(self) -> bool:
        """It came through the ground, for part of the day."""
        is_of_the_site = self.reference.name != SIBLINGS and self.is_passing
        return is_of_the_site and (self.is_shared or not self.is_electronic)


def measure_rises(
    day: Day, floors: Floors, gain_db: Floats, references: list[list[Reference]]
) -> Iterator[Rise]:
    if sp.total_s(day.coverage.network) < SHORTEST_S:
        return
    level_db = day.criteria.level_db
    own_db = ratio_db(floors.powers, floors.usual()[:, None]) - floors.network_db
    ends_db = [_end_over_db(*pair) for pair in zip(floors.powers, floors.usual(), strict=True)]
    own_end_db = np.fmax(own_db, np.reshape(ends_db, own_db.shape) - floors.network_db)
    for axis, powers in enumerate(floors.powers):
        known = np.isfinite(own_db[axis])
        # Noise on the whole network reaches each sensor differently.
        if (calm := known & (floors.network_db < RAISED_DB)).any():
            known = calm
        itself, quiet_db = [], np.nan
        if known.sum() >= _FEWEST_WINDOWS:
            quiet_db = np.quantile(own_db[axis, known], 0.2)
            quiet = floors.usual(axis, known & (own_db[axis] <= quiet_db))
            itself = [Reference(ITSELF, gain_db[axis], quiet, quiet, level_db, level_db)]
        for reference in references[axis] + itself:
            stronger_db = float(np.nan_to_num(gain_db[axis] - reference.gain_db))
            stronger_db -= np.clip(stronger_db, 0, _GAIN_ERROR_DB)
            over_db = floors.over_db(axis, reference.most_floor)
            end_db = _end_over_db(powers, reference.most_floor) - floors.network_db
            if reference.name == SIBLINGS:  # what rose on another axis too came through the ground
                siblings = np.setdiff1d(day.axes_of(day.sensor_of_axis[axis]), [axis])
                over_db = over_db - _shared_db(own_db, axis, siblings)
                end_db = end_db - _shared_db(own_end_db, axis, siblings)
            highest_db = np.fmax(over_db, end_db) - max(stronger_db, 0)
            raised = known & (highest_db >= _RAISED_SHARE * level_db)
            if raised.sum() < min(2, max(known.sum(), 1)):
                continue
            spans = day.spans_of(raised[known], floors.spans_ns[known])
            floor = nan_median(powers[raised], 0)
            is_steady = nan_median(np.abs(ratio_db(powers[raised], floor)), 0) <= _STEADY_DB
            is_electronic = bool(is_steady) and shapes.is_electronic(floor)
            is_unlike = is_electronic and shapes.is_unlike_the_ground(floor, reference.most_floor)
            # A drill's blows are as flat as hiss. They last a shift at most, and reach every axis.
            is_unlike &= reference.name == SIBLINGS or day.share_of_duty(axis, spans) >= _ONE_SHIFT
            rise_db = np.median(own_db[axis, raised]) - quiet_db
            is_passing = rise_db >= RAISED_DB and day.share_of_duty(axis, spans) < _PART_OF_THE_DAY
            yield Rise(
                axis,
                reference,
                spans,
                float(np.median(over_db[raised])),
                float(np.median(end_db[raised])),
                stronger_db,
                is_electronic,
                is_unlike,
                shapes.lone_band_hz(floor, reference.most_floor) if is_steady else None,
                bool(is_passing),
                _neighbours_rise_db(day, axis, own_db, raised) >= max(RAISED_DB, rise_db / 3),
                float(rise_db),
                bool(raised.sum() >= _STEADY_WINDOWS),
            )


def _shared_db(rises_db: Floats, axis: int, siblings: Integers) -> Floats:
    shared_db = np.minimum(np.fmax.reduce(rises_db[siblings]), rises_db[axis])
    return np.asarray(np.nan_to_num(shared_db.clip(0)))


def _end_over_db(powers: Floats, reference: Floats) -> Floats:
    bands = np.flatnonzero(np.isfinite(reference) & np.isfinite(powers).any(axis=0))
    if len(bands) < shapes.FEWEST_BANDS:
        return ratio_db(powers, reference)
    over_db = ratio_db(powers[:, bands, None], reference[bands, None])
    return np.asarray(np.fmax(over_db[:, :_END_BANDS].mean(1), over_db[:, -_END_BANDS:].mean(1)))


def _neighbours_rise_db(day: Day, axis: int, own_db: Floats, raised: Flags) -> float:
    neighbours = day.nearest(day.sensor_of_axis[axis], _NEIGHBOURS)
    levels_db = own_db[np.isin(day.sensor_of_axis, neighbours)]
    rises_db = nan_median(levels_db[:, raised], 1) - nan_median(levels_db[:, ~raised], 1)
    return float(np.fmax.reduce(rises_db, initial=-np.inf))
