"""m_min from each sensor's own chance of recording an event."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals.coverage.sensitivity._chances.counting import at_least, decisive
from seisvitals.coverage.sensitivity._chances.law import NODE_WEIGHTS, NODES, Law
from seisvitals.coverage.sensitivity._models import CoverageModel, Record, Survey
from seisvitals.coverage.sensitivity.correction import RECORDED_SHARE
from seisvitals.coverage.sensitivity.distance import positions_m

_BATCH = 512
# Beyond those that an event needs, this many of a place's best sensors are counted.
_SPARE_SENSORS = 12
# The trial magnitudes of a place, in steps of half the fade's width. m_min is usually near the 9th.
_TRIALS = np.array([*range(16), 17, 19, 22, 26, 32, 40, 52, 70])
_TRIALS_BELOW, _SMALLEST_STEP = 6, 0.05
_EXTRAPOLATION_ERROR = 0.25


@dataclass(frozen=True)
class SensorModel(CoverageModel):
    """`terms` has each sensor's threshold and ceiling. Any other sensor gets the `typical` ones.

    `error` is the standard error of m_min, between `nearest_m` and `farthest_m`.
    """

    kind: ClassVar[str] = "sensors"
    law: Law
    terms: dict[str, tuple[float, float]]
    typical: tuple[float, float]
    fewest_sensors: int
    floor: float
    error: float
    nearest_m: float
    farthest_m: float

    @property
    def rank(self) -> int:
        return self.fewest_sensors

    def m_min(self, points_m: Floats, sensors: pd.DataFrame) -> Floats:
        m_min = np.full(np.shape(points_m)[:-1], np.inf)
        for part, _, lowest, chances in self._trials(points_m, sensors):
            m_min.reshape(-1)[part] = self._sure_from(at_least(chances, self.rank), lowest)
        return m_min

    def band(self, points_m: Floats, sensors: pd.DataFrame) -> tuple[Floats, Floats]:
        return self._band(self.m_min(points_m, sensors), self.distance_m(points_m, sensors))

    def extrapolates(self, points_m: Floats, sensors: pd.DataFrame) -> Flags:
        return self._is_outside(self.distance_m(points_m, sensors))

    def survey(self, points_m: Floats, sensors: pd.DataFrame, up_to: float = np.inf) -> Survey:
        m_min, distance_m = self.m_min(points_m, sensors), self.distance_m(points_m, sensors)
        shape, asked = (len(points_m), self._counted(sensors)), np.flatnonzero(m_min <= up_to)
        needed, without = np.zeros(shape, np.int64), np.full(shape, np.nan)
        for part, best, lowest, chances in self._trials(points_m[asked], sensors):
            rest = at_least(chances, self.rank) - chances * decisive(chances, self.rank)
            needed[asked[part]], without[asked[part]] = best, self._sure_from(rest, lowest).T
        low, high = self._band(m_min, distance_m)
        return Survey(m_min, low, high, distance_m, self._is_outside(distance_m), needed, without)

    def chance(self, points_m: Floats, magnitudes: Floats, sensors: pd.DataFrame) -> Floats:
        """That each of these events is recorded by enough sensors."""
        needed, ceilings = self._needed(points_m, sensors)
        excess = (magnitudes - needed.T)[..., None] + self.law.shared_sd * NODES
        return at_least(ceilings[:, None, None] * self.law.curve(excess), self.rank) @ NODE_WEIGHTS

    def repaired(self, names: Collection[str]) -> Self:
        """With these sensors no worse than a typical one."""
        threshold, ceiling = self.typical
        mended = {
            name: (min(terms[0], threshold), max(terms[1], ceiling))
            for name, terms in self.terms.items()
            if name in names
        }
        return replace(self, terms=self.terms | mended)

    def deficits(self, names: Sequence[str]) -> Floats:
        terms = np.array([self.typical, *(self.terms.get(name, self.typical) for name in names)])
        levels = terms[:, 0] + _lost_time(terms[:, 1])
        return np.asarray(levels[1:] - levels[0])

    def range_factors(self, names: Sequence[str]) -> Floats:
        factors = np.geomspace(0.1, 100, 61)
        losses = self.law.loss(factors * self.law.reference_m)
        return np.interp(self.deficits(names), losses, factors)

    def as_record(self) -> Record:
        terms = {name: [*terms] for name, terms in self.terms.items()}
        return asdict(self) | {"kind": self.kind, "terms": terms, "typical": [*self.typical]}

    @classmethod
    def from_record(cls, record: Record) -> Self:
        fields = {name: value for name, value in record.items() if name != "kind"}
        fields["terms"] = {name: tuple(terms) for name, terms in record["terms"].items()}
        fields.update(law=Law(**record["law"]), typical=tuple(record["typical"]))
        return cls(**fields)

    def _band(self, m_min: Floats, distance_m: Floats) -> tuple[Floats, Floats]:
        distance_m = np.where(np.isinf(distance_m), self.farthest_m, distance_m)
        fitted_m = distance_m.clip(self.nearest_m, self.farthest_m)
        beyond = np.abs(self.law.loss(distance_m) - self.law.loss(fitted_m))
        margin = ndtri(0.975) * self.error + _EXTRAPOLATION_ERROR * beyond
        return np.maximum(m_min - margin, self.floor), m_min + margin

    def _is_outside(self, distance_m: Floats) -> Flags:
        return (distance_m < self.nearest_m) | (distance_m > self.farthest_m)

    def _needed(self, points_m: Floats, sensors: pd.DataFrame) -> tuple[Floats, Floats]:
        """By point and sensor, the magnitude that is halfway up its curve; and the ceilings."""
        thresholds, ceilings = self._terms_of(sensors)
        return thresholds + self.law.loss(distances_m(points_m, positions_m(sensors))), ceilings

    def _terms_of(self, sensors: pd.DataFrame) -> Floats:
        return np.array([self.terms.get(name, self.typical) for name in sensors["sensor"]]).T

    def _counted(self, sensors: pd.DataFrame) -> int:
        return min(round((self.rank + _SPARE_SENSORS) / max(self.typical[1], 0.1)), len(sensors))

    def _trials(
        self, points_m: Floats, sensors: pd.DataFrame
    ) -> Iterator[tuple[slice, Integers, Floats, Floats]]:
        """For each batch of points: their best sensors, their lowest trial magnitudes, and the
        chances by sensor, point and trial. Nothing if the sensors are too few."""
        if len(sensors) < self.rank:
            return
        points_m, sensors_m = np.reshape(points_m, (-1, 3)), positions_m(sensors)
        (thresholds, ceilings), counted = self._terms_of(sensors), self._counted(sensors)
        above = (self._step * _TRIALS).astype(np.float32)
        for first in range(0, len(points_m), _BATCH):
            part = slice(first, first + _BATCH)
            needed = thresholds + self.law.loss(distances_m(points_m[part], sensors_m))
            best = np.argsort(needed + _lost_time(ceilings), axis=1)[:, :counted]
            needed = np.take_along_axis(needed, best, axis=1)
            last_needed = np.sort(needed[:, : self.rank])[:, -1]
            lowest = (np.floor(last_needed / self._step) - _TRIALS_BELOW) * self._step
            excess = (lowest - needed.T).astype(np.float32, order="C")[..., None] + above
            chances = self.law.curve(excess) * ceilings[best.T, None].astype(np.float32)
            yield part, best, lowest, chances

    def _sure_from(self, enough: Floats, lowest: Floats) -> Floats:
        """Where the chance passes 95%. `enough` is by trial, before the shared term is added."""
        chance = enough @ self._blur
        is_sure = chance >= RECORDED_SHARE
        above = np.maximum(is_sure.argmax(axis=-1), 1)
        pair = np.take_along_axis(chance, np.stack([above - 1, above], axis=-1), axis=-1)
        low, high = np.moveaxis(ndtri(pair.astype(float).clip(1e-6, 1 - 1e-6)), -1, 0)
        share = ((ndtri(RECORDED_SHARE) - low) / np.maximum(high - low, 1e-9)).clip(0, 1)
        m_min = lowest + self._step * np.interp(above - 1 + share, range(len(_TRIALS)), _TRIALS)
        return np.where(is_sure[..., -1], np.maximum(m_min, self.floor), np.inf)

    @property
    def _step(self) -> float:
        return max(self.law.width / 2, _SMALLEST_STEP)

    @cached_property
    def _blur(self) -> Floats:
        """The matrix that averages the trials over the shared term."""
        steps = np.arange(-_TRIALS_BELOW, _TRIALS[-1] + 1)
        between = np.array([np.interp(steps, _TRIALS, row) for row in np.eye(len(_TRIALS))])
        weights = np.exp(-(((steps[:, None] - _TRIALS) * self._step / self.law.shared_sd) ** 2) / 2)
        return np.asarray(between @ (weights / weights.sum(axis=0)), np.float32)


def _lost_time(ceilings: Floats) -> Floats:
    """The rise of a threshold that would lose as many events as these ceilings do, if b is 1."""
    return -np.log10(ceilings)
