import numpy as np
import pytest

from seisvitals.waveforms.noise.enm import enm
from seisvitals.waveforms.spectra.psd import periodogram

SUPPLIES_HZ = np.linspace(49.8, 50.2, 17)


def tones(frequencies_hz, rate_hz, duration_s, seed=0):
    """A row for each frequency, at a random phase."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (len(frequencies_hz), 1))
    times = np.arange(round(rate_hz * duration_s)) / rate_hz
    return np.sin(2 * np.pi * np.outer(frequencies_hz, times) + phases)


def enm_of(samples, rate_hz, **options):
    return enm(periodogram(samples, rate_hz), rate_hz / samples.shape[-1], **options)


@pytest.mark.parametrize("duration_s", [0.25, 0.37, 1, 2.56, 10, 60])
@pytest.mark.parametrize("rate_hz", [125, 200, 500, 2000, 6000])
def test_pure_hum_reads_at_least_99_percent(rate_hz, duration_s):
    supplies_hz = SUPPLIES_HZ if rate_hz * duration_s < 50_000 else [49.8, 49.937, 50.2]
    numbers = [n for n in (1, 2, 3, 4, 7, 13, 19, 20) if 50.2 * n < rate_hz / 2]
    each = [tones(n * np.array(supplies_hz), rate_hz, duration_s, n) for n in numbers]
    for hum in (*each, sum(each)):
        assert enm_of(hum, rate_hz, low_hz=min(rate_hz / 40, 10)).min() >= 99


def test_a_60_hz_supply_is_told_from_a_50_hz_one():
    hum = tones([59.8, 60.2, 180.3], 1000, 2)
    assert enm_of(hum, 1000, mains_hz=60).min() >= 99
    assert enm_of(hum, 1000, mains_hz=50).max() < 1


@pytest.mark.parametrize(("duration_s", "most"), [(0.25, 5), (1, 1.5), (10, 0.5), (60, 0.3)])
def test_white_noise_reads_about_zero(duration_s, most):
    noise = np.random.default_rng(0).normal(size=(round(200 / duration_s), int(2000 * duration_s)))
    assert enm_of(noise, 2000).mean() < most


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_hum_in_noise_reads_its_share_of_the_power(share):
    noise = np.random.default_rng(0).normal(0, np.sqrt(1 - share), (len(SUPPLIES_HZ), 8000))
    mixture = np.sqrt(2 * share) * tones(3 * SUPPLIES_HZ, 2000, 4) + noise
    assert enm_of(mixture, 2000).mean() == pytest.approx(100 * share, abs=1.5)


@pytest.mark.parametrize("rate_hz", [40, 80, 100])
@pytest.mark.parametrize("lobe_bins", [0, 3])
def test_with_no_harmonic_below_nyquist_it_is_not_measurable(rate_hz, lobe_bins):
    noise = np.random.default_rng(0).normal(size=4000)
    assert np.isnan(enm_of(noise, rate_hz, lobe_bins=lobe_bins))


def test_a_constant_or_a_very_short_record_is_not_measurable():
    assert np.isnan(enm_of(np.ones(2000), 2000))
    assert np.isnan(enm_of(tones([50], 2000, 0.1), 2000))


def test_the_printed_form_misses_half_of_a_pure_tone_and_most_of_a_drifted_harmonic():
    hum = tones([50, 7 * 50.1], 2000, 2)
    np.testing.assert_allclose(enm_of(hum, 2000, lobe_bins=0), [51, 10], atol=1)


def test_the_printed_form_is_the_plain_sum_of_the_harmonics_bins():
    psd = np.random.default_rng(0).exponential(size=3001)
    expected = 100 * psd[100:2001:100].sum() / psd[1:2201].sum()
    assert enm(psd, 0.5, limit_hz=1100, lobe_bins=0) == pytest.approx(expected)


def test_the_lower_band_edge_keeps_swell_from_swamping_the_hum():
    swell, hum = tones([0.3, 50], 200, 60)
    assert enm_of(30 * swell + hum, 200) < 1
    assert enm_of(30 * swell + hum, 200, low_hz=5) >= 99


def test_a_machine_tone_beside_a_harmonic_is_not_hum_and_does_not_hide_it():
    hum, machine = tones([50, 153], 2000, 2)
    assert enm_of(machine, 2000) < 1
    assert enm_of(hum + machine, 2000) == pytest.approx(50, abs=2)
