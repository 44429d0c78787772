"""Whether the relation predicts m_min better than one constant does, in time it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals.coverage.sensitivity.completeness import Estimator
from seisvitals.coverage.sensitivity.fitting import fit_relation
from seisvitals.coverage.sensitivity.windows import TIME_BLOCKS, EventCounts, Windows

_PERIODS = 5
_RESAMPLES = 30
_FEWEST_EVENTS = 100
# The relation must cut the error by this share, and win all the periods but one.
CLEAR_GAIN = 0.25


@dataclass(frozen=True)
class HeldOut:
    """`periods` has start, end, events, and the RMS errors relation_rms and constant_rms."""

    periods: pd.DataFrame

    @property
    def relation_rms(self) -> float:
        return float(np.sqrt(np.mean(self.periods["relation_rms"] ** 2)))

    @property
    def constant_rms(self) -> float:
        return float(np.sqrt(np.mean(self.periods["constant_rms"] ** 2)))

    @property
    def wins(self) -> int:
        return int(np.sum(self.periods["relation_rms"] < self.periods["constant_rms"]))

    @property
    def gain(self) -> float:
        """The share of the constant's error that the relation removes."""
        return 1 - self.relation_rms / self.constant_rms if self.constant_rms else 0.0

    @property
    def is_informative(self) -> bool:
        return self.gain >= CLEAR_GAIN and self.wins >= _PERIODS - 1


def hold_out(
    tally: EventCounts,
    times: pd.Series,
    estimator: Estimator,
    floor: float,
    min_events: int | None,
    rng: np.random.Generator,
) -> HeldOut | None:
    """Each fifth of the events in turn is predicted from the rest. None if they are too few.

    The constant is the relation's mean over the rest, so the two differ only by the trend with D5.
    """
    if len(times) < _PERIODS * _FEWEST_EVENTS:
        return None
    rows, seen, blocks = [], 0, np.arange(TIME_BLOCKS)
    for period in np.split(blocks, _PERIODS):
        rest = tally.during(np.setdiff1d(blocks, period)).windows(min_events)
        held = tally.during(period)
        windows, events = held.windows(min_events), int(held.counts.sum())
        estimates = estimator.m_min(rest.resampled(_RESAMPLES, rng))
        width = estimator.bins.width
        relation = fit_relation(rest.distance_m, estimates, rest.events, width, 0, floor)
        observed = _typical(estimator.m_min(windows.resampled(_RESAMPLES, rng)), floor)
        if relation is None or observed.isna().all():
            return None
        constant = np.average(relation.table["m_min"], weights=relation.table["events"])
        rows.append(
            {
                "start": times.iloc[seen],
                "end": times.iloc[seen + events - 1],
                "events": events,
                "relation_rms": _rms(observed - relation.m_min(windows.distance_m), windows),
                "constant_rms": _rms(observed - constant, windows),
            }
        )
        seen += events
    return HeldOut(pd.DataFrame(rows))


def _typical(resampled: np.ndarray, floor: float) -> pd.Series:
    """The mean over resamples, which is steadier than one estimate and not tied to the bins."""
    return pd.DataFrame(resampled).mean().clip(lower=floor)


def _mean(values: pd.Series, windows: Windows) -> float:
    return float(np.average(values.dropna(), weights=windows.events[values.notna()]))


def _rms(errors: pd.Series, windows: Windows) -> float:
    return round(float(np.sqrt(_mean(errors**2, windows))), 4)
