"""Axes whose broadband noise is too high."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import SHORTEST_S, Finding, severity
from seisvitals.health.diagnosis.floors import EDGES_HZ, RAISED_DB, Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import (
    DEAF_SHARE,
    ITSELF,
    PEERS,
    WARNING_SHARE,
    Reference,
    references_for,
)

_FEWEST_WINDOWS = 8
_GAIN_SCATTER_DB = 4.0
_BAND_STANDS_OUT = 10.0


class _Verdict(NamedTuple):
    excess: float
    """The rise as a share of its limit."""
    over_db: float
    windows: Flags
    spans: Spans
    reference: Reference


def high_floors(
    day: Day, floors: Floors, gains: Gains, weak: list[Spans], is_deaf: Flags
) -> Iterator[Finding]:
    """`weak` is when each axis has a low gain: it is quiet then, and no standard for the others."""
    if sp.total_s(day.coverage.network) < SHORTEST_S:
        return
    is_weak = np.array([len(spans) > 0 for spans in weak])
    gain_db = np.where(is_weak, np.nan, gains.usual_db())
    floor = np.where(is_weak[:, None], np.nan, floors.usual())
    middles_ns = floors.spans_ns.sum(axis=1) // 2
    for axis, references in enumerate(references_for(day, gain_db, floor)):
        known = np.isfinite(floors.powers[axis]).any(axis=1) & ~sp.contains(weak[axis], middles_ns)
        # Noise on the whole network reaches each sensor differently.
        if (calm := known & (floors.network_db < RAISED_DB)).any():
            known = calm
        if known.sum() >= _FEWEST_WINDOWS and not is_weak[axis]:
            own_db = floors.over_db(axis, floor[axis])
            quiet = floors.usual(axis, known & (own_db <= np.quantile(own_db[known], 0.2)))
            references.append(Reference(ITSELF, np.nan, quiet, quiet, *[day.criteria.level_db] * 2))
        verdicts = [_judge(day, floors, axis, known, gain_db[axis], each) for each in references]
        worst = max(filter(None, verdicts), key=lambda verdict: verdict.excess, default=None)
        limit = DEAF_SHARE if is_deaf[axis] else 1.0
        if worst is None or worst.excess < min(limit, WARNING_SHARE):
            continue
        cause, where = "high_noise_floor", ""
        if (weaker_db := worst.reference.gain_db - gain_db[axis]) >= _GAIN_SCATTER_DB:
            where = f", while its events are {weaker_db:.0f} dB weaker"
        if band := _lone_band(floors.usual(axis, worst.windows), worst.reference.most_floor):
            cause, where = (
                "machine_noise",
                f", nearly all between {band[0]:g} and {band[1]:,.0f} Hz",
            )
        evidence = (
            f"The noise is {worst.over_db:.0f} dB above that of {worst.reference.name}{where}."
        )
        yield day.finding(axis, cause, severity(worst.excess >= limit), worst.spans, evidence)


def _judge(
    day: Day, floors: Floors, axis: int, known: Flags, gain_db: float, reference: Reference
) -> _Verdict | None:
    over_db = floors.over_db(axis, reference.most_floor)
    # Noise that is up along with the events is a higher gain, or ground that amplifies both.
    louder_db = gain_db - reference.gain_db
    allowance_db = np.fmax(louder_db - _GAIN_SCATTER_DB, 0) if reference.name == PEERS else 0.0
    excess = (over_db - allowance_db) / reference.limit_db
    against_gain_db = np.where(over_db >= -louder_db, over_db - louder_db, 0)
    excess = np.fmax(excess, against_gain_db / reference.ratio_limit_db)
    raised = known & (excess >= 0.6)
    if raised.sum() < min(2, max(known.sum(), 1)):
        return None
    spans = day.spans_of(raised[known], floors.spans_ns[known])
    if day.share_of_duty(axis, spans) < day.criteria.lost_share:
        return None
    typical = float(np.median(excess[raised])), float(np.median(over_db[raised]))
    return _Verdict(*typical, raised, spans, reference)


def _lone_band(powers: Floats, reference: Floats) -> tuple[float, float] | None:
    """The octaves of the added noise, if it leaves the lowest ones alone, as a machine's does."""
    bands = np.flatnonzero(np.isfinite(powers + reference))
    density = np.maximum(powers - reference, 0)[bands] / np.diff(EDGES_HZ)[bands]
    is_loud = density > density.max() / _BAND_STANDS_OUT
    is_untouched = (powers < 2 * reference)[bands] & (
        density.max() > _BAND_STANDS_OUT * reference[bands] / np.diff(EDGES_HZ)[bands]
    )
    if len(bands) < 4 or is_loud[:2].any() or not is_loud.any() or not is_untouched.any():
        return None
    return EDGES_HZ[bands[is_loud][0]], EDGES_HZ[bands[is_loud][-1] + 1]
