import numpy as np
import pytest

from seisvitals.waveforms.spectra.impulse import classify


def record(rate_hz, bursts, decay_s, noise=1e-3, slower=1):
    time = np.arange(4 * rate_hz * slower) / rate_hz / slower
    samples = noise * np.random.default_rng(0).normal(size=len(time))
    for start_s, size in bursts:
        age = np.maximum(time - start_s, 0)
        samples += size * np.exp(-age / decay_s) * np.sin(2 * np.pi * 90 * age)
    return samples


SHAPES = {
    "a sharp peak": ([(1.5, 1)], 0.012, 1e-3, "impulse"),
    "a long coda": ([(1.5, 1)], 0.2, 1e-3, "successive"),
    "a forerunner": ([(1.455, 0.5), (1.5, 1)], 0.012, 1e-3, "successive"),
    "a second peak": ([(1.5, 1), (1.535, 0.7)], 0.012, 1e-3, "successive"),
    "a weak peak": ([(1.5, 1)], 0.012, 0.1, "noisy"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_class_depends_on_neither_rate_nor_unit_nor_offset(shape):
    *form, expected = SHAPES[shape]
    for rate_hz in (500, 1000, 6000, 48_000):
        for gain in (1e-9, 1, 1e6):
            assert classify(gain * (record(rate_hz, *form) + 40), rate_hz) == expected


def test_a_slower_event_needs_the_time_scale():
    slow = record(100, [(1.5, 1)], 0.012, slower=10)
    assert classify(slow, 100) == "successive"
    assert classify(slow, 100, time_scale=10) == "impulse"


@pytest.mark.parametrize("samples", [[], np.zeros(500), np.full(500, 0.1), np.full(500, np.nan)])
def test_a_record_with_no_signal_is_noisy(samples):
    assert classify(samples, 1000) == "noisy"
