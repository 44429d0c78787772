"""Axes that record both events and noise too strongly, which makes magnitudes too large."""

from collections.abc import Iterator

from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.excesses import Excess
from seisvitals.health.diagnosis._unchecked import Unchecked
from seisvitals.health.diagnosis._wrong_gain import SOUND, Gravity, gain_findings
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.diagnosis.references import (
    _STEP_SHARE,
    ITSELF,
    PEERS,
    WARNING_SHARE,
)

_FEWEST_EVENTS = 6
_UNLISTED_GAINS_DB = 19.0
"""A preamplifier and a soft site together seldom lift events and noise further."""
_SIGMAS, _LEAST_SIGMAS = 4.0, 2.2
"""Of the scatter among like sensors. The second holds where that is beyond unlisted gains."""
_NOISE_APART_DB = 12.0
"""A gain lifts the events and the noise alike. Sites make them differ by up to this."""
_SHARE_OVER_PEERS = 0.45
"""Of an axis's lead over its other axes. With less, it is they that are weak."""


def detect(evidence: Evidence) -> Iterator[Finding | Unchecked]:
    day = evidence.day
    for excess in sorted(evidence.excesses, key=lambda excess: -excess.events):
        gravity = _gravity(excess, day.criteria.level_db)
        yield from gain_findings(evidence, excess, "high_gain", gravity, _describe(excess))
    for axis, references in enumerate(evidence.gain_references):
        if not any(reference.name == PEERS for reference in references):
            sensor = day.records.axes["sensor"][axis]
            yield Unchecked("Gain against like sensors", sensor, "two more sensors of its kind")


def _gravity(excess: Excess, level_db: float) -> Gravity:
    reference, stronger_db, louder_db = excess.reference, excess.stronger_db, excess.louder_db
    if excess.events < _FEWEST_EVENTS or not louder_db <= stronger_db + _NOISE_APART_DB:
        return SOUND  # a noisy axis shows only its luckier events
    scatter_db = reference.gain_scatter_db
    if reference.name == PEERS:
        # A soft site or a near source lifts the events alone, so the noise has an equal say.
        stronger_db = min(stronger_db, (stronger_db + louder_db) / 2, excess.sensor_db)
        limit_db = max(level_db, min(_SIGMAS * scatter_db, _UNLISTED_GAINS_DB))
        limit_db = max(limit_db, _LEAST_SIGMAS * scatter_db)
        is_gain = louder_db >= limit_db / 2
    else:
        noise_followed = louder_db >= stronger_db / 2
        is_gain = noise_followed or (excess.was_hiss and stronger_db >= _UNLISTED_GAINS_DB)
        limit_db = max(level_db * (_STEP_SHARE if reference.name == ITSELF else 1), 3 * scatter_db)
        if reference.name != ITSELF:
            is_gain &= not excess.over_peers_db < _SHARE_OVER_PEERS * stronger_db
    return Gravity.of(stronger_db / limit_db, WARNING_SHARE) if is_gain else SOUND


def _describe(excess: Excess) -> str:
    return (
        f"{count_of(excess.events, 'strong event')} came out {excess.stronger_db:.0f} dB"
        f" ({10 ** (excess.stronger_db / 20):.2g} times) stronger than on {excess.reference.name},"
        f" allowing for distance, and its noise is {max(excess.louder_db, 0):.0f} dB higher."
    )
