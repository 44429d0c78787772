import numpy as np
import pytest
from scipy import signal

from seisvitals.waveforms.noise.hfnr import hfnr, own_cutoff_hz, reference_cutoff_hz
from seisvitals.waveforms.spectra.psd import periodogram

RATE_HZ, STEP_HZ = 2000.0, 0.5
TIMES = np.arange(4000) / RATE_HZ
TONE_AMPLITUDES = np.geomspace(0.01, 10, 13)


def event(seed):
    noise = np.random.default_rng(seed).normal(size=(2, len(TIMES)))
    shaking = signal.sosfilt(signal.butter(3, 150, fs=RATE_HZ, output="sos"), noise[0])
    return 5 * shaking * np.exp(-(((TIMES - 1) / 0.3) ** 2)) + 0.02 * noise[1]


def under_growing_tone():
    return periodogram(event(0) + np.outer(TONE_AMPLITUDES, np.sin(2 * np.pi * 730 * TIMES)), 2000)


def test_two_tones_read_the_ratio_of_their_powers():
    swell, low, high = np.sin(2 * np.pi * np.outer([2, 80, 600], TIMES))
    psd = periodogram(100 * swell + 10 * low + high, RATE_HZ)
    assert hfnr(psd, STEP_HZ, 300, low_hz=10) == pytest.approx(20, abs=0.01)
    assert hfnr(psd, STEP_HZ, 300) > 39


def test_each_row_may_have_its_own_cutoff():
    psds = np.random.default_rng(0).exponential(size=(3, 101))
    expected = [
        10 * np.log10(psd[6 : k + 1].sum() / psd[k + 1 :].sum())
        for psd, k in zip(psds, (20, 50, 70), strict=True)
    ]
    np.testing.assert_allclose(hfnr(psds, 2.0, [40, 101, 141.9], low_hz=10), expected)


def test_it_falls_steadily_as_a_high_tone_grows():
    references = [(periodogram(event(seed), RATE_HZ), STEP_HZ) for seed in range(1, 9)]
    values = hfnr(under_growing_tone(), STEP_HZ, reference_cutoff_hz(references))
    assert values[0] == pytest.approx(12.8, abs=1.5)
    assert np.all(np.diff(values) < 0)
    assert np.diff(values)[-1] == pytest.approx(-5, abs=0.1)  # the tone's own step


def test_the_per_record_form_cannot_see_the_tone():
    psds = under_growing_tone()
    values = hfnr(psds, STEP_HZ, own_cutoff_hz(psds, STEP_HZ))
    assert values[0] == pytest.approx(10 * np.log10(95 / 5), abs=0.3)
    assert values.min() >= 10 * np.log10(95 / 5)
    assert values[-1] > values[0] + 3


def test_the_reference_weighs_records_equally_whatever_their_level_or_length():
    to_100_hz = (1e12 * (np.arange(1001) <= 100), 1.0)
    to_500_hz = (1e-12 * (np.arange(4001) <= 2000), 0.25)
    assert reference_cutoff_hz([to_100_hz, to_500_hz]) == pytest.approx(450, abs=0.5)


@pytest.mark.parametrize("cutoff_hz", [np.nan, 5, 1000, 5000])
def test_an_empty_band_is_not_measurable(cutoff_hz):
    assert np.isnan(hfnr(periodogram(event(0), RATE_HZ), STEP_HZ, cutoff_hz, low_hz=10))


def test_a_constant_record_does_not_spoil_the_reference():
    flat = (np.ones(101), 1.0)
    assert reference_cutoff_hz([flat, (np.zeros(101), 1.0)]) == reference_cutoff_hz([flat])
