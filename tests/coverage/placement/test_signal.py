import numpy as np
import pytest

from seisvitals.coverage.placement.signal import ObservedEvent, measure_signal
from seisvitals.coverage.placement.variance import spectral_coefficients
from seisvitals.waveforms.spectra.spectrum import Spectrum

WIDTH_S, CARRIER_HZ = 0.02, 60


def record(rng, rate_hz, amplitude, distance_m=np.nan):
    """A Gaussian wavelet in white noise of density 1e-3, through a gain of its own."""
    time, gain = np.arange(2 * rate_hz) / rate_hz - 1, 10 ** rng.uniform(-6, 6)
    wavelet = np.exp(-((time / WIDTH_S) ** 2) / 2) * np.cos(2 * np.pi * CARRIER_HZ * time)
    samples = amplitude * wavelet + rng.normal(0, (1e-3 * rate_hz / 2) ** 0.5, len(time))
    noise = Spectrum(np.full(129, 1e-3 * gain**2), rate_hz / 256, rate_hz / 256, 50)
    onset, end = round(0.9 * rate_hz), round(1.1 * rate_hz)
    return ObservedEvent(gain * samples, rate_hz, onset, end, noise, distance_m)


def test_it_recovers_the_spectrum_and_the_error_of_a_known_wavelet():
    rng = np.random.default_rng(0)
    distances = np.linspace(200, 600, 21)
    records = [record(rng, (1000, 2000)[k % 2], 4e4 / d, d) for k, d in enumerate(distances)]
    found = measure_signal(records, low_hz=10)
    rms_hz = np.hypot(CARRIER_HZ, 1 / (2 * np.pi * WIDTH_S * 2**0.5))
    assert (found.duration_s, found.distance_m) == pytest.approx((0.2, 400))
    assert found.signal_hz == pytest.approx(rms_hz, rel=0.02)
    energy = 100**2 * WIDTH_S * np.pi**0.5 / 2
    spectra = (found.frequencies_hz, found.signal, found.noise)
    a = spectral_coefficients(3000, found.duration_s, found.snr_db, *spectra).a
    assert a == pytest.approx(4 * 3000**2 * 5e-4 / ((2 * np.pi * rms_hz) ** 2 * energy), rel=0.06)


def test_weak_records_lower_the_snr_but_leave_the_spectrum():
    rng = np.random.default_rng(1)
    strong, weak = ([record(rng, 1000, size) for _ in range(n)] for size, n in ((100, 6), (3, 15)))
    alone, mixed = measure_signal(strong, 10), measure_signal(strong + weak, 10)
    assert mixed.kinds["noisy"] == 15
    assert mixed.distance_m is None
    assert mixed.signal == pytest.approx(alone.signal)
    assert alone.snr_db - mixed.snr_db == pytest.approx(20 * np.log10(100 / 3), abs=1.5)


def test_noise_alone_is_not_measurable():
    rng = np.random.default_rng(2)
    assert measure_signal([record(rng, 1000, 0) for _ in range(8)], 10) is None
    assert measure_signal([], 10) is None
