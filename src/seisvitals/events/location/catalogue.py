"""Every event of a day, located from its onsets."""

import numpy as np

from seisvitals._core.arrays import Flags
from seisvitals.events.location._rock import Rock, fit_rock, rock_covariances_m2
from seisvitals.events.location.descent import Descended, Model, Picks, descend
from seisvitals.events.location.medium import FEWEST_ONSETS, Medium, best_events
from seisvitals.events.location.onsets import Onsets
from seisvitals.events.location.phases import name_phases, search
from seisvitals.events.location.uncertainty import FEWEST_PICKS, Location, appraise, no_locations

_CHUNK_PICKS = 50_000
_MOST_KNOWN, _MOST_FOR_THE_ROCK = 64, 150
_LEAST_SHARE = 0.6
# By the number of onsets: a few can be read in many ways, and each must be found.
_STARTS = ((FEWEST_ONSETS, 10, 14), (11, np.inf, 3))


def locate_all(onsets: Onsets, medium: Medium | None, mistimed: Flags) -> Location:
    """`mistimed` is events by sensors. Without a medium, nothing can be located."""
    dropped = np.tile(mistimed, 2)
    counts = np.sum(np.isfinite(onsets.times_s) & ~dropped, axis=1)
    everything = no_locations(np.zeros(len(counts), np.int64))
    if medium is None:
        return everything
    known_m = medium.solutions[:: -(-len(medium.solutions) // _MOST_KNOWN), :3]
    best = best_events(np.where(dropped, np.nan, onsets.times_s), _MOST_FOR_THE_ROCK)
    if not len(best):
        return everything
    picks = onsets.picks(best, medium.pick_sd_s).without(dropped[best])
    rock = fit_rock(*_fit(picks, medium, search(picks, medium.model, known_m).best()))
    size = max(_CHUNK_PICKS // dropped.shape[1], 1)
    for fewest, most, starts in _STARTS:
        events = np.flatnonzero((counts >= fewest) & (counts <= most))
        for chunk in (events[first : first + size] for first in range(0, len(events), size)):
            picks = onsets.picks(chunk, medium.pick_sd_s).without(dropped[chunk])
            found = _locate(picks, medium, rock, search(picks, medium.model, known_m, starts))
            for name, values in vars(found).items():
                getattr(everything, name)[chunk] = values
    return everything.shifted(onsets.middle_m)


def _fit(picks: Picks, medium: Medium, best: Descended) -> tuple[Picks, Model, Descended]:
    """The onsets that fit the best solutions, and least squares on those alone."""
    named, _ = name_phases(picks, medium.model, best.solutions)
    # Some of any onsets fit somewhere: an event needs more, and most of those it has.
    counts, offered = (np.isfinite(each.times_s).sum(axis=1) for each in (named, picks))
    named = named.without((counts < np.maximum(FEWEST_ONSETS, _LEAST_SHARE * offered))[:, None])
    plain = medium.model._replace(cap=1e30, reach_m=10 * medium.model.reach_m, tolerance=0.01)
    return named, plain, descend(named, plain, best.solutions[:, None]).best()


def _locate(picks: Picks, medium: Medium, rock: Rock, found: Descended) -> Location:
    named, plain, fit = _fit(picks, medium, best := found.best())
    counts, offered = (np.isfinite(each.times_s).sum(axis=1) for each in (named, picks))
    # The picks were chosen for fitting, so they fit too well: the more so, the fewer were spare.
    spare = np.maximum(counts - FEWEST_PICKS, 1)
    scales = np.maximum(fit.misfits / spare, 1) * medium.tail**2 * rock.noise_share
    scales *= 1 + (offered - counts + 2) / spare
    excesses = (found.misfits - best.misfits[:, None]) / medium.tail**2
    rivals = found.solutions[..., :3], excesses
    rock_m2 = rock_covariances_m2(rock, named, plain, fit)
    return appraise(named, plain, fit, scales=scales, rivals=rivals, rock_m2=rock_m2)
