"""What software writes into a gap is found, and quiet, smooth or clipped samples are left alone."""

import numpy as np
import obspy
import pytest
from scipy import signal

from seisvitals.waveforms.scan import defects
from seisvitals.waveforms.scan._fills import is_held
from seisvitals.waveforms.scan._wraps import wrapped_samples


def noise(sigma, size=4000, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, size).round()


def fills(samples, shortest_stuck=100):
    return [
        (first, stop)
        for first, stop, kind in defects.invalid_stretches(samples, shortest_stuck).tolist()
        if kind == defects.MISSING or (kind == defects.STUCK and is_held(samples, first, stop))
    ]


@pytest.mark.parametrize("value", [-(2**31), 2**31 - 1, 1e20, -9.96921e36, np.nan])
@pytest.mark.parametrize("length", [1, 3, 9, 700])
def test_a_value_at_the_limit_of_its_type_is_missing_anywhere(value, length):
    for first in (0, 5, 511, 512, 519, 520, 2000, 4000 - length):
        samples = noise(3)
        samples[first : first + length] = value
        assert fills(samples) == [(first, first + length)]


@pytest.mark.parametrize("value", [-9999, -12345, 999_999, -32_768, 8_388_607, -999])
@pytest.mark.parametrize("length", [4, 11, 16, 99, 700])
def test_a_marker_far_from_the_noise_is_a_fill(value, length):
    for first in (505, 512, 519, 2001):
        samples = noise(3)
        samples[first : first + length] = value
        assert fills(samples) == [(first, first + length)]


def test_any_constant_far_from_the_noise_is_a_fill_once_it_outlasts_a_clipped_peak():
    samples = noise(3)
    samples[500:599] = samples[2000:2100] = 4321
    assert fills(samples) == [(2000, 2100)]


@pytest.mark.parametrize("method", ["latest", "interpolate"])
@pytest.mark.parametrize(("sigma", "unit"), [(4, 1), (300, 1), (4, 1.3e-9), (1e5, 1e-12)])
def test_what_obspy_merges_into_a_gap_is_found(method, sigma, unit):
    found = 0
    for seed, length in enumerate([60, 150, 900] * 10):
        samples = (noise(sigma, seed=seed) * unit).astype("i4" if unit == 1 else "f4")
        parts = [(0, samples[:1000]), (1000 + length, samples[1000 + length :])]
        stream = obspy.Stream(obspy.Trace(x, {"starttime": at}) for at, x in parts)
        edges = np.ravel(fills(stream.merge(fill_value=method)[0].data.astype(float)))
        found += len(edges) == 2 and np.abs(edges - [1000, 1000 + length]).max() <= 5
    assert found >= 28


@pytest.mark.parametrize("sigma", [0.2, 0.3, 0.5, 1, 2, 3, 4])
def test_quiet_counts_are_no_fill(sigma):
    white = np.random.default_rng(1).normal(size=200_000)
    swell = 300 * np.sin(np.arange(len(white)) / 400)
    for samples in (white, signal.lfilter([0.3], [1, -0.95], white), white + swell / sigma):
        assert fills((sigma * samples + 100.4).round()) == []


def event(height, period, size=4000, decay=200):
    time = np.arange(size - 1000)
    wave = height * np.sin(2 * np.pi * time / period) * np.exp(-time / decay)
    return np.concatenate([np.zeros(1000), wave]).round()


@pytest.mark.parametrize("rail", [9999, 2**15, 2**31])
@pytest.mark.parametrize("period", [7, 60, 500])
def test_a_rail_is_no_fill(rail, period):
    assert fills(np.clip(event(30 * rail, period) + noise(30), -rail, rail - 1)) == []


@pytest.mark.filterwarnings("ignore:Sample spacing")
def test_real_recordings_have_no_fill_but_the_one_that_they_hold(field_data):
    found = set()
    for name in ("hawaii", "corinth", "kj", "hengill", "dfdp"):
        for path in (field_data / name / "waveforms").rglob("*"):
            for trace in obspy.read(path) if path.is_file() else ():
                if fills(trace.data.astype(float), max(round(trace.stats.sampling_rate), 64)):
                    found.add((name, trace.stats.station, trace.data.max()))
    assert found == {("dfdp", "WZ02", -(2**31))}


def wrapped(samples, unit=1.0):
    samples = samples * unit
    return wrapped_samples(samples, samples.mean(), samples.min(), samples.max(), unit)


@pytest.mark.parametrize("bits", [8, 12, 16, 20, 24, 32])
@pytest.mark.parametrize("period", [6.5, 13, 80])
@pytest.mark.parametrize("excess", [1.2, 2.5])
def test_wrapped_samples_are_counted_in_any_word(bits, period, excess):
    half = 2 ** (bits - 1)
    true = event(excess * half, period, decay=4 * period) + noise(half / 100)
    recorded = (true + half) % (2 * half) - half
    assert wrapped(recorded) == np.sum(recorded != true) > 0
    assert wrapped(recorded + half) == wrapped(recorded)
    assert wrapped(true) == 0


def test_a_wrap_is_seen_in_physical_units():
    true = event(2 * 2**23, 13) + noise(100)
    recorded = (true + 2**23) % 2**24 - 2**23
    assert wrapped(recorded, 1.3e-9) == np.sum(recorded != true)


def test_sharp_events_and_spikes_that_fill_a_word_have_not_wrapped():
    random = np.random.default_rng(2)
    for period in random.uniform(2.2, 10, 100):
        assert wrapped(event(random.uniform(20_000, 32_000), period, decay=30) + noise(50)) == 0
    for spike in ([65_000], [32_000], [32_000, -32_000], [-65_500] * 3):
        samples = noise(5)
        samples[500 : 500 + len(spike)] = spike
        assert wrapped(samples) == 0
