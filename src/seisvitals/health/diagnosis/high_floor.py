"""Axes whose broadband noise is too high: a fault if it is electronic, and else a poor site."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisvitals._core.arrays import Flags
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.rises import Rise
from seisvitals.health.diagnosis._resolve import gravest
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, Severity
from seisvitals.health.diagnosis.floors import Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import (
    DEAF_SHARE,
    ITSELF,
    PEERS,
    SIBLINGS,
    WARNING_SHARE,
)
from seisvitals.health.diagnosis.tones import SERIOUS_SHARE

_SIGMAS_IF_UNLIKE_THE_GROUND, _SIGMAS_IF_ELECTRONIC, _SIGMAS = 1.5, 3.0, 4.5
"""Of the scatter among like sensors. The plainer the spectrum's sign, the less level is needed."""
_POOR_SITE_SIGMAS = 2.5
_BEYOND_ANY_SITE = 2.0
"""Times `level_db`: noise with the ground's spectrum is a fault only from here on."""
_MOST_UNLISTED_DB = 6.0
"""Weak events may mean a lower gain, which hides a rise. More than this may be a void instead."""
_SITES_DB = 5.0
"""A noisy site has the spectrum of hiss too, where the ground's noise is white."""
_FEWEST_CUTS = 8
_SITE_ADVICE = (
    "The sensor seems sound, but its site is noisy. Look for running water, air or plant nearby,"
    " and move it if the network needs it to be more sensitive."
)


def detect(evidence: Evidence) -> Iterator[Finding]:
    day = evidence.day
    for rise in sorted(evidence.rises, key=lambda rise: -rise.over_db):
        is_lasting = day.share_of_duty(rise.axis, rise.spans) >= day.criteria.lost_share
        grade = _grade(rise, day.criteria.level_db, evidence.is_deaf[rise.axis])
        if is_lasting and grade:
            grade = "warning" if _may_be_a_gain(day, rise) else grade
            is_band = rise.band_hz and not rise.is_electronic
            if is_band and _holds_a_line(evidence, rise):
                continue  # the skirts of a strong line, in a coarse spectrum
            is_comb = _is_of_the_ground(rise) and _has_a_comb(evidence, rise)
            cause = "machine_noise" if is_band or is_comb else "high_noise_floor"
            finding = day.finding(rise.axis, cause, grade, rise.spans, _describe(rise))
            is_site = grade == "warning" and cause != "machine_noise" and _is_of_the_ground(rise)
            yield replace(finding, advice=_SITE_ADVICE) if is_site else finding


def high_floors(
    day: Day, floors: Floors, gains: Gains, weak: list[Spans], is_deaf: Flags
) -> Iterator[Finding]:
    """`weak` is when each axis has a low gain: it is quiet then, and no standard for the others."""
    evidence = Evidence(day, floors=floors, gains=gains, weak=weak, is_deaf=is_deaf)
    return iter(gravest(detect(evidence)))


def _may_be_a_gain(day: Day, rise: Rise) -> bool:
    """A few cut events show neither a sensor's gain nor its usual noise."""
    has_few = not day.records.continuous and len(day.responses.time_ns) < _FEWEST_CUTS
    return has_few and rise.reference.name == PEERS


def _has_a_comb(evidence: Evidence, rise: Rise) -> bool:
    """Teeth that lie closer than a short record can resolve look like a raised floor."""
    sensors = evidence.day.sensor_of_axis
    return any(
        np.isfinite(tone.comb_hz) and tone.share >= SERIOUS_SHARE and not tone.is_mining
        for tone in evidence.tones
        if sensors[tone.axis] == sensors[rise.axis]
    )


def _holds_a_line(evidence: Evidence, rise: Rise) -> bool:
    low_hz, high_hz = rise.band_hz or (0, 0)
    lines = (line for tone in evidence.tones if tone.axis == rise.axis for line in tone.lines[:3])
    return any(low_hz <= line.frequency_hz <= high_hz for line in lines)


def _is_of_the_ground(rise: Rise) -> bool:
    """Ground noise reaches all of a sensor's axes."""
    return not rise.is_electronic and rise.reference.name != SIBLINGS


def _grade(rise: Rise, level_db: float, misses_events: bool = False) -> Severity | None:
    if rise.is_mining or (rise.reference.name == ITSELF and not rise.is_electronic):
        return None
    scatter_db = rise.reference.noise_scatter_db
    # Noise that is up along with the events is a higher gain, or ground that amplifies both.
    over_db = rise.over_db - max(rise.stronger_db, 0)
    least_db = level_db * (DEAF_SHARE if misses_events else 1)
    if _is_of_the_ground(rise):
        is_fault = over_db >= max(_BEYOND_ANY_SITE * level_db, _SIGMAS * scatter_db)
    else:
        unlisted_db = min(max(-rise.stronger_db, 0), _MOST_UNLISTED_DB, over_db / 2)
        limit_db = max(level_db, _SIGMAS_IF_ELECTRONIC * scatter_db)
        is_fault = over_db >= max(least_db, _SIGMAS_IF_ELECTRONIC * scatter_db)
        is_fault |= rise.reference.name == PEERS and over_db + unlisted_db >= limit_db
        # Where like sensors' counts scatter widely, the ratio of noise to events may not.
        is_fault |= rise.is_electronic and over_db >= rise.reference.ratio_limit_db + _SITES_DB
    # Beside its own other axes or hours, the level shows whether the hiss costs anything.
    is_slight = rise.reference.name in (SIBLINGS, ITSELF) and over_db < level_db / 2
    if rise.is_unlike_the_ground and rise.is_lasting and not is_slight:
        hiss_db = max(rise.over_db, rise.end_over_db) - max(rise.stronger_db, -_MOST_UNLISTED_DB)
        is_fault |= hiss_db >= max(level_db, _SIGMAS_IF_UNLIKE_THE_GROUND * scatter_db)
    if is_fault:
        return "fault"
    is_notable = over_db >= max(WARNING_SHARE * level_db, _POOR_SITE_SIGMAS * scatter_db)
    return "warning" if is_notable else None


def _describe(rise: Rise) -> str:
    text = f"The noise is {rise.over_db:.0f} dB above that of {rise.reference.name}"
    if rise.is_unlike_the_ground:
        return (
            f"{text}, and {rise.end_over_db:.0f} dB at one end of the band. It is steady, with the"
            " spectrum of electronics and not of the ground."
        )
    if rise.band_hz and not rise.is_electronic:
        return f"{text}, nearly all between {rise.band_hz[0]:g} and {rise.band_hz[1]:,.0f} Hz."
    return f"{text}."
