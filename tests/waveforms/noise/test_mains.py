import numpy as np
import pandas as pd
import pytest
from scipy import signal

from seisvitals.waveforms.noise import thresholds
from seisvitals.waveforms.noise.mains import choose_mains_hz, sort_lines
from seisvitals.waveforms.spectra.lines import find_lines
from seisvitals.waveforms.spectra.spectrum import Spectrum

RATE, SEGMENT = 2000, 4000


def lines_of(tones, noise=None):
    """`tones` maps a frequency to an amplitude, over noise of unit σ."""
    time = np.arange(60 * RATE) / RATE
    samples = np.random.default_rng(0).normal(size=len(time)) if noise is None else noise
    samples = samples + sum(size * np.sin(2 * np.pi * hz * time) for hz, size in tones.items())
    psd = signal.welch(samples, RATE, "nuttall", SEGMENT, 0)[1]
    return find_lines(Spectrum(psd, 0.5, 0.5, averages=30), low_hz=10)


def frequencies(lines):
    return sorted(round(line.frequency_hz) for line in lines)


def comb(spacing_hz, size=1.0):
    return {spacing_hz * k: size for k in range(1, 25)}


def test_a_line_has_its_frequency_and_power():
    (line,) = lines_of({123.3: 2.0})
    assert line.frequency_hz == pytest.approx(123.3, abs=0.05)
    assert line.power == pytest.approx(2.0, rel=0.03)


def test_noise_and_a_resonance_have_no_lines():
    noise = np.random.default_rng(1).normal(size=60 * RATE)
    assert lines_of({}, noise) == []
    assert lines_of({}, noise + 30 * signal.lfilter(*signal.iirpeak(50, 5, RATE), noise)) == []


@pytest.mark.parametrize("spacing_hz", [10.0, 12.0, 20.0, 30.0, 13.33])
def test_a_comb_is_not_mains_where_it_lands_on_it(spacing_hz):
    lines = lines_of(comb(spacing_hz))
    found = sort_lines(lines, 60, 0.5)
    assert found.mains == []
    assert found.comb_hz == pytest.approx(spacing_hz, abs=0.05)
    assert choose_mains_hz([(lines, 0.5)]) is None


def test_hum_that_towers_over_a_comb_is_mains():
    assert frequencies(sort_lines(lines_of(comb(12) | {60: 10.0}), 60, 0.5).mains) == [60]


@pytest.mark.parametrize("supply_hz", [49.85, 50.0, 60.0, 60.15])
def test_mains_may_show_only_as_harmonics(supply_hz):
    lines = lines_of({k * supply_hz: 1.0 for k in (2, 4, 6)})
    assert choose_mains_hz([(lines, 0.5)]) == round(supply_hz)
    assert len(sort_lines(lines, round(supply_hz), 0.5).mains) == 3


def test_a_motor_on_a_high_harmonic_is_not_mains():
    assert sort_lines(lines_of({350.0: 3.0, 700.0: 1.0}), 50, 0.5).mains == []


def test_a_sick_minority_does_not_move_a_threshold_and_a_healthy_network_passes_it():
    rng = np.random.default_rng(0)
    sensors = pd.Series(np.repeat(np.arange(10), 200))
    hfnr, enm = pd.Series(rng.normal(8, 2, 2000)), pd.Series(rng.exponential(1, 2000))
    healthy = thresholds.hfnr_threshold(hfnr, sensors), thresholds.enm_threshold(enm, sensors)
    assert hfnr.min() > healthy[0]
    assert enm.max() < healthy[1]
    hfnr[sensors < 3], enm[sensors < 3] = -20, 95
    assert thresholds.hfnr_threshold(hfnr, sensors) == pytest.approx(healthy[0], abs=0.5)
    assert thresholds.enm_threshold(enm, sensors) == healthy[1]
