"""What a placement study's new sensors do to m_min, by the sensitivity map's model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats
from seisvitals.coverage.placement.study import PlacementStudy
from seisvitals.coverage.sensitivity._models import CoverageModel
from seisvitals.report.wording import number


@dataclass(frozen=True)
class MagnitudeChange:
    study: PlacementStudy
    present: pd.DataFrame
    model: CoverageModel

    def m_min(self, points_m: Floats, layout_m: Floats) -> Floats:
        """`layout_m` has the present sensors first, and then any new ones."""
        return self.model.m_min(points_m, self._named(layout_m))

    @property
    def rows(self) -> list[tuple[str, float, float]]:
        """The mean and the worst over the sources, before and after."""
        problem = self.study.problem
        before, after = (
            self.m_min(problem.sources_m, problem.layout_m(chosen))
            for chosen in ((), self.study.chosen)
        )
        return [
            ("Mean over the sources", self._mean(before), self._mean(after)),
            ("Worst source", before.max(), after.max()),
        ]

    @property
    def extrapolated_share(self) -> float:
        return self._mean(self.model.extrapolates(self.study.problem.sources_m, self._after) * 1.0)

    @property
    def sentence(self) -> str:
        _, before, after = self.rows[0]
        if self.model.supports_what_ifs:
            said = f"The mean m_min goes from {number(before)} to {number(after)}."
            return said * bool(np.isfinite(before))
        low, high = map(self._mean, self.model.band(self.study.problem.sources_m, self._after))
        return (
            f"m_min is about {number(after, '.1f')} ({number(low, '.1f')} to"
            f" {number(high, '.1f')}). No model predicts it better than this constant, so no change"
            " is given."
        ) * bool(np.isfinite(after))

    @property
    def _after(self) -> pd.DataFrame:
        return self._named(self.study.problem.layout_m(self.study.chosen))

    def _named(self, layout_m: Floats) -> pd.DataFrame:
        new = [f"new {k + 1}" for k in range(len(layout_m) - len(self.present))]
        names = [*self.present["sensor"], *new]
        return pd.DataFrame(layout_m, columns=list("xyz")).assign(sensor=names)

    def _mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.study.problem.weights))
