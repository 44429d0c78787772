import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seisvitals.waveforms.spectra.psd import centred_stretch, periodogram, quick_length


@pytest.mark.parametrize("length", [64, 139, 1000, 4097])
@pytest.mark.parametrize("padded", [None, 8192, 8191])
def test_matches_scipy(length, padded):
    samples = 1e6 + np.random.default_rng(length).normal(size=(3, length))
    _, expected = signal.periodogram(samples, 250.0, "nuttall", nfft=padded)
    # The offset's mean rounds by about 1e-10, in SciPy too, which shows in a near-empty low bin.
    rounding = 1e-8 * expected.mean()
    found = periodogram(samples, 250.0, padded)
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=rounding)


@pytest.mark.parametrize("length", [500, 501])
def test_keeps_parsevals_sum(length):
    samples = np.random.default_rng(0).normal(3, 2, length)
    window = signal.get_window("nuttall", length)
    power = np.sum(((samples - samples.mean()) * window) ** 2) / np.sum(window**2)
    assert periodogram(samples, 100.0).sum() * 100.0 / length == pytest.approx(power, rel=1e-12)


def test_a_tone_has_half_its_squared_amplitude():
    tone = 3 * np.sin(2 * np.pi * 123.4 * np.arange(2000) / 1000)
    assert periodogram(tone, 1000.0).sum() * 0.5 == pytest.approx(4.5, rel=1e-6)


def test_the_window_takes_37_db_off_a_pulse_at_a_tenth_of_the_record():
    def level_db(at):
        return 10 * np.log10(periodogram(np.eye(1, 1000, at)[0], 1.0)[100:].mean())

    assert level_db(500) - level_db(100) == pytest.approx(37, abs=1.0)


@given(st.integers(1000, 100_000), st.floats(0.02, 0.98))
def test_the_centred_stretch_costs_a_signal_under_7_db(length, share):
    centre = round(length * share)
    first, stop = centred_stretch(length, centre, shortest=32)
    assert 0 <= first <= centre < stop <= length
    assert signal.get_window("nuttall", stop - first)[centre - first] > 10 ** (-7 / 20)


@given(st.integers(1, 10**7))
def test_a_quick_length_loses_under_a_fifth(length):
    quick = quick_length(length)
    assert 0.8 * length < quick <= length
    assert quick // (quick & -quick) in (1, 3, 5, 7)
