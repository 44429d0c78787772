"""One sensor's verdict: the simplest fault that fits its first motions, or why there is none."""

from functools import cache
from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals.health._orientation import look_alikes
from seisvitals.health._orientation.fit import WIRINGS, Fit, turn_deg, unsigned_turn_deg
from seisvitals.health._orientation.motions import Motions

SOUND, REVERSED, SWAPPED, MISORIENTED = "sound", "reversed_polarity", "swapped_axes", "misoriented"
CAUSES_OF_DIRECTION = (REVERSED, SWAPPED, MISORIENTED)
ORIENTATION, POLARITY = "Orientation", "Polarity"  # the two checks
FEWEST_EVENTS, FEWEST_BLASTS = 12, 2
MORE_EVENTS = f"{FEWEST_EVENTS} events with a clear P wave, located in depth too"
MORE_DIRECTIONS = "events in more directions from the sensor"
MORE_BLASTS = f"{FEWEST_BLASTS} located blasts whose first motion is clear, and not across the axis"
STRAIGHT_RAYS = "straight rays. Here the waves arrive steeply, as they do under soil or firn"
BETTER_FIT = "first motions that follow the rays. Check its place, its gains and the locations"
NEW_SURVEY = "a new survey. The fit differs a little from the present one, too little to be sure"

# Sound sensors fit within the first angle. From the second, a turn is a fault.
_SOUND_DEG, TURNED_DEG = 18.0, 25.0
_EXACT_DEG = 12.0
_LEAST_SPREAD_DEG, _LARGEST_MISFIT_DEG = 15.0, 15.0
_LARGEST_MISFIT_OF_FAULT_DEG, _MISFIT_OVER_SPREAD = 12.0, 0.5
_LEAST_SHARE_THAT_FITS = 0.7
_ALONG_AXIS, _ALONG_RAY = 0.4, 0.7  # cosines
# Costs are negative log likelihoods. Each fault that an explanation needs makes it less likely.
_WIRING_FAULT, _ALL_REVERSED, _ROTATION, _MOST_FAULTS = 3.0, 4.5, 5.0, 9.0
_WRONG_BLAST = 2.5
_CLEARLY_WORSE = 4.0


class Verdict(NamedTuple):
    outcome: str = ""
    """`SOUND`, a cause, or "" where the check could not be made."""
    needs: str = ""
    turn: Floats | None = None
    """From the surveyed axes to the true ones. It is exact for a fault of the wiring."""
    misfit_deg: float = np.nan
    blasts: int = 0
    """How many more blasts agree with the turn's sign than with its negative."""

    @property
    def is_fault(self) -> bool:
        return self.outcome not in ("", SOUND)

    @property
    def is_wholly_reversed(self) -> bool:
        """Only blasts can show this."""
        return self.turn is not None and np.allclose(self.turn, -np.eye(len(self.turn)))


def outward(motions: Motions, axes: Floats) -> Floats:
    """1 for a first swing away from the source, -1 for one toward it, and 0 if it is unclear."""
    cosines = np.sum(motions.rays @ axes.T * motions.direction, axis=1)
    return np.sign(cosines) * (np.abs(cosines) > (_ALONG_RAY if len(axes) == 3 else _ALONG_AXIS))


def judge_polarity(motions: Motions, axes: Floats) -> Verdict:
    """Of one axis, or of three together. Only a source of known sign shows it."""
    votes = outward(motions, axes) * motions.push
    blasts, lead = np.count_nonzero(votes), int(votes.sum())
    if abs(lead) < max(FEWEST_BLASTS, 0.7 * blasts):
        return Verdict(needs=MORE_BLASTS)
    return Verdict(
        SOUND if lead > 0 else REVERSED, "", np.sign(lead) * np.eye(len(axes)), blasts=abs(lead)
    )


def judge_triaxial(motions: Motions, axes: Floats) -> Verdict:
    if motions.events < FEWEST_EVENTS:
        return Verdict(needs=MORE_EVENTS)
    fit = Fit(motions, axes)
    turns = fit.best_turns()
    turns = np.concatenate([turns, -turns])
    nearest = np.einsum("tij,wij->tw", turns, WIRINGS).argmax(axis=1)
    wirings, of_wirings = WIRINGS[nearest], [_named_wirings()[number] for number in nearest]
    off_deg = turn_deg(turns, wirings)
    # One rotation in ten lies within 25° of some wiring, so one with several faults must fit well.
    is_simple = [prior <= _ALL_REVERSED for _, prior in of_wirings]
    is_wired = off_deg < np.where(is_simple, TURNED_DEG, _EXACT_DEG)
    named = [
        of_wiring if is_near else _name_rotation(turn)
        for turn, of_wiring, is_near in zip(turns, of_wirings, is_wired, strict=True)
    ]
    cosines = fit.cosines(fit.predicted(turns))
    votes = np.sign(cosines) * motions.push * (np.abs(cosines) > _ALONG_RAY)
    costs = fit.cost(fit.predicted(turns))
    totals = costs + [prior for _, prior in named] + _WRONG_BLAST * np.sum(votes < 0, axis=1)
    best = int(totals.argmin())
    outcome, turn = named[best][0], turns[best]
    if needs := _doubt_of_fit(fit, turn, costs[best]):
        return Verdict(needs=needs)
    if is_wired[best] and off_deg[best] > _SOUND_DEG:
        return Verdict(needs=NEW_SURVEY)
    if outcome != SOUND:
        is_close = fit.misfit_deg(turn) <= _LARGEST_MISFIT_OF_FAULT_DEG
        if not is_close or fit.share_that_fits(turn) < _LEAST_SHARE_THAT_FITS:
            return Verdict(needs=BETTER_FIT)
        is_rival = unsigned_turn_deg(turns, turn) > TURNED_DEG
        # Rays that lie in one plane fit a turn's mirror image too.
        if totals[is_rival].min(initial=np.inf) < totals[best] + _CLEARLY_WORSE / 2:
            return Verdict(needs=MORE_DIRECTIONS)
        if unsigned_turn_deg(turn, WIRINGS[0]) > TURNED_DEG and (
            needs := _look_alike(fit, costs[best], any_wiring=not is_wired[best])
        ):
            return Verdict(needs=needs)
    exact = turn if outcome == MISORIENTED else wirings[best]
    return Verdict(outcome, "", exact, fit.misfit_deg(exact), int(votes[best].sum()))


@cache
def _named_wirings() -> list[tuple[str, float]]:
    return [_name_wiring(wiring) for wiring in WIRINGS]


def _name_wiring(wiring: Floats) -> tuple[str, float]:
    """Its cause, and the cost of supposing it."""
    moved, reversals = np.sum(np.diag(wiring) == 0), np.sum(wiring < 0)
    if not moved:
        cost = _ALL_REVERSED if reversals == 3 else _WIRING_FAULT * reversals
        return REVERSED if reversals else SOUND, cost
    if np.isclose(turn_deg(wiring, WIRINGS[0]), 90):  # one quarter turn, or two faults
        return MISORIENTED, _ROTATION
    return SWAPPED, min(_WIRING_FAULT * (moved - 1 + reversals), _MOST_FAULTS)


def _name_rotation(turn: Floats) -> tuple[str, float]:
    return MISORIENTED, _ROTATION if np.linalg.det(turn) > 0 else _MOST_FAULTS


def _doubt_of_fit(fit: Fit, turn: Floats, cost: float) -> str:
    misfit_deg, spread_deg = fit.misfit_deg(turn), fit.spread_deg(turn)
    if look_alikes.steep_cost(fit, any_wiring=True) < cost - _CLEARLY_WORSE:
        return STRAIGHT_RAYS
    if misfit_deg > _LARGEST_MISFIT_DEG:
        return BETTER_FIT
    is_narrow = spread_deg < max(_LEAST_SPREAD_DEG, misfit_deg / _MISFIT_OVER_SPREAD)
    return MORE_DIRECTIONS if is_narrow else ""


def _look_alike(fit: Fit, cost: float, any_wiring: bool) -> str:
    """What is needed to tell the fault from something that fits about as well, if anything does."""
    limit = cost + _CLEARLY_WORSE
    if fit.cost(fit.expected) < limit + _CLEARLY_WORSE:
        return MORE_DIRECTIONS
    if look_alikes.steep_cost(fit, any_wiring) < limit:
        return STRAIGHT_RAYS
    others = look_alikes.unequal_gain_cost(fit, any_wiring), look_alikes.other_place_cost(fit)
    return BETTER_FIT if min(others) < limit else ""
