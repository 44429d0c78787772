"""Axes that record events too weakly: a lost gain, or poor coupling."""

import math
from collections.abc import Iterator

from seisvitals._core.arrays import Flags
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.losses import Loss
from seisvitals.health.diagnosis._resolve import gravest
from seisvitals.health.diagnosis._wrong_gain import SOUND, Gravity, gain_findings
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.diagnosis.floors import Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import (
    _STEP_SHARE,
    DEAF_SHARE,
    ITSELF,
    PEERS,
    SIBLINGS,
    WARNING_SHARE,
)

_FEWEST_EVENTS = 4
"""One event's radiation can make an axis look weak."""
_EVENT_SCATTER_DB = 4.0
_FEWEST_MISSED = 5
_MANY_EVENTS, _HARDLY_ANY = 20, 0.1
"""Even a poor site shows some of this many strong events. With hardly any, the loss is a bound."""
_SIGMAS = 3.0
"""Of the scatter among like sensors, which sites and unlisted gains widen."""
_SIGMAS_IF_HARMLESS = 4.5
"""A loss that costs no sensitivity needs more, up to what preamplifiers and sites span together."""
_UNLISTED_GAINS_DB = 21.0
"""A low preamplifier, a weak site and a void's shadow together seldom reach this."""
_ELECTRONIC_DB = 19.0
"""A little less is enough where the ground's noise has gone too. In a quiet mine, a low
preamplifier alone can do that."""
_LEAST_SIGMAS = 2.0
"""Where like sensors scatter even more than that."""
_WARNING_IF_NOISE_FELL = 0.75
"""Of the limit. A gain that may be only unlisted is still worth a look."""
_NOISE_APART_DB = 10.0
"""A gain that steps moves the events and the noise alike, to within this."""
_POOR_SITE_LEEWAY = 1.2
"""A weak sensor that still records what it should may well be at a poor site."""
_BEYOND_ANY_SITE_DB = 27.0
"""No site makes events this much weaker and leaves the noise, however like sensors scatter."""
_POOR_SITE_DB = 17.0
"""Events this much nearer to the noise leave a blind spot, and so a warning, whatever the cause."""
_PATH_SCATTER_DB = 4.0
"""On a sound sensor, the best paths lie about this far above the median."""
_RESPONSE_CHANGED_DB = 8.0
"""A gain lowers all frequencies alike. A coil on its stop lowers only the low ones."""


def detect(evidence: Evidence) -> Iterator[Finding]:
    for loss in sorted(evidence.losses, key=lambda loss: -loss.events):
        gravity = _gravity(loss, evidence.day.criteria.level_db)
        yield from gain_findings(evidence, loss, "low_gain", gravity, _describe(loss))


def low_gains(day: Day, floors: Floors, gains: Gains, is_deaf: Flags) -> Iterator[Finding]:
    evidence = Evidence(day, floors=floors, gains=gains, is_deaf=is_deaf)
    return iter(gravest(detect(evidence)))


def _gravity(loss: Loss, level_db: float) -> Gravity:
    is_proven = _is_proven(loss, level_db)
    if _is_noise(loss, level_db) or not (is_proven or loss.events >= _FEWEST_EVENTS - 1):
        return SOUND
    # One event's level scatters by half the limit, but a deaf sensor leaves few records.
    least_db = level_db * (min(DEAF_SHARE + 0.5 / loss.events, 1) if loss.misses_events else 1)
    if loss.noise_fell:
        share, warning_share = _share_as_gain(loss, least_db, level_db), _WARNING_IF_NOISE_FELL
    else:
        share, warning_share = _share_as_coupling(loss, least_db), WARNING_SHARE
    if loss.events >= _MANY_EVENTS and loss.shown <= _HARDLY_ANY * loss.events:
        share = max(share, (loss.loss_db + min(loss.quieter_db, 0)) / level_db)
    return Gravity.of(share, warning_share, is_proven and loss.low_cut_db < _RESPONSE_CHANGED_DB)


def _is_noise(loss: Loss, level_db: float) -> bool:
    """Noise hid the events. Or the rest of its day was noisy, and showed only its luckier ones."""
    is_drowned = loss.misses_events and loss.has_only_electronic_noise
    if (is_drowned or not loss.shown) and loss.quieter_db < -level_db / 2:
        return True
    noise_fell_further = loss.quieter_db > loss.loss_db + _NOISE_APART_DB
    return loss.reference.name == ITSELF and noise_fell_further and loss.shown > loss.events / 2


def _is_proven(loss: Loss, level_db: float) -> bool:
    """Few events are enough where the noise, or the events that it missed, say the same."""
    if loss.events >= _FEWEST_EVENTS:
        return True
    if loss.reference.name in (SIBLINGS, ITSELF) and loss.noise_fell:
        return loss.quieter_db >= level_db or _is_deafening(loss, level_db)
    return _is_deafening(loss, level_db)


def _is_deafening(loss: Loss, level_db: float) -> bool:
    """A deaf triggered sensor leaves few records, so each must be low beyond chance."""
    if not loss.shown or loss.missed < _FEWEST_MISSED:
        return False
    return loss.loss_db >= level_db + 2 * _EVENT_SCATTER_DB / math.sqrt(loss.shown)


def _share_as_gain(loss: Loss, least_db: float, level_db: float) -> float:
    """Of the limit for events and noise that fell together, as they do under an unlisted gain."""
    scatter_db = loss.reference.gain_scatter_db
    if loss.reference.name == ITSELF:
        least_db = min(least_db, _STEP_SHARE * level_db)
    if loss.has_only_electronic_noise:  # which can fall no further
        loss_db, unlisted_db = loss.loss_db, _ELECTRONIC_DB
    else:
        loss_db = (2 * loss.loss_db + min(loss.quieter_db, 1.5 * loss.loss_db)) / 3
        unlisted_db = _UNLISTED_GAINS_DB
    unlisted_db = min(_SIGMAS_IF_HARMLESS * scatter_db, unlisted_db)
    return loss_db / max(least_db, unlisted_db, _LEAST_SIGMAS * scatter_db)


def _share_as_coupling(loss: Loss, least_db: float) -> float:
    """Of the limit for events that fell without the noise, as they do at a weak site."""
    reference = loss.reference
    # A void weakens the rays from some places only. A fault weakens them all.
    loss_db = min(loss.loss_db, loss.least_loss_db + _PATH_SCATTER_DB)
    quieter_db = max(loss.quieter_db, 0)
    # Where like sensors' counts scatter widely, the ratio of events to noise may not.
    share = max(
        loss_db / max(least_db, _SIGMAS * reference.gain_scatter_db),
        (loss_db - quieter_db) / reference.ratio_limit_db,
    )
    if reference.name == PEERS and not loss.misses_events:
        share /= _POOR_SITE_LEEWAY
    if loss.shown >= _MANY_EVENTS:
        share = max(share, (loss_db - abs(loss.quieter_db) / 2) / _BEYOND_ANY_SITE_DB)
    return max(share, WARNING_SHARE) if loss_db - quieter_db >= _POOR_SITE_DB else share


def _describe(loss: Loss) -> str:
    if loss.low_cut_db >= _RESPONSE_CHANGED_DB:
        reason = "its noise has lost its low frequencies, which points to the sensor's response"
    elif loss.noise_fell:
        reason = f"its noise is {loss.quieter_db:.0f} dB lower too, which points to the gain"
    else:
        reason = "its noise is not lower to match, which points to poor coupling or a weak site"
    return (
        f"{count_of(loss.events, 'strong event')} came out {'' if loss.shown else 'at least '}"
        f"{loss.loss_db:.0f} dB weaker than on {loss.reference.name}, allowing for distance;"
        f" {reason}."
    )
