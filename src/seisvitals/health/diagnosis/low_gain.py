"""Axes that record events too weakly: a lost gain, or poor coupling."""

from collections.abc import Iterator
from dataclasses import replace

from seisvitals._core.arrays import Flags
from seisvitals._core.phrases import count_of
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.losses import Loss
from seisvitals.health.diagnosis._measure.stretches import event_levels
from seisvitals.health.diagnosis._resolve import gravest
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, Severity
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
_MANY_EVENTS, _HARDLY_ANY = 20, 0.1
"""Even a poor site shows some of this many strong events. With hardly any, the loss is a bound."""
_SIGMAS = 3.0
"""Of the scatter among like sensors, which sites and unlisted gains widen."""
_ELECTRONIC_DB = 16.0
"""Less is enough where the ground's noise has gone too, which a weak site does not explain."""
_SIGMAS_IF_HARMLESS = 4.5
"""A loss that costs no sensitivity needs more, up to what preamplifiers and sites span together."""
_UNLISTED_GAINS_DB = 21.0
"""A low preamplifier, a weak site and a void's shadow together seldom reach this."""
_LEAST_SIGMAS = 2.0
"""Where like sensors scatter even more than that."""
_WARNING_IF_NOISE_FELL = 0.75
"""Of the limit. A gain that may be only unlisted is still worth a look."""
_DEAFENING_DB = 24.0
"""With the events that it missed, one record of such a loss is proof."""
_NOISE_APART_DB = 10.0
"""A gain that steps moves the events and the noise alike, to within this."""
_POOR_SITE_LEEWAY = 1.2
"""A weak sensor that still records what it should may well be at a poor site."""
_BEYOND_ANY_SITE_DB = 27.0
"""No site makes events this much weaker and leaves the noise, however like sensors scatter."""
_PATH_SCATTER_DB = 4.0
"""On a sound sensor, the best paths lie about this far above the median."""
_RESPONSE_CHANGED_DB = 8.0
"""A gain lowers all frequencies alike. A coil on its stop lowers only the low ones."""


def detect(evidence: Evidence) -> Iterator[Finding]:
    day = evidence.day
    for loss in sorted(evidence.losses, key=lambda loss: -loss.events):
        is_lasting = day.share_of_duty(loss.axis, loss.spans) >= day.criteria.lost_share
        if is_lasting and (grade := _grade(loss, day.criteria.level_db)):
            finding = day.finding(loss.axis, "low_gain", grade, loss.spans, _describe(loss))
            levels = event_levels(day, evidence.gains, loss.axis, loss.reference)
            yield replace(finding, details=levels)


def low_gains(day: Day, floors: Floors, gains: Gains, is_deaf: Flags) -> Iterator[Finding]:
    evidence = Evidence(day, floors=floors, gains=gains, is_deaf=is_deaf)
    return iter(gravest(detect(evidence)))


def _grade(loss: Loss, level_db: float) -> Severity | None:
    reference = loss.reference
    is_drowned = loss.misses_events and loss.has_only_electronic_noise
    if (is_drowned or not loss.shown) and loss.quieter_db < -level_db / 2:
        return None  # its noise hides the events
    # One event's level scatters by half the limit, but a deaf sensor leaves few records.
    least_db = level_db * (min(DEAF_SHARE + 0.5 / loss.events, 1) if loss.misses_events else 1)
    if reference.name == ITSELF and loss.noise_fell:
        if loss.quieter_db > loss.loss_db + _NOISE_APART_DB and loss.shown > loss.events / 2:
            return None  # the rest of its day was noisy, and showed only its luckier events
        least_db = min(least_db, _STEP_SHARE * level_db)
    limit_db = max(least_db, _SIGMAS * reference.gain_scatter_db)
    is_proven = loss.events >= _FEWEST_EVENTS
    # Fewer are enough where its noise, beside its own on other axes or hours, says the same.
    is_own = reference.name in (SIBLINGS, ITSELF)
    is_proven |= is_own and loss.noise_fell and loss.quieter_db >= level_db
    # A deaf triggered sensor leaves few records. The events that it missed are evidence too.
    is_deaf = loss.misses_events and loss.missed >= _MANY_EVENTS
    is_proven |= is_deaf and loss.shown > 0 and loss.loss_db >= _DEAFENING_DB
    if not loss.noise_fell:
        # A void weakens the rays from some places only. A fault weakens them all.
        loss_db = min(loss.loss_db, loss.least_loss_db + _PATH_SCATTER_DB)
        # Where like sensors' counts scatter widely, the ratio of events to noise may not.
        excess = max(
            loss_db / limit_db, (loss_db - max(loss.quieter_db, 0)) / reference.ratio_limit_db
        )
        if reference.name == PEERS and not loss.misses_events:
            excess /= _POOR_SITE_LEEWAY
        if loss.shown >= _MANY_EVENTS:
            excess = max(excess, (loss_db - abs(loss.quieter_db) / 2) / _BEYOND_ANY_SITE_DB)
    elif loss.has_only_electronic_noise:
        scatter_db = reference.gain_scatter_db
        unlisted_db = min(_SIGMAS_IF_HARMLESS * scatter_db, _ELECTRONIC_DB)
        excess = loss.loss_db / max(least_db, unlisted_db, _LEAST_SIGMAS * scatter_db)
    else:
        # It hears as well as the others, as it would with a lower gain that nobody listed.
        unlisted_db = min(_SIGMAS_IF_HARMLESS * reference.gain_scatter_db, _UNLISTED_GAINS_DB)
        limit_db = max(least_db, unlisted_db, _LEAST_SIGMAS * reference.gain_scatter_db)
        excess = (2 * loss.loss_db + min(loss.quieter_db, 1.5 * loss.loss_db)) / 3 / limit_db
    if loss.events >= _MANY_EVENTS and loss.shown <= _HARDLY_ANY * loss.events:
        excess = max(excess, (loss.loss_db + min(loss.quieter_db, 0)) / level_db)
    if excess >= 1 and is_proven and loss.low_cut_db < _RESPONSE_CHANGED_DB:
        return "fault"
    least_share = _WARNING_IF_NOISE_FELL if loss.noise_fell else WARNING_SHARE
    is_notable = excess >= least_share and loss.events >= _FEWEST_EVENTS - 1
    return "warning" if is_notable else None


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
