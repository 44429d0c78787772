"""The three models against each other, on the magnitudes of events that none of them has seen.

Where a network sees less, its catalogue lacks the small events. So a model of coverage, with
Gutenberg–Richter's law, says how likely each magnitude is at an event's place and time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtr

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.coverage.sensitivity._chances.counting import at_least
from seisvitals.coverage.sensitivity._chances.fitting import FittedSensors
from seisvitals.coverage.sensitivity._chances.law import NODE_WEIGHTS, NODES
from seisvitals.coverage.sensitivity._chances.likelihood import Fit, fit_chances
from seisvitals.coverage.sensitivity._chances.recordings import Recordings
from seisvitals.coverage.sensitivity.estimates import Gridless
from seisvitals.coverage.sensitivity.fitting import fit_gridless
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.coverage.sensitivity.windows import EventCounts

_PERIODS, _RESAMPLES = 5, 30
_LEVEL_STEP = 0.05
_STRAYS = 1e-4
_CLEAR_SDS = 2.0
_LEAST_CORRELATION = 0.5


@dataclass(frozen=True)
class Contest:
    """`scores` has each event's log-likelihood, in a column for each kind of model.

    `correlation` is between the number of sensors that recorded an event and that expected.
    """

    scores: pd.DataFrame
    correlation: float

    def lead(self, rival: str) -> int:
        """1 if the sensors' own chances are clearly ahead of that model, −1 if behind, else 0."""
        gains = self.scores["sensors"] - self.scores[rival]
        return int(np.sign(gains.mean())) * bool(abs(gains.mean()) > _CLEAR_SDS * gains.sem())

    @property
    def predicts_records(self) -> bool:
        return self.correlation >= _LEAST_CORRELATION

    @property
    def table(self) -> pd.DataFrame:
        gains = self.scores.sub(self.scores["constant"], axis=0)
        columns = {"events": len(gains), "gain": gains.mean(), "gain_error": gains.sem()}
        return pd.DataFrame(columns).round(4).rename_axis("model").reset_index()


def hold_contest(sensors: FittedSensors, events: pd.DataFrame, gridless: Gridless) -> Contest:
    """Each fifth of the events that have recordings is predicted from all the other `events`."""
    recordings = sensors.recordings
    times, magnitudes = recordings.events["time"], recordings.events["magnitude"].to_numpy()
    bins = Bins.of(magnitudes, gridless.estimator.bins.width)
    centres, places = (bins.first + np.arange(bins.count)) * bins.width, bins.places(magnitudes)
    periods = np.arange(len(times)) * _PERIODS // len(times)
    chances, (expected, levels) = np.empty((len(times), bins.count)), np.empty((2, len(times)))
    for is_held in (periods == period for period in range(_PERIODS)):
        held = recordings.of_events(is_held)
        fit = fit_chances(recordings.of_events(~is_held), sensors.fit)
        chances[is_held], expected[is_held] = _predicted(held, fit, centres)
        is_rest = ~events["time"].between(*times[is_held].iloc[[0, -1]]).to_numpy()
        levels[is_held] = _by_relation(events, is_rest, gridless, held.events["distance_m"])
    scores = {
        "sensors": _scores(lambda: chances, [], np.arange(len(times)), places, centres),
        "d5": _scores_of_levels(levels, places, centres),
        "constant": _scores_of_levels(np.full(len(times), gridless.constant), places, centres),
    }
    correlation = 0.0
    if np.ptp(counts := recordings.is_recorded.sum(axis=0)) and np.ptp(expected):
        correlation = float(np.corrcoef(counts, expected)[0, 1])
    return Contest(pd.DataFrame(scores), correlation)


def _predicted(held: Recordings, fit: Fit, centres: Floats) -> tuple[Floats, Floats]:
    """By event: the chance that each magnitude is catalogued, and the records to expect of it."""
    law, ceilings = fit.law, (fit.ceilings[:, None] * held.is_active)[..., None]
    needed = (fit.thresholds[:, None] + law.loss(held.distance_m))[..., None]
    shared, margin = law.shared_sd * NODES, NODES[-1] * law.shared_sd
    trials = np.linspace(centres[0] - margin, centres[-1] + margin, len(centres) + len(NODES))
    enough = at_least(ceilings * law.curve(trials - needed), held.fewest)
    blur = [np.interp(centres[:, None] + shared, trials, row) for row in np.eye(len(trials))]
    own = held.events["magnitude"].to_numpy()[:, None] + shared
    expected = (ceilings * law.curve(own - needed)).sum(axis=0) @ NODE_WEIGHTS
    return enough @ (np.array(blur) @ NODE_WEIGHTS), expected


def _by_relation(
    events: pd.DataFrame, is_rest: Flags, gridless: Gridless, distance_m: pd.Series
) -> Floats:
    estimator, rng = gridless.estimator, np.random.default_rng(0)
    rest_m, magnitudes = (events[name].to_numpy()[is_rest] for name in ("distance_m", "magnitude"))
    windows = EventCounts.of(rest_m, magnitudes, estimator.bins).windows()
    relation = fit_gridless(windows, estimator, 0, gridless.relation.floor, _RESAMPLES, rng)
    return (relation or gridless.relation).m_min(distance_m)


def _scores_of_levels(m_min: Floats, places: Integers, centres: Floats) -> Floats:
    """A model that gives only m_min is granted the normal fade that suits it best."""
    steps, rows = np.unique(np.rint(m_min / _LEVEL_STEP), return_inverse=True)
    above = centres - _LEVEL_STEP * steps[:, None]

    def chances(halfway: float, spread: float) -> Floats:
        return np.asarray(ndtr((above - halfway) / spread))

    return _scores(chances, [(-0.3, -3, 3), (0.2, 0.03, 2)], rows, places, centres)


def _scores(
    chances: Callable[..., Floats],
    free: list[tuple[float, float, float]],
    rows: Integers,
    places: Integers,
    centres: Floats,
) -> Floats:
    """Each event's log-likelihood, less Akaike's penalty for the parameters that are fitted here.

    `chances` gives rows by magnitude bin, from the `free` parameters: a start and two bounds each.
    Every model gets the best b-value, and the best gradual floor under the magnitudes.
    """
    lowest = float(centres[0])
    free = [(2.3, 0.2, 10), (lowest + 0.1, lowest - 2, centres[-1]), (0.15, 0.03, 1), *free]

    def log_likelihoods(parameters: Floats) -> Floats:
        beta, floor, spread, *own = parameters
        sizes = np.exp(-beta * (centres - lowest)) * ndtr((centres - floor) / spread)
        recorded = chances(*own)
        totals = np.maximum(recorded @ sizes, 1e-300)
        return np.log(recorded[rows, places] * sizes[places] / totals[rows] + _STRAYS)

    start, bounds = [start for start, *_ in free], [bounds for _, *bounds in free]
    best = minimize(lambda trial: -log_likelihoods(trial).mean(), start, bounds=bounds)
    return log_likelihoods(best.x) - len(free) / len(rows)
