import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.health.diagnosis.rails import clipped_counts
from seisvitals.waveforms.scan import defects


def noise(seed=0, size=20_000, sigma=30):
    return np.random.default_rng(seed).normal(0, sigma, size).round()


def spikes_in(samples):
    return defects.find_spikes(samples, *defects.step_sizes(samples)).tolist()


@given(st.integers(0, 999), st.integers(1, 3000), st.sampled_from([-3e8, 0, 5e4]))
def test_moments_match_numpy(seed, size, offset):
    samples = noise(seed, size) + offset
    expected = samples.mean(), samples.var() * size, samples.min(), samples.max()
    assert defects.moments(samples) == pytest.approx(expected, rel=1e-9, abs=1e-6)


@given(st.integers(40, 900), st.integers(16, 400), st.sampled_from([np.nan, np.inf, 0.0]))
def test_a_fill_is_found_to_the_sample(first, length, value):
    samples = noise(size=2000) + 500
    samples[first : first + length] = value
    kind = defects.ZEROS if value == 0 else defects.MISSING
    assert defects.invalid_stretches(samples, 1000).tolist() == [[first, first + length, kind]]


def test_a_quiet_axis_and_a_clipped_peak_are_no_gap_but_a_long_constant_is_stuck():
    assert len(defects.invalid_stretches(noise(sigma=0.3), 1000)) == 0
    samples = noise()
    samples[100:400], samples[5000:7000] = 9000, 77
    assert defects.invalid_stretches(samples, 1000).tolist() == [[5000, 7000, defects.STUCK]]


@pytest.mark.parametrize("unit", [1.0, 1e-9])
def test_spikes_are_found_in_any_unit(unit):
    samples = noise() + 2000
    samples[[300, 9000]] += 900, -900
    samples[12_000:12_002] += 5000
    samples[15_000] = 0
    assert spikes_in(samples * unit) == [300, 9000, 12_000, 15_000]


def test_a_sharp_p_wave_is_no_spike():
    samples = noise(sigma=6)
    samples[500:507] += [10, 120, 110, -10, -25, -30, -15]
    time = np.arange(300)
    samples[900:1200] += 5000 * np.sin(0.9 * time) * np.exp(-time / 60)
    assert spikes_in(samples) == []


def event(size, seed=0):
    time = np.arange(2000)
    return (size * np.sin(0.3 * time) * np.exp(-time / 200) + noise(seed, 2000, 5)).round()


def clipped_samples(samples, count_size, transient):
    levels = samples.mean(), samples.min(), samples.max()
    return defects.on_rails(samples, *levels, count_size, transient)


def test_clipped_samples_are_counted():
    clipped = np.clip(event(5000), -2000, 2000)
    assert clipped_samples(clipped, 1.0, False) == np.sum(np.abs(clipped) == 2000)
    assert clipped_samples(event(5000), 1.0, True) == 0
    assert clipped_samples(2000 * np.tanh(event(20_000) / 2000), 1e-6, True) > 50


def rails(records):
    extremes = np.array([(each.min(), each.max()) for each in records])
    spans = np.arange(len(records))[:, None] * 10 + [0, 5]
    tops = np.array([clipped_samples(each, 1.0, True) for each in records])
    return clipped_counts(extremes, spans, tops, np.full(len(records), 5.0), 1.0) > 0


def test_equal_counts_by_chance_are_no_rail_but_one_touch_of_a_known_rail_is():
    sizes = 20 * (1 + np.random.default_rng(0).pareto(1, 1000))
    records = [event(size, seed) for seed, size in enumerate(sizes)]
    assert not rails(records).any()
    touched = [each.max() >= 300 for each in records]
    assert rails([np.minimum(each, 300) for each in records]).tolist() == touched


@pytest.mark.parametrize("value", [np.nan, 0.0, 77.0])
def test_the_shortest_invalid_stretch_is_found_wherever_it_lies(value):
    length = {0.0: defects.SHORTEST_FILL, 77.0: 64}.get(value, 1)
    clean = noise(size=1100) + 500
    for first in range(len(clean) - length + 1):
        samples = clean.copy()
        samples[first : first + length] = value
        assert defects.invalid_stretches(samples, 64)[:, :2].tolist() == [[first, first + length]]
