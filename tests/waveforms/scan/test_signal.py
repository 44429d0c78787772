import numpy as np
import pytest
from scipy import signal

from seisvitals.waveforms.scan.seismogram import describe
from seisvitals.waveforms.trigger.design import design_trigger

RATE = 2000.0


def noise(seed, colour):
    white = np.random.default_rng(seed).normal(size=6000)
    samples = signal.lfilter([1], [1, -0.99 * (colour == "red")], white)[2000:]
    return (
        samples / signal.sosfilt(signal.butter(4, 10, "high", fs=RATE, output="sos"), samples).std()
    )


def wave(onset, size):
    time = np.maximum(np.arange(4000) - onset, 0) / RATE
    return size * np.sin(2 * np.pi * 120 * time) * np.exp(-time / 0.08)


def features(samples):
    return describe(0, 0, samples, design_trigger(RATE))[0].features


@pytest.mark.parametrize("colour", ["white", "red"])
@pytest.mark.parametrize("onset", [400, 2000])
def test_the_onset_is_the_p_wave_and_not_the_stronger_s_or_the_records_start(colour, onset):
    records = (noise(seed, colour) + wave(onset, 10) + wave(onset + 200, 60) for seed in range(60))
    found = [features(record) for record in records]
    assert np.mean([abs(each.onset - onset) <= 20 for each in found]) >= 0.95
    assert np.median([each.noise_power for each in found]) == pytest.approx(1, rel=0.3)


@pytest.mark.parametrize(("colour", "most"), [("white", 0), ("red", 0.12)])
def test_noise_alone_seldom_shows_a_signal(colour, most):
    assert np.mean([features(noise(seed, colour)).onset >= 0 for seed in range(100)]) <= most


def test_a_signal_that_fills_the_record_is_measured_against_the_noise_before_it():
    samples = noise(0, "white")
    samples[300:] *= 30
    assert features(samples).noise_power == pytest.approx(0.8, rel=0.3)


def test_a_record_that_falls_silent_after_a_loud_start_has_a_noise_above_zero():
    samples = np.full(1900, 3.0)
    samples[:200] += 1e7 * noise(0, "white")[:200]
    samples[1] = samples[0] + 1e-6
    found = features(samples)
    assert 0 < found.noise_power < 1e-9 * found.peak_power


@pytest.mark.parametrize("peak_hz", [100, 200, 400])
def test_a_pulse_shorter_than_the_sta_has_its_onset_at_the_pulse(peak_hz):
    phase = (np.pi * peak_hz * (np.arange(4000) - 2000) / RATE) ** 2
    ricker = 60 * (1 - 2 * phase) * np.exp(-phase)
    onsets = np.array([features(noise(seed, "white") + ricker).onset for seed in range(60)])
    assert np.abs(onsets - 2000).max() <= RATE / peak_hz + 4


@pytest.mark.parametrize("rate_hz", [200.0, 500.0, 2000.0, 6000.0])
@pytest.mark.parametrize("search", [None, (900, 1400)])
def test_an_axis_stuck_at_any_value_shows_no_signal(rate_hz, search):
    for value in np.random.default_rng(0).integers(-20_000, 20_000, 30):
        record, _ = describe(0, 0, np.full(3000, float(value)), design_trigger(rate_hz), search)
        assert record.features.onset < 0 and record.features.first_rise < 0
