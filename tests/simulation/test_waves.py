from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network
from seisvitals.simulation.seismicity import Event, day_events
from seisvitals.simulation.waves import seismogram

MINE = Mine(rates_hz=(6000,), uniaxial_share=0, site_spread_db=0)
SENSOR = build_network(MINE).sensors[0]
# Seen along x, this source sends P along x and S along y.
TENSOR = np.array([[0.7, 0.7, 0], [0.7, -0.7, 0], [0, 0, 0]])


def wave(distance_m, name="a", mine=MINE, magnitude=-1.5, corner_hz=200.0):
    position_m = SENSOR.position_m - [distance_m, 0, 0]
    event = Event(name, 10.0, position_m, magnitude, corner_hz, TENSOR)
    first, samples = seismogram(mine, event, SENSOR)
    return (first + np.arange(samples.shape[1])) / 6000 - 10.0, samples


@pytest.mark.parametrize("distance_m", [200, 600, 1500])
def test_p_and_s_arrive_on_time_and_polarised(distance_m):
    times_s, (east, north, _) = wave(distance_m)
    p_s, s_s = distance_m / 5500, distance_m / 3200
    p_window = times_s < p_s + 0.004
    p_peak = np.abs(east[p_window]).max()
    assert times_s[np.argmax(np.abs(east) > 0.1 * p_peak)] == pytest.approx(p_s, abs=0.002)
    assert times_s[np.abs(north).argmax()] == pytest.approx(s_s + 0.002, abs=0.003)
    assert p_peak > 4 * np.abs(north[p_window]).max()


def test_amplitude_falls_as_one_over_distance_without_attenuation():
    lossless = replace(MINE, quality_factor=1e6)
    near, far = (np.abs(wave(d, mine=lossless)[1][1]).max() for d in (200, 800))
    assert near / far == pytest.approx(4, rel=0.15)


def test_the_spectral_ratio_gives_back_q():
    def s_spectrum(mine):
        times_s, samples = wave(800, mine=mine)
        return signal.periodogram(samples[1, times_s > 0.24], 6000)

    hz, lossy = s_spectrum(MINE)
    lossless = s_spectrum(replace(MINE, quality_factor=1e6))[1]
    band = (hz > 50) & (hz < 500)
    slope = np.polyfit(hz[band], np.log(lossy / lossless)[band], 1)[0]
    assert -2 * np.pi * (800 / 3200) / slope == pytest.approx(150, rel=0.1)


def test_the_coda_has_died_away_where_the_seismogram_ends():
    samples = np.abs(wave(500, magnitude=1.0, corner_hz=12.0)[1])
    assert samples[:, -300:-100].max() < 1e-3 * samples.max()


def test_magnitudes_follow_gutenberg_richter_and_corners_follow_magnitudes():
    mine = replace(MINE, events_per_h=8000, b_value=1.2)
    events = day_events(mine, build_network(mine), 0)
    magnitudes = np.array([event.magnitude for event in events])
    assert len(events) == pytest.approx(4000, rel=0.05)
    assert np.log10(np.e) / (magnitudes.mean() + 1.5) == pytest.approx(1.2, rel=0.05)
    slope = np.polyfit(magnitudes, np.log10([event.corner_hz for event in events]), 1)[0]
    assert slope == pytest.approx(-0.5, abs=0.02)
