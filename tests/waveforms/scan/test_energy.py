import numpy as np
import pytest
from scipy import signal

from seisvitals.waveforms.trigger.design import design_trigger
from seisvitals.waveforms.trigger.energy import band_pass, block_energies, settled_state
from seisvitals.waveforms.trigger.long_energy import long_block_energies, record_energies


def scipys_energies(samples, design):
    high_pass = signal.butter(4, design.low_hz, "high", fs=design.rate_hz, output="sos")
    low_pass = signal.butter(2, design.high_hz, fs=design.rate_hz, output="sos")
    filtered = signal.sosfilt(np.vstack([high_pass, low_pass]), samples)
    whole = len(samples) // design.block * design.block
    return np.mean(filtered[:whole].reshape(-1, design.block) ** 2, axis=1)


@pytest.mark.parametrize("kernel", [block_energies, long_block_energies])
@pytest.mark.parametrize("rate_hz", [1, 100, 777, 2000, 6000])
@pytest.mark.parametrize("cuts", [[], [1], [3, 4000, 4001]])
def test_the_energies_are_scipys_however_the_stretch_is_cut(kernel, rate_hz, cuts):
    design, rng = design_trigger(rate_hz), np.random.default_rng(0)
    samples = 1e4 + rng.normal(size=400_003)
    samples[rng.integers(len(samples), size=20)] = 8e6  # must not outlast a part's early start
    poles, state = band_pass(rate_hz, design.low_hz, design.high_hz), np.zeros(8)
    parts = np.split(samples, design.block * np.array(cuts, int))
    found = np.concatenate([kernel(part, design.block, poles, state) for part in parts])
    np.testing.assert_allclose(found, scipys_energies(samples, design), rtol=1e-5)


def test_an_offset_and_a_trend_do_not_ring_at_the_start():
    samples = 1e6 + 3.0 * np.arange(2000) + np.random.default_rng(0).normal(size=2000)
    energies = block_energies(samples, 20, band_pass(2000, 10, 800), settled_state(samples, 60))
    assert energies[:10].max() < 3 * np.median(energies)


@pytest.mark.parametrize("records", [1, 4, 11])
def test_records_side_by_side_have_the_very_energies_of_each_alone(records):
    rng, poles, block = np.random.default_rng(records), band_pass(2000, 10, 800), 4
    sizes = rng.integers(32, 900, records)
    samples, counts = 1e5 + rng.normal(size=sizes.sum()), sizes // block
    starts, places = np.cumsum(sizes) - sizes, np.cumsum(counts) - counts
    each = np.split(samples, starts[1:])
    states, found = np.array([settled_state(one, 60) for one in each]), np.empty(counts.sum())
    record_energies(samples, starts, counts, block, poles, states, found, places)
    alone = [block_energies(one, block, poles, settled_state(one, 60)) for one in each]
    np.testing.assert_array_equal(found, np.concatenate(alone))
