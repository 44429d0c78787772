"""A finished day's series of failures, from its `assessment.json` and `weibull.csv`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seisvitals._core.spans import HOUR_S
from seisvitals.health.ranking.series import FIT_COLUMNS, Series
from seisvitals.health.reliability.weibull import WeibullFit, clean_chance


def stored_series(failures: Iterable[Mapping[str, Any]]) -> dict[tuple[str, str, str], Series]:
    """By sensor, axis and kind of noise. Only those with a failure are stored."""
    return {
        (row["sensor"], row["axis"], row["noise"]): Series(
            np.array(row["times_s"]),
            np.array(row["observed_s"]).reshape(-1, 2),
            row.get("steady_share", 0.0),  # older days lack it
        )
        for row in failures
    }


def stored_reliability(series: Series | None, row: Mapping[str, Any], horizon_s: float) -> float:
    """At any horizon, for an observed series with its row of `weibull.csv`."""
    steady_share = series.steady_share if series else 0.0
    if not steady_share and row["basis"] == "steady_noise":
        # No series is stored without a failure, and an older day's has no share.
        steady_share = 1 - row["reliability"]
    if series is None:
        return float(1 - steady_share)
    fit = None
    if np.isfinite(row["shape"]):
        fields = {field: row[column] for column, field in FIT_COLUMNS.items()}
        fit = WeibullFit(**fields, n=len(series.intervals_h[0]))
    kind = _Fitted if "pattern" in row else _FittedUpToFormat2
    fitted = kind(series.times_s, series.observed_s, steady_share, stored_fit=fit)
    return fitted.reliability(horizon_s)


@dataclass(frozen=True)
class _Fitted(Series):
    """It keeps the day's own fit, since the stored times are rounded and a fit is slow."""

    stored_fit: WeibullFit | None = None

    @cached_property
    def fit(self) -> WeibullFit | None:
        return self.stored_fit


class _FittedUpToFormat2(_Fitted):
    """An older day keeps the rule that ranked it: an accepted fit that spans most of the day."""

    def _clean_chance(self, horizon_s: float) -> float:
        spanned_s = sum(lengths.sum() for lengths in self.intervals_h) * HOUR_S
        if self.fit and self.fit.accepted and spanned_s >= 0.8 * self.total_s:
            return float(clean_chance(horizon_s / HOUR_S, self.fit.shape, self.fit.scale))
        return self.observed_share(horizon_s)
