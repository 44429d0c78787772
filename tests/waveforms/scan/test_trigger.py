import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seisvitals.waveforms.trigger.design import BLOCKS_PER_STA, BLOCKS_PER_TICK, design_trigger
from seisvitals.waveforms.trigger.stalta import Trigger

RATE_HZ = 500.0
DESIGN = design_trigger(RATE_HZ)
EVENTS_S = [20.0, 61.3, 95.0]


def noise_energies(blocks):
    return np.random.default_rng(0).chisquare(10, blocks) / 10


def run(energies, cuts=()):
    trigger = Trigger(DESIGN)
    fired = [trigger.feed(part) for part in np.split(energies, cuts)] + [trigger.finish()]
    return [np.concatenate(each) for each in zip(*fired, strict=True)]


def with_events(scale=1.0):
    samples = np.random.default_rng(1).normal(2000, 20, round(120 * RATE_HZ))
    after = np.arange(500) / RATE_HZ
    for time_s in EVENTS_S:
        at = round(time_s * RATE_HZ)
        samples[at : at + 500] += 600 * np.exp(-8 * after) * np.sin(2 * np.pi * 60 * after)
    return scale * samples


def test_on_noise_it_is_a_moving_mean_over_a_recursive_one():
    energies = noise_energies(5000)
    spans, peaks, noise = run(energies)
    sta = np.convolve(energies, np.ones(BLOCKS_PER_STA) / BLOCKS_PER_STA)[: len(energies)]
    weight = DESIGN.block_s / DESIGN.lta_s
    # The LTA takes in a block once that has left the STA.
    lta = np.roll(signal.lfilter([weight], [1, weight - 1], energies), BLOCKS_PER_STA + 1)
    at = sta.reshape(-1, BLOCKS_PER_TICK).argmax(axis=1) + np.arange(0, 5000, BLOCKS_PER_TICK)
    assert len(spans) == 0
    np.testing.assert_allclose(peaks[1:200], sta[at][1:])
    np.testing.assert_allclose(noise[150:200], lta[at][150:], rtol=1e-6)


@given(st.lists(st.integers(800, 5000), max_size=6).map(sorted))
def test_it_does_not_depend_on_how_the_energies_are_fed(cuts):
    energies = noise_energies(5000)
    energies[1000:1040], energies[2000:2100], energies[3000:] = 50, np.nan, 30 * energies[3000:]
    whole = run(energies)
    assert whole[0][:, 0].tolist() == [1000, 3000]
    for found, expected in zip(run(energies, cuts), whole, strict=True):
        np.testing.assert_array_equal(found, expected)


def test_a_new_noise_level_fires_once_and_leaves_it_able_to_fire():
    energies = noise_energies(9000)
    energies[2000:6000] *= 100
    energies[5000:5020] *= 30
    energies[6400:6420] *= 30
    np.testing.assert_allclose(run(energies)[0][:, 0], [2000, 5000, 6400], atol=2)


@pytest.mark.parametrize("scale", [1.0, 1e-12])
def test_each_event_is_found_at_its_onset_in_any_unit(scan, scale):
    found = scan(RATE_HZ, {0: with_events(scale)}).activations_s
    np.testing.assert_allclose(found, EVENTS_S, atol=0.02)


@pytest.mark.parametrize("fill", [np.nan, np.inf, 0.0])
@pytest.mark.parametrize("spans_s", [[(0, 12)], [(40, 40.1)], [(29, 31), (35, 60.5), (110, 120)]])
def test_a_filled_gap_neither_fires_nor_disables_it(scan, fill, spans_s):
    samples = with_events()
    for start_s, end_s in spans_s:
        samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)] = fill
    day = scan(RATE_HZ, {0: samples})
    np.testing.assert_allclose(day.activations_s, EVENTS_S, atol=0.02)
    assert day.windows["samples"].sum() == np.sum(np.isfinite(samples) & (samples != 0))


def test_one_nan_does_not_disable_it(scan):
    samples = with_events()
    samples[777] = np.nan
    np.testing.assert_allclose(scan(RATE_HZ, {0: samples}).activations_s, EVENTS_S, atol=0.02)


def test_a_gap_with_a_new_offset_does_not_fire_it(scan):
    samples = with_events()
    day = scan(RATE_HZ, {0: samples[:20_000], 60: samples[30_000:] + 1e6})
    np.testing.assert_allclose(day.activations_s, EVENTS_S, atol=0.02)


def test_an_event_on_a_windows_edge_is_one_activation(scan):
    for window_s in (20, 61.4):
        day = scan(RATE_HZ, {-3600: with_events()}, f"scan.window_s={window_s}")
        np.testing.assert_allclose(day.activations_s + 3600, EVENTS_S, atol=0.02)
