from pathlib import Path

import numpy as np
import obspy
import pytest
from scipy import signal
from scipy.fft import rfftfreq

from seisvitals.waveforms.spectra.esd import ctlw_esd, multitaper_esd

GEOTHERMAL = Path(obspy.__file__).parent / "signal" / "tests" / "data"
METHODS = pytest.mark.parametrize("method", [multitaper_esd, ctlw_esd])


@METHODS
@pytest.mark.parametrize(("length", "start"), [(1000, 10), (1001, 450), (777, 650)])
def test_the_integral_is_the_energy_wherever_the_event_lies(method, length, start):
    record = np.full(length, 7.0)
    record[start : start + 100] += np.random.default_rng(0).normal(size=100)
    energy = np.sum((record - record.mean()) ** 2) / 500
    assert method(record, 500).sum() * 500 / length == pytest.approx(energy, rel=1e-3)


@METHODS
def test_a_gaussian_wavelet_has_its_closed_form(method):
    time, hertz = np.arange(-2000, 2000) / 1000, rfftfreq(4000, 1e-3)
    wavelet = np.exp(-((time / 0.01) ** 2) / 2) * np.cos(2 * np.pi * 100 * time)
    expected = np.pi * 0.01**2 * np.exp(-((2 * np.pi * 0.01 * (hertz - 100)) ** 2))
    band = expected > expected.max() / 100
    assert method(wavelet, 1000)[band] == pytest.approx(expected[band], rel=0.05)


def test_the_thesis_s_rectangular_segments_spread_a_wavelet_that_they_cut():
    time, hertz = np.arange(-2000, 2000) / 1000, rfftfreq(4000, 1e-3)
    wavelet = np.exp(-((time / 0.01) ** 2) / 2) * np.cos(2 * np.pi * 100 * time)
    cut, whole = (ctlw_esd(wavelet, 1000, time_window=name) for name in ("boxcar", "cosine"))
    assert cut[hertz > 200].sum() > 0.01 * cut.sum()
    assert whole[hertz > 200].sum() < 1e-5 * whole.sum()


def test_adaptive_weights_keep_a_steep_spectrum_from_leaking():
    poles = signal.butter(4, 0.1, output="sos")
    record = signal.sosfilt(poles, np.random.default_rng(1).normal(size=3048))[1000:]
    hertz = rfftfreq(2048)
    truth = 2 * 2048 * np.abs(signal.sosfreqz(poles, hertz, fs=1)[1]) ** 2
    weak = (hertz > 0.25) & (hertz < 0.33)  # 65 to 85 dB down
    unweighted = np.abs(np.fft.rfft(signal.windows.dpss(2048, 4, 7) * record)) ** 2
    assert np.mean(multitaper_esd(record, 1)[weak] / truth[weak]) == pytest.approx(1, abs=0.3)
    assert np.mean(2 * 2048 * unweighted.mean(axis=0)[weak] / truth[weak]) > 10


def test_the_two_agree_on_real_events():
    stream = obspy.read() + obspy.read(GEOTHERMAL / "BW.UH1._.EHZ.D.2010.147.a.slist.gz")
    for trace in stream:
        first, second = (
            m(trace.data, trace.stats.sampling_rate) for m in (multitaper_esd, ctlw_esd)
        )
        hertz = rfftfreq(len(trace), trace.stats.delta)
        rms_hz = [np.average(hertz**2, weights=each) ** 0.5 for each in (first, second)]
        assert rms_hz[0] == pytest.approx(rms_hz[1], rel=0.1)
        strong = first > first.max() / 1000
        assert np.median(np.abs(10 * np.log10(first[strong] / second[strong]))) < 1.5


@METHODS
def test_silence_has_no_energy_and_a_broken_record_is_refused(method):
    assert not method(np.full(64, 3), 100).any()
    for broken in (np.ones(8), np.append(np.ones(99), np.nan), np.ones((2, 64))):
        with pytest.raises(ValueError, match="finite samples"):
            method(broken, 100)
