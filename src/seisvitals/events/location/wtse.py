"""One-step location: the place from which the weighted, aligned records add up to the most energy.

Errington (2006), eq. 2.14 and 2.25. It takes every record to hold the same wave, fading as 1/d.
"""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage, optimize

from seisvitals._core.arrays import Flags, Floats, distances_m
from seisvitals._core.errors import InputError
from seisvitals.events.location.descent import invert, travel_times
from seisvitals.events.location.geiger import checked_sensors
from seisvitals.events.location.shape import radius_m, shape_of
from seisvitals.events.location.uncertainty import Location, no_locations, over_valleys, withheld

_STEPS_PER_WAVE = 8
_UPSAMPLING = 8
_PEAKS = 6
_MOST_POINTS, _CHUNK_POINTS = 20_000_000, 20_000
_LEAST_CONTRAST = 5.0


def wtse(
    records: ArrayLike,
    rate_hz: float,
    sensors_m: ArrayLike,
    low_m: ArrayLike,
    high_m: ArrayLike,
    velocity_m_s: float | tuple[float, float],
) -> Location:
    """Search the box from `low_m` to `high_m`, and the velocity too if it is given as a range.

    `records` is sensors by samples, from one start, and cut to the event. A coordinate whose two
    limits are equal is taken as known. The origin time is that of the wave's peak.
    """
    samples, places_m = np.asarray(records, float), checked_sensors(sensors_m)
    velocities = np.broadcast_to(np.asarray(velocity_m_s, float), 2)
    if samples.ndim != 2 or len(samples) != len(places_m) or not np.isfinite(samples).all():
        raise InputError("records must have a row of finite samples for each row of sensors_m.")
    if not (0 < velocities[0] <= velocities[1] < np.inf and rate_hz > 0):
        raise InputError("Give a rate_hz and a velocity_m_s above zero, the lower velocity first.")
    low, high = np.append(low_m, 1 / velocities[1]), np.append(high_m, 1 / velocities[0])
    if (
        low.shape != (4,)
        or high.shape != (4,)
        or not (np.isfinite(high - low) & (low <= high)).all()
    ):
        raise InputError("low_m and high_m must be the lowest and highest x, y and z of a box.")
    nowhere = no_locations(np.array([len(samples)]))[0]
    if len(samples) < 2 or not samples.size or not np.ptp(samples, axis=1).any():
        return nowhere

    beam = _Beam(samples, rate_hz, places_m, high[3])
    step_m = 1 / (_STEPS_PER_WAVE * beam.frequency_hz * high[3])
    steps = np.array([step_m] * 3 + [step_m * high[3] / radius_m(places_m)])
    peaks = [beam.climb(each, low, high, steps) for each in beam.grid_peaks(low, high, steps)]
    best = max(peaks, key=beam.energy)
    images = np.delete(shape_of(places_m).images(np.insert(best, 3, 0)[None])[0], 3, axis=1)
    inside = images[((low <= images) & (images <= high)).all(axis=1)]
    peaks += [beam.climb(each, low, high, steps) for each in inside]
    peaks.sort(key=beam.energy, reverse=True)
    return beam.appraise(np.array(peaks), high > low) or nowhere


class _Beam:
    """A point is (x, y, z, slowness)."""

    def __init__(self, samples: Floats, rate_hz: float, sensors_m: Floats, slowest: float) -> None:
        self._rate_hz, self._sensors_m, self._samples = rate_hz, sensors_m, samples.shape[1]
        longest_s = distances_m(sensors_m, sensors_m).max() * slowest
        self._size = fft.next_fast_len(samples.shape[1] + int(longest_s * rate_hz) + 2, real=True)
        self._spectra = fft.rfft(samples - samples.mean(axis=1, keepdims=True), self._size)
        self._omega = 2 * np.pi * fft.rfftfreq(self._size, 1 / rate_hz)
        power = np.mean(np.abs(self._spectra) ** 2, axis=0) ** 2  # squared, to pass over the noise
        self.frequency_hz = float(np.sqrt(power @ self._omega**2 / power.sum()) / (2 * np.pi))

    def energy(self, point: Floats) -> float:
        weights, aligned = self._aligned(point)
        return float(np.sum(np.abs(weights @ aligned) ** 2))

    def grid_peaks(self, low: Floats, high: Floats, steps: Floats) -> Floats:
        """The energy is a sum of the pairs' cross-correlations, so a grid needs only look-ups."""
        counts = np.ceil((high - low) / steps).astype(int) + 1
        if (size := np.prod(counts.astype(float))) > _MOST_POINTS:
            raise InputError(
                f"At {self.frequency_hz:.0f} Hz the search needs {size:.2g} points: narrow the box"
                " or the range of velocities, or low-pass the records."
            )
        spacings = (high - low) / np.maximum(counts - 1, 1)
        pairs = list(combinations(range(len(self._spectra)), 2))
        length = _UPSAMPLING * self._size
        products = (self._spectra[a] * self._spectra[b].conj() for a, b in pairs)
        correlations = [length * fft.irfft(each, length) for each in products]
        own = np.sum(np.abs(self._spectra) ** 2, axis=1)
        energies = np.empty(int(size), np.float32)
        for first in range(0, len(energies), _CHUNK_POINTS):
            cells = np.arange(first, min(first + _CHUNK_POINTS, len(energies)))
            points = low + spacings * np.column_stack(np.unravel_index(cells, counts))
            weights, delays_s = (each.T.copy() for each in self._paths(points))
            shifts = np.rint(delays_s * self._rate_hz * _UPSAMPLING).astype(int)
            total = own @ weights**2
            for (a, b), correlation in zip(pairs, correlations, strict=True):
                total += weights[a] * weights[b] * correlation[shifts[a] - shifts[b]]
            energies[cells] = total / own.sum()
        grid = energies.reshape(counts)
        tops = np.flatnonzero(grid == ndimage.maximum_filter(grid, 3))
        tops = tops[np.argsort(-energies[tops], kind="stable")[:_PEAKS]]
        return np.asarray(low + spacings * np.column_stack(np.unravel_index(tops, counts)))

    def climb(self, point: Floats, low: Floats, high: Floats, steps: Floats) -> Floats:
        free, scale = np.flatnonzero(high > low), self.energy(point)
        moves = np.eye(4)[free] * steps
        if not len(free):
            return point
        found = optimize.minimize(
            lambda by: -self.energy(point + by @ moves) / scale,
            np.zeros(len(free)),
            method="SLSQP",
            bounds=np.column_stack([(low - point) / steps, (high - point) / steps])[free],
            options={"ftol": 1e-10},
        )
        return np.asarray(point + found.x @ moves)

    def appraise(self, peaks: Floats, free: Flags) -> Location | None:
        """Each record times the wave as a pick would. What is not in the beam is the noise."""
        best, count = peaks[0], len(self._spectra)
        weights, aligned = self._aligned(best)
        beam = weights @ aligned
        noise = np.sum(np.abs(aligned - weights[:, None] * beam) ** 2, axis=0) / (count - 1)
        noise += 1e-12 * np.max(np.abs(beam) ** 2)
        power = np.abs(beam) ** 2
        sharpness, scatter = self._omega**2 @ (power - noise), self._omega**2 @ (power * noise)
        padding = self._size / self._samples  # which makes neighbouring bins alike
        if sharpness <= 0 or np.sum(power - noise) < _LEAST_CONTRAST * np.sqrt(
            padding * noise @ noise
        ):
            return None
        variance_s2 = padding * scatter / (2 * sharpness**2)

        unknowns = np.insert(free, 3, True)
        slopes = travel_times(np.insert(best, 3, 0)[None], self._sensors_m)[1][0] * weights[:, None]
        radius = radius_m(self._sensors_m)
        normal = slopes.T @ slopes / variance_s2 + np.diag([(1e3 * radius) ** -2] * 3 + [0, 0])
        linear = 1e-12 * np.eye(5)
        linear[np.ix_(unknowns, unknowns)] = invert(normal[np.ix_(unknowns, unknowns)])
        falls = power.sum() - np.array([[self.energy(peak) for peak in peaks]])
        excesses = falls / (variance_s2 * sharpness)
        covariance, unknown = withheld(
            *over_valleys(linear[None, :3, :3], (peaks - best)[None, :, :3], excesses),
            np.array([radius]),
        )
        peak_at = np.argmax(np.abs(fft.irfft(beam, self._size)))
        first_s = self._paths(best[None])[1].min()
        origin_s = (peak_at / self._rate_hz + first_s) % (self._size / self._rate_hz) - first_s
        rest = np.array([origin_s, 1 / best[3]]) if unknown.sum() <= 1 else np.full(2, np.nan)
        position_m, nothing = np.where(unknown, np.nan, best[:3]), np.full(1, np.nan)
        found = (position_m, covariance, rest[:1], rest[1:], nothing, np.array([count]), nothing)
        return Location(*found)[0]

    def _paths(self, points: Floats) -> tuple[Floats, Floats]:
        """The weights of eq. 2.25, and the travel times."""
        lengths_m = distances_m(points[:, :3], self._sensors_m)
        weights = 1 / np.maximum(lengths_m, 1)
        return weights / np.linalg.norm(weights, axis=1, keepdims=True), lengths_m * points[:, 3:]

    def _aligned(self, point: Floats) -> tuple[Floats, np.ndarray]:
        (weights,), (delays_s,) = self._paths(point[None])
        return weights, self._spectra * np.exp(1j * delays_s[:, None] * self._omega)
