import numpy as np
import pytest
from scipy import fft

from seisvitals.waveforms.spectra.psd import nuttall
from seisvitals.waveforms.spectra.summed import summed_power


@pytest.mark.parametrize("length", [32, 64, 256, 512, 1024, 2048, 16384])
@pytest.mark.parametrize("count", [0, 1, 9, 16, 35])
def test_it_equals_scipy_for_any_number_of_segments(length, count):
    rng = np.random.default_rng(length + count)
    samples = 1e-9 * (rng.normal(size=5 * length) + 100 + np.sin(np.arange(5 * length)))
    starts = rng.integers(0, 4 * length + 1, count)
    segments = samples[starts[:, None] + np.arange(length)]
    tapered = (segments - segments.mean(axis=1, keepdims=True)) * nuttall(length)

    expected = (np.abs(fft.rfft(tapered)) ** 2).sum(axis=0)

    found = summed_power(samples, starts, nuttall(length))
    # Two segments share a transform, so rounding goes by the mean power, not by the bin's own.
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6 * expected.mean())


def test_a_floor_of_one_count_shows_under_hum_that_fills_20_bits_on_an_offset():
    samples = 7e6 + 5e5 * np.sin(0.157 * np.arange(40 * 4096))
    samples += np.random.default_rng(0).normal(size=len(samples))
    segments = samples.reshape(40, -1)
    tapered = (segments - segments.mean(axis=1, keepdims=True)) * nuttall(4096)
    expected = (np.abs(fft.rfft(tapered)) ** 2).sum(axis=0)
    found = summed_power(samples, 4096 * np.arange(40), nuttall(4096))
    errors_db = np.abs(10 * np.log10(found / expected))
    assert np.median(errors_db) < 0.05
    assert errors_db.max() < 1


@pytest.mark.parametrize("length", [16, 100])
def test_other_lengths_are_refused(length):
    with pytest.raises(ValueError, match="power of two"):
        summed_power(np.zeros(200), np.array([0]), nuttall(length))
