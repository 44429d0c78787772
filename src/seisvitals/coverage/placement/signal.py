"""A mine's typical event and noise, measured from records (Errington 2006, §3.1 and §5.2.1)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import rfftfreq

from seisvitals._core.arrays import Floats
from seisvitals.waveforms.spectra.esd import SHORTEST_SAMPLES, ctlw_esd, multitaper_esd
from seisvitals.waveforms.spectra.impulse import LEAST_PEAK_DB, classify
from seisvitals.waveforms.spectra.psd import quick_length
from seisvitals.waveforms.spectra.spectrum import Spectrum

_BINS = 1024
_BAND_SHARE = 0.99
_FEW_RECORDS = 5
# On a day with few strong records, weaker ones give the spectrum too.
_GATES_DB = (LEAST_PEAK_DB, 18.0)


class ObservedEvent(NamedTuple):
    """One axis's view of an event, from sample `onset` to `end`. The distance may be NaN."""

    samples: Floats
    rate_hz: float
    onset: int
    end: int
    noise: Spectrum
    distance_m: float


@dataclass(frozen=True)
class MeasuredSignal:
    """The spectra cover the band that holds the events, and each integrates to 1.

    `signal` is by multitaper, and `signal_ctlw` its check. The SNR is the median record's, at
    `distance_m`, which is None if no event was located. `kinds` counts the records by class.
    """

    frequencies_hz: Floats
    signal: Floats
    signal_ctlw: Floats
    noise: Floats
    snr_db: float
    duration_s: float
    distance_m: float | None
    kinds: Counter[str]

    @property
    def bandwidth_hz(self) -> float:
        return float(self.frequencies_hz[-1])

    @property
    def signal_hz(self) -> float:
        return float(np.sqrt(np.average(self.frequencies_hz**2, weights=self.signal)))


def measure_signal(records: Sequence[ObservedEvent], low_hz: float) -> MeasuredSignal | None:
    """None if no record stands clear of its noise. Nothing below `low_hz` counts."""
    records = [each for each in records if len(each.samples) >= 2 * SHORTEST_SAMPLES]
    if not records:
        return None
    # Slower records would cut the others' band.
    rate_hz = np.quantile([each.rate_hz for each in records], 0.25, method="lower")
    records = [each for each in records if each.rate_hz >= rate_hz]
    edges_hz = np.linspace(min(low_hz, rate_hz / 40), rate_hz / 2, _BINS + 1)
    for gate_db in _GATES_DB:
        kinds = [
            classify(r.samples, r.rate_hz, 0.9 * r.onset / r.rate_hz, least_peak_db=gate_db)
            for r in records
        ]
        if (is_clear := np.not_equal(kinds, "noisy")).sum() >= _FEW_RECORDS:
            break
    noise = np.array([_binned(r.noise.frequencies_hz, r.noise.psd, edges_hz) for r in records])
    energies = np.array([_energies(r, n, edges_hz) for r, n in zip(records, noise, strict=True)])
    is_clear &= (energies.sum(axis=2) > 0).all(axis=1) & (noise.sum(axis=1) > 0)
    if not is_clear.any():
        return None
    shapes = np.maximum(_shares(energies[is_clear]).mean(axis=0), 0)
    band = slice(max(int(np.searchsorted(np.cumsum(_shares(shapes[0])), _BAND_SHARE)) + 1, 4))
    hertz = (edges_hz[:-1] + edges_hz[1:])[band] / 2
    noise_powers, duration_s = noise[:, band].sum(axis=1), _median_duration_s(records)
    known = noise_powers > 0
    ratios = energies[known, 0, band].sum(axis=1) / (duration_s * noise_powers[known])
    snr, distance_m = _at_one_distance(ratios, np.array([r.distance_m for r in records])[known])
    if snr <= 0:
        return None
    # The median leaves out the hum of single sensors, which a new one need not share.
    spectra = (*shapes[:, band], np.median(_shares(noise[known, band]), axis=0))
    signal, signal_ctlw, noise = (each / np.trapezoid(each, hertz) for each in spectra)
    snr_db = float(10 * np.log10(snr))
    return MeasuredSignal(
        hertz, signal, signal_ctlw, noise, snr_db, duration_s, distance_m, Counter(kinds)
    )


def _energies(record: ObservedEvent, noise_powers: Floats, edges_hz: Floats) -> list[Floats]:
    """The event's own energy in each bin, by the two methods."""
    size = len(record.samples)
    length = quick_length(min(max(5 * (record.end - record.onset) // 2, 256), size))
    first = int(np.clip((record.onset + record.end - length) // 2, 0, size - length))
    # A long event in a short record keeps its onset, and loses the end of its coda.
    first = min(first, max(record.onset - length // 10, 0))
    samples, hertz = record.samples[first : first + length], rfftfreq(length, 1 / record.rate_hz)
    noise = noise_powers * length / record.rate_hz
    return [
        _binned(hertz, method(samples, record.rate_hz), edges_hz) - noise
        for method in (multitaper_esd, ctlw_esd)
    ]


def _binned(hertz: Floats, density: Floats, edges_hz: Floats) -> Floats:
    """The integral between the edges, so that no line falls between two bins."""
    step_hz = hertz[1] - hertz[0]
    return np.diff(np.interp(edges_hz, hertz + step_hz / 2, np.cumsum(density) * step_hz))


def _shares(values: Floats) -> Floats:
    return np.asarray(values / values.sum(axis=-1, keepdims=True))


def _median_duration_s(records: Sequence[ObservedEvent]) -> float:
    return float(np.median([max(each.end - each.onset, 1) / each.rate_hz for each in records]))


def _at_one_distance(ratios: Floats, distances_m: Floats) -> tuple[float, float | None]:
    """The median ratio, with each carried to the median distance by spherical spreading."""
    located = distances_m > 0
    if located.sum() < _FEW_RECORDS:
        return float(np.median(ratios)), None
    distance_m = float(np.median(distances_m[located]))
    return float(np.median((ratios * (distances_m / distance_m) ** 2)[located])), distance_m
