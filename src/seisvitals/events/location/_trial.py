"""One suspect sensor: whether a wrong place explains its onsets better than anything else does."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.events.location._refit import (
    CLOCK,
    GROUND,
    MOVE,
    Fit,
    Paths,
    fit_at,
    fit_lag,
    fit_place,
    place_covariance_m2,
)
from seisvitals.events.location.onsets import Onsets

# Misfits are means of a bounded χ², and about 1 for a sound sensor.
_SOUND_MISFIT = 0.8
_BETTER_TIMES, _BETTER_BY, _BETTER_IN_ALL = 1.3, 0.4, 20.0
_FAIR_TIMES, _LIKELIER = 1.3, 0.85
_AS_GOOD_WITHIN, _NEAR_SHARE = 1.5, 0.2
_LEAST_MOVE_SHARE = 0.15
"""Of the usual path. Uneven rock and voids move a sound sensor by up to about a tenth."""
_LEAST_MOVE_SDS = 4.0
_FASTEST_GROUND = 0.8
"""No ground round one sensor cuts its travel times to less than this share."""


@dataclass(frozen=True)
class Misplacement:
    sensor: int
    event_ns: Integers
    is_off: Flags
    """By those events. Cables can be swapped during the day."""
    place_m: Floats
    sd_m: float
    """Of the place, along its least certain direction."""
    has_cable_of: int | None
    """The sensor at whose listed place it is."""
    paths: Paths
    fitted: Fit
    clock: Fit
    is_sure: bool
    """Otherwise its times are surely wrong, and a wrong place is only the likeliest reason."""
    from_picks: bool = False

    @property
    def listed_residuals_s(self) -> Floats:
        """At the listed place, with the phases as they are read at the fitted one."""
        paths = self.paths
        factors = np.where(self.fitted.is_s, paths.p_over_s, 1) * paths.slowness_s_m
        return np.asarray(paths.times_s - factors * np.linalg.norm(paths.sources_m, axis=1))


class Trial:
    """Each explanation of one suspect's onsets."""

    def __init__(
        self, sensor: int, onsets: Onsets, paths: Paths, is_off: Flags, good_misfit: float
    ) -> None:
        self._sensor, self._onsets, self._paths, self._is_off = sensor, onsets, paths, is_off
        self._good_misfit = good_misfit
        self._moves_m = onsets.sensors_m - onsets.sensors_m[sensor]
        self.listed, self.place = fit_at(paths), fit_place(paths, self._moves_m)
        self.clock, self._ground = fit_lag(paths, CLOCK), fit_lag(paths, GROUND)
        self._covariance_m2 = place_covariance_m2(paths, self.place)

    def fits(self, fit: Fit) -> bool:
        return fit.misfit <= self._good_misfit

    def _beats(self, fit: Fit, rival: Fit) -> bool:
        """A rival that fits as a sound sensor does is never beaten."""
        is_clear = rival.misfit >= _BETTER_TIMES * max(fit.misfit, _SOUND_MISFIT) + _BETTER_BY
        return is_clear and (rival.misfit - fit.misfit) * len(fit.is_s) >= _BETTER_IN_ALL

    @property
    def is_no_clock(self) -> bool:
        is_ground = self.fits(self._ground) and self._beats(self._ground, self.clock)
        return is_ground or self._is_place_likelier

    @property
    def _is_place_likelier(self) -> bool:
        """A place has three unknowns to a clock's one, so it often fits a little better."""
        is_fair = self.place.misfit <= _FAIR_TIMES * self._good_misfit
        return (
            is_fair and max(self.place.misfit, _SOUND_MISFIT) < _LIKELIER * self.clock.misfit - 0.1
        )

    @property
    def is_likelier_moved(self) -> bool:
        return self._is_place_likelier and self._beats(self.place, self._ground)

    @property
    def is_moved(self) -> bool:
        move_m = self.place.unknowns[MOVE]
        distances_m = np.linalg.norm(self._paths.sources_m, axis=1)
        stretch = np.median(np.linalg.norm(self._paths.sources_m - move_m, axis=1) / distances_m)
        may_be_ground = stretch >= _FASTEST_GROUND and not self._beats(self.place, self._ground)
        return bool(
            self.fits(self.place)
            and self._beats(self.place, self.clock)
            and self._beats(self.place, self.listed)
            and not may_be_ground
            and np.linalg.norm(move_m) >= _LEAST_MOVE_SHARE * np.median(distances_m)
            and move_m @ np.linalg.solve(self._covariance_m2, move_m) >= _LEAST_MOVE_SDS**2
        )

    def owner_among(self, sensors: list[int]) -> int | None:
        """The one whose listed place fits about as well as the best place, or is near that."""
        fits = {k: fit_at(self._paths, self._moves_m[k]) for k in sensors if k != self._sensor}
        if (owner := min(fits, key=lambda k: fits[k].misfit, default=None)) is None:
            return None
        fit, move_m = fits[owner], self._moves_m[owner]
        is_as_good = self.fits(fit) and fit.misfit <= self.place.misfit + _AS_GOOD_WITHIN
        miss_m = np.linalg.norm(self.place.unknowns[MOVE] - move_m)
        is_near = self.fits(self.place) and miss_m <= _NEAR_SHARE * np.linalg.norm(move_m)
        is_better = self._beats(fit, self.listed) and fit.misfit < self.clock.misfit
        return owner if is_better and (is_as_good or is_near) else None

    def leans_to(self, sensor: int) -> bool:
        """That one's listed place fits clearly better than this one's own, and than a clock."""
        fit = fit_at(self._paths, self._moves_m[sensor])
        return self._beats(fit, self.listed) and self._beats(fit, self.clock)

    def misplacement(self, owner: int | None, is_sure: bool) -> Misplacement:
        onsets = self._onsets
        fitted = self.place if owner is None else fit_at(self._paths, self._moves_m[owner])
        return Misplacement(
            self._sensor,
            onsets.event_ns,
            self._is_off,
            onsets.middle_m + onsets.sensors_m[self._sensor] + fitted.unknowns[MOVE],
            float(np.sqrt(np.linalg.eigvalsh(self._covariance_m2)[-1])),
            owner,
            *(self._paths, fitted, self.clock),
            is_sure,
        )
