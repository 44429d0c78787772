import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal, stats

from seisvitals.waveforms.noise.butterworth import band_limit
from seisvitals.waveforms.noise.hum import without_mains
from seisvitals.waveforms.noise.snr import deviation_and_mad_sigma, sampled_sigma, snr_db, snrs_db

RATE_HZ = 2000.0
TIMES = np.arange(4000) / RATE_HZ


def record(amplitude=30.0, seed=0):
    after = np.maximum(TIMES - 1, 0)
    event = amplitude * np.exp(-25 * after) * np.sin(2 * np.pi * 83 * after)
    return event + np.random.default_rng(seed).normal(size=len(TIMES))


def limited(samples, low_hz=10, cutoff_hz=300):
    return limited_together([samples], [low_hz], [cutoff_hz])[0]


def limited_together(records, lows_hz, cutoffs_hz):
    samples, sizes = np.concatenate(records), np.array([len(each) for each in records])
    ends, edges_hz = np.cumsum(sizes), np.array([lows_hz, cutoffs_hz], float)
    settling = band_limit(samples, ends - sizes, sizes, np.full(len(sizes), RATE_HZ), *edges_hz)
    return [samples[a:b] for a, b in zip(ends - sizes + settling, ends, strict=True)]


def filtered_snr_db(samples):
    return snr_db(limited(without_mains(samples, RATE_HZ, 50)))


def assert_is_scipys_mad(samples):
    kept = samples.copy()
    _, sigma = deviation_and_mad_sigma(samples)
    assert sigma == pytest.approx(1.4826 * stats.median_abs_deviation(kept), 1e-12)
    np.testing.assert_array_equal(samples, kept)
    singles = samples.astype(np.float32)
    expected = 1.4826 * stats.median_abs_deviation(singles)
    assert deviation_and_mad_sigma(singles)[1] == pytest.approx(expected, rel=1e-6, abs=1e-37)


@given(arrays(float, st.integers(1, 700), elements=st.floats(-1e9, 1e9, allow_subnormal=False)))
def test_the_mad_is_scipys_on_any_values(samples):
    assert_is_scipys_mad(samples)


@pytest.mark.parametrize("size", [255, 256, 1001, 4000, 50_001])
def test_the_mad_is_scipys_on_ties_trends_tones_and_tails(size):
    rng, steps = np.random.default_rng(size), np.arange(float(size))
    noise = rng.normal(size=size)
    tones = [
        np.sin(2 * np.pi * steps / period) for period in (4, 16, 31.25, size // 64, size // 128)
    ]
    for samples in (noise, noise.round(), 1e-12 * noise, steps, rng.standard_cauchy(size), *tones):
        assert_is_scipys_mad(samples)


def test_snr_is_the_deviation_over_the_noises():
    samples = record()
    sigma = stats.median_abs_deviation(samples, scale="normal")
    assert snr_db(samples) == pytest.approx(20 * np.log10(samples.std(ddof=1) / sigma), abs=1e-4)
    assert snr_db(record(amplitude=0)) == pytest.approx(0, abs=0.3)
    assert np.isnan(snr_db(np.full(100, 7.0)))


@pytest.mark.parametrize("amplitude", [0, 30, 3000])
def test_the_whole_records_mad_agrees_with_the_papers_draws(amplitude):
    samples = record(amplitude)
    differences = [snr_db(samples, seed) - snr_db(samples) for seed in range(20)]
    assert np.abs(differences).max() < 0.25
    assert abs(np.mean(differences)) < 0.1


def test_the_draws_follow_from_the_seed():
    assert sampled_sigma(record(), 1) == sampled_sigma(record(), 1) != sampled_sigma(record(), 2)


@pytest.mark.parametrize(("low_hz", "cutoff_hz"), [(10, 300), (0, 700), (25, np.nan), (10, 1500)])
def test_the_filter_is_scipys_butterworth(low_hz, cutoff_hz):
    expected = samples = record()
    if low_hz:
        expected = signal.sosfilt(signal.butter(4, low_hz, "high", fs=2000, output="sos"), expected)
    if cutoff_hz < 1000:
        expected = signal.sosfilt(signal.butter(8, cutoff_hz, fs=2000, output="sos"), expected)
    found = limited(samples, low_hz, cutoff_hz)[-3000:]
    offset = 0 if low_hz else np.mean(found - expected[-3000:])
    np.testing.assert_allclose(found - offset, expected[-3000:], atol=1e-5)


@pytest.mark.parametrize("supply_hz", [49.8, 50.0, 50.13])
@pytest.mark.parametrize("amplitude", [3, 30, 300])
def test_hum_is_taken_out_first(supply_hz, amplitude):
    hum = sum(amplitude / n * np.sin(2 * np.pi * n * supply_hz * TIMES + n) for n in (1, 3, 5))
    clean = filtered_snr_db(record())
    assert snr_db(record() + hum) < clean - 6
    assert filtered_snr_db(record() + hum) == pytest.approx(clean, abs=0.7)
    assert filtered_snr_db(record(amplitude=0) + hum) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("amplitude", [3, 30, 300])
def test_a_high_tone_is_taken_out_first(amplitude):
    tone = amplitude * np.sin(2 * np.pi * 730 * TIMES + 1)
    clean = filtered_snr_db(record())
    assert snr_db(record() + tone) < clean - 6
    assert filtered_snr_db(record() + tone) == pytest.approx(clean, abs=0.5)
    assert filtered_snr_db(record(amplitude=0) + tone) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("hum_amplitude", [0, 3])
def test_taking_out_hum_does_not_spread_a_strong_event_over_the_noise(hum_amplitude):
    hum = hum_amplitude * np.sin(2 * np.pi * 50.1 * TIMES)
    for seed in range(20):
        shaking, noise = np.random.default_rng(seed).normal(size=(2, len(TIMES)))
        samples = 1000 * shaking * np.exp(-(((TIMES - 1) / 0.1) ** 2)) + noise
        expected = snr_db(limited(samples))
        assert filtered_snr_db(samples + hum) == pytest.approx(expected, abs=0.7)


def test_records_filtered_together_come_out_as_each_alone():
    rng = np.random.default_rng(0)
    records = [record(seed=seed)[: rng.integers(32, 4000)] for seed in range(11)]
    edges_hz = rng.choice([0, 10, 25], 11), rng.choice([np.nan, 80, 300, 1500], 11)
    for found, *alone in zip(limited_together(records, *edges_hz), records, *edges_hz, strict=True):
        np.testing.assert_array_equal(found, limited(*alone))


def test_single_precision_gives_the_snrs_of_double():
    records = [1e-9 * record(3.0**seed, seed)[: 3000 + seed] for seed in range(11)]
    edges_hz = np.full(11, 10), np.full(11, 300)
    expected = list(map(snr_db, limited_together(records, *edges_hz)))
    singles = limited_together([each.astype(np.float32) for each in records], *edges_hz)
    sizes = np.array([len(each) for each in singles])
    found = snrs_db(np.concatenate(singles), np.cumsum(sizes) - sizes, sizes)
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_an_offset_and_swell_do_not_pass_as_signal():
    swell = 1e6 + 300 * np.sin(2 * np.pi * 0.3 * TIMES)
    assert filtered_snr_db(record(amplitude=0) + swell) == pytest.approx(0, abs=0.5)
