"""How much stronger each axis recorded events, and noise, than each of its references did."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure.shapes import is_hiss
from seisvitals.health.diagnosis._measure.stretches import event_offsets_db, level_votes, lowest_run
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import Floors, ratio_db
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import PEERS, Reference


@dataclass(frozen=True)
class Excess:
    """An axis's strongest stretch of the day, against one reference."""

    axis: int
    reference: Reference
    spans: Spans
    events: int
    stronger_db: float
    louder_db: float
    """Its noise, in the typical octave: a gain lifts them all, and a machine only some."""
    was_hiss: bool = False
    """The reference's noise is the digitiser's, so the ground's can rise without showing."""
    over_peers_db: float = np.nan
    """Its events then, over those of like sensors."""
    sensor_db: float = np.inf
    """The same for the sensor's median axis, over the whole day."""


def measure_excesses(
    day: Day, floors: Floors, gains: Gains, references: list[list[Reference]]
) -> Iterator[Excess]:
    middles_ns = floors.spans_ns.sum(axis=1) // 2
    usual_db = gains.usual_db()
    peers = [next((peer for peer in row if peer.name == PEERS), None) for row in references]
    peers_db = np.array([peer.gain_db + peer.gain_range_db if peer else np.nan for peer in peers])
    for axis, standards in enumerate(references):
        axes = day.axes_of(day.sensor_of_axis[axis])
        for reference in standards:
            offsets_db = event_offsets_db(day, gains, axis, reference)
            if reference.name == PEERS:  # without the doubt, which only excuses a weak level
                offsets_db = gains.level_db[:, axis] - reference.gain_db
            offsets_db = offsets_db - reference.gain_range_db
            events = np.flatnonzero(np.isfinite(offsets_db) & gains.seen[:, axis])
            run, is_long = lowest_run(
                level_votes(-offsets_db[events], events >= 0, day.criteria.level_db)
            )
            if not (run.any() and is_long):
                continue
            spans = day.spans_of(run, np.column_stack([day.responses.time_ns[events]] * 2))
            floor = floors.usual(axis, sp.contains(spans, middles_ns))
            yield Excess(
                axis,
                reference,
                spans,
                int(run.sum()),
                float(np.median(offsets_db[events[run]])),
                _typical_rise_db(floor, reference.most_floor),
                is_hiss(reference.most_floor, leeway=2),
                float(np.median(gains.level_db[events[run], axis]) - peers_db[axis]),
                float(nan_median((usual_db - peers_db)[axes], 0)),
            )


def _typical_rise_db(floor: Floats, reference: Floats) -> float:
    return float(nan_median(ratio_db(floor[:, None], reference[:, None]), 0))
