"""First motions and crosstalk, on pulses whose direction is known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from seisvitals.health._orientation.motions import unit
from seisvitals.health.diagnosis import _crosstalk
from seisvitals.health.diagnosis._crosstalk import _are_linked
from seisvitals.health.diagnosis._measure.motions import Likeness
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.waveforms._first_motion import (
    first_motions,
    half_window,
    noise_likeness,
    signal_likeness,
    without_drift,
)


@pytest.mark.parametrize("rate_hz", [100, 1000, 10_000])
@pytest.mark.parametrize("late", [-3, 0, 4])
def test_the_first_swing_is_found_behind_a_precursor_and_before_the_s_wave(rate_hz, late):
    rng, half = np.random.default_rng(rate_hz), half_window(rate_hz)
    since = np.arange(2 * half) - half + late

    def pulse(delay):
        wave = np.sin((since - delay) * 0.6) * np.exp(-abs(since - delay) / 10) * (since >= delay)
        return np.convolve(wave, signal.firwin(31, 0.5), "same")  # it rings before the onset

    p_wave, s_wave = unit(rng.normal(size=(2, 20, 3)))
    windows = 3000 * p_wave[..., None] * pulse(0) + 20_000 * s_wave[..., None] * pulse(40)
    windows += rng.normal(50_000, 1, windows.shape)
    first = first_motions(without_drift(windows, rate_hz), rate_hz, np.full(20, 18.0))
    assert np.sum(first.direction * p_wave, axis=1) == pytest.approx(1, abs=1e-3)
    assert first.linearity.min() > 0.99 and first.snr_db.min() > 40


def test_noise_and_constants_have_no_first_motion():
    windows = np.random.default_rng(0).normal(size=(50, 3, 128))
    windows[0] = 0
    assert first_motions(windows, 1000, np.full(50, 20.0)).snr_db.max() < 12


def test_the_high_pass_is_scipys():
    samples, kept = (
        np.r_[np.zeros(100), np.random.default_rng(0).normal(size=300)],
        np.exp(-np.pi / 20),
    )
    expected = signal.lfilter([1, -1], [1, -kept], samples)
    assert without_drift(samples, 400) == pytest.approx(expected, abs=1e-9)


LEAK, COPY = [[1, 0, 0], [0.5, 0.5, 0], [0, 0, 1]], [[1, 0, 0], [-1, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize(
    ("ground", "wires", "records", "is_linked"),
    [
        (np.eye(3), np.eye(3), 20, False),
        (np.eye(3), LEAK, 20, True),
        (np.eye(3), LEAK, 3, False),
        (np.eye(3), COPY, 1, True),
        (np.eye(3), np.ones((3, 3)), 20, True),
        (np.ones((3, 3)), np.eye(3), 20, False),  # every event moves the ground along one line
        (LEAK, np.eye(3), 20, False),
    ],
)
def test_crosstalk_is_in_the_wires_and_not_in_the_ground_or_the_hum(
    ground, wires, records, is_linked
):
    waves, noise = np.random.default_rng(0).normal(size=(2, records, 3, 256))
    noise = wires @ noise + 20 * np.sin(np.arange(256) * 0.314)
    likeness = Likeness(None, signal_likeness(np.dot(wires, ground) @ waves), noise_likeness(noise))
    assert _are_linked(likeness, 0, 1) == is_linked


@pytest.mark.parametrize(("linked", "named"), [(2, 2), (4, 0)])
def test_crosstalk_on_much_of_the_network_is_taken_for_the_waves(monkeypatch, linked, named):
    findings = [Finding(f"S{k}", "Z", "crosstalk", "fault", None, "") for k in range(linked)]
    monkeypatch.setattr(_crosstalk, "_each_sensor", lambda _: iter(findings))
    results = _crosstalk.detect(SimpleNamespace(motions=range(10)))
    assert sum(isinstance(result, Finding) for result in results) == named
