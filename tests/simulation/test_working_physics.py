"""The working mine's physics, against closed forms, SciPy and ObsPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from obspy.imaging.source import farfield
from obspy.signal.invsim import corn_freq_2_paz, paz_to_freq_resp
from scipy import signal
from scipy.sparse.csgraph import dijkstra
from scipy.special import fresnel

from seisvitals.simulation._working import waves
from seisvitals.simulation._working.instruments import SHARES
from seisvitals.simulation._working.noise import StationNoise
from seisvitals.simulation._working.sources import Source, day_sources
from seisvitals.simulation._working.void import Void
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import build_network

MINE = Mine(working=True, rates_hz=(6000,), uniaxial_share=0, quality_factor=1e6)
NETWORK = build_network(MINE)
FAR_VOID = Void(np.array([9e4, 0, 0]), 50.0)
DOUBLE_COUPLE = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, 0]])


def ideal_station(kind="geophone_14hz"):
    station = next(s for s in NETWORK.sensors if s.kind == kind)
    site = replace(station.site, amplification_db=0, ringing_db=0, t_star_s=0, slowness=1)
    return replace(station, site=site, signal_gain=np.ones(3), position_m=np.zeros(3))


def direct_waves(station, position_m, tensor=DOUBLE_COUPLE, void=FAR_VOID):
    """P and S apart, turned back to east, north and up."""
    source = Source("test", 1.0, np.array(position_m, float), -1.0, 150.0, tensor)
    first, volts, times_s = waves.seismogram(MINE, source, station, void, scattering=0)
    halfway = round((0.2 * times_s[0] + 0.8 * times_s[1]) * 6000) - first
    return np.split(station.directions.T @ volts, [halfway], axis=1), times_s


def amplitude_at(hz, wave):
    phasor = np.exp(-2j * np.pi * hz * np.arange(wave.shape[1]) / 6000)
    return np.linalg.norm(wave @ phasor) / 6000


def test_radiation_is_obspys():
    rng = np.random.default_rng(0)
    for source in day_sources(MINE, NETWORK, 0)[:20]:
        direction = rng.standard_normal(3)
        direction /= np.linalg.norm(direction)
        six = source.moment_tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        p, s = waves.radiation(source, direction)
        assert p == pytest.approx(farfield(six, direction[:, None], "P")[:, 0])
        # ObsPy's S has the opposite sign to Aki and Richards' equation.
        assert s == pytest.approx(-farfield(six, direction[:, None], "S")[:, 0])


@pytest.mark.parametrize("instrument", [i for i in SHARES if not i.is_accelerometer])
def test_geophones_respond_as_obspys_poles_and_zeros(instrument):
    paz = corn_freq_2_paz(instrument.natural_hz, instrument.damping)
    expected, hz = paz_to_freq_resp(paz["poles"], paz["zeros"], 1.0, 0.001, 512, freq=True)
    assert instrument.response(hz) == pytest.approx(instrument.sensitivity * expected)


@pytest.mark.parametrize("kind", ["geophone_14hz", "accelerometer"])
def test_spectral_levels_are_brunes_in_si_units(kind):
    station, hz, azimuth = ideal_station(kind), 200.0, math.radians(30)
    (p, s), _ = direct_waves(station, [-900 * math.cos(azimuth), -900 * math.sin(azimuth), 0])
    volts_per_m = station.instrument.sensitivity * station.preamplifier_gain * 2 * np.pi * hz
    volts_per_m *= 2 * np.pi * hz if kind == "accelerometer" else 1
    for wave, velocity, pattern, corner_hz in (
        (p, 5500, math.sin(2 * azimuth), 225),
        (s, 3200, math.cos(2 * azimuth), 150),
    ):
        plateau = 10**7.6 * pattern / (4 * np.pi * 2700 * velocity**3 * 900)
        expected = volts_per_m * plateau / (1 + (hz / corner_hz) ** 2)
        assert amplitude_at(hz, wave) == pytest.approx(expected, rel=0.02)


def test_p_moves_along_the_ray_and_s_across_it():
    position_m = np.array([500.0, 300, -400])
    (p, s), times_s = direct_waves(ideal_station(), position_m)
    ray = -position_m / np.linalg.norm(position_m)
    assert np.linalg.norm(ray @ p) > 0.999 * np.linalg.norm(p)
    assert np.linalg.norm(ray @ s) < 0.01 * np.linalg.norm(s)
    assert times_s == pytest.approx(1 + np.linalg.norm(position_m) / np.array([5500, 3200]))


def test_a_blast_pushes_outwards_and_makes_no_s_wave():
    (p, s), _ = direct_waves(ideal_station(), [-600, 0, 0], np.eye(3))
    assert p[0, np.argmax(np.abs(p[0]) > 0.2 * np.abs(p[0]).max())] > 0
    assert np.abs(s).max() < 0.01 * np.abs(p).max()


def test_the_way_round_the_void_is_the_shortest_one():
    void, rng = Void(np.zeros(3), 100.0), np.random.default_rng(1)
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    wall = 100.01 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    for _ in range(6):
        ends = np.array([[-1, 0, 0], [1, 0, 0]]) * rng.uniform(110, 400, (2, 1))
        ends[:, 1] = rng.uniform(-130, 130, 2)
        points = np.vstack([ends, wall])
        steps = points[None] - points[:, None]
        lengths = np.linalg.norm(steps, axis=2)
        along = (-np.einsum("ik,ijk->ij", points, steps) / (lengths**2 + 1e-9)).clip(0, 1)
        is_clear = np.linalg.norm(points[:, None] + along[..., None] * steps, axis=2) >= 100
        ray = void.ray(*ends)
        assert ray.length_m == pytest.approx(dijkstra(lengths * is_clear, indices=0)[1], rel=2e-4)
        assert ray.carry(ray.leaves) == pytest.approx(ray.arrives)
        assert ray.carry(np.array([0, 0, 1.0])) == pytest.approx([0, 0, 1])


def test_the_shadow_is_fresnels():
    void, station = Void(np.array([-400.0, 0, 0]), 100.0), ideal_station()
    (lit, _), _ = direct_waves(station, [-800, 0, 0], np.eye(3))
    (dark, _), times_s = direct_waves(station, [-800, 0, 0], np.eye(3), void)
    length_m = 2 * math.sqrt(400**2 - 100**2) + 200 * math.asin(100 / 400)
    assert times_s[0] == pytest.approx(1 + length_m / 5500)
    sine, cosine = fresnel(2 * math.sqrt((length_m - 800) * 400 / 5500))
    expected = math.hypot(0.5 - sine, 0.5 - cosine) / math.sqrt(2) * 800 / length_m
    assert amplitude_at(400, dark) / amplitude_at(400, lit) == pytest.approx(expected, rel=0.05)


def test_nothing_is_in_the_void():
    for seed in range(10):
        mine = Mine(seed=seed, working=True, sensors=30)
        network = build_network(mine)
        things = [*network.sensors, *day_sources(mine, network, 0)]
        nearest_m = min(math.dist(t.position_m, network.void.centre_m) for t in things)
        assert nearest_m > network.void.radius_m


@pytest.mark.parametrize("station", NETWORK.sensors[:4], ids=lambda station: station.kind)
def test_noise_has_its_spectrum_and_no_seams(station):
    noise = StationNoise(replace(MINE, noise_colour="brown"), station, 0)
    pieces = [noise.take(0, 1500) for _ in range(200)]
    hz, density = signal.welch(np.hstack(pieces), 6000, nperseg=1024)
    band = (hz > 40) & (hz < 2400)
    assert np.abs(10 * np.log10(density[:, band] / noise.density(hz[band]))).max() < 1
    assert np.hstack(pieces).std(axis=1) == pytest.approx(noise.rms_counts, rel=0.05)
    steps = np.diff(np.hstack(pieces))
    assert steps[:, 1499::1500].std() == pytest.approx(steps.std(), rel=0.15)
