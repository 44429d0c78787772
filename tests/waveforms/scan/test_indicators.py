"""The indicators as a day's run computes them, on records whose noise is known."""

import numpy as np
import pytest

from seisvitals.events.activations.indicators import IndicatorMethod, measure

RATE_HZ = 2000.0
TIMES = np.arange(4000) / RATE_HZ


def records(interference=0.0):
    """Twelve records, from a weak event to one 60 dB above the noise."""
    made = {}
    for k, amplitude in enumerate(np.geomspace(30, 10_000, 12)):
        shaking, noise = np.random.default_rng(k).normal(size=(2, len(TIMES)))
        shaking = np.convolve(shaking, np.hanning(12) / 3, "same")
        event = amplitude * shaking * np.exp(-(((TIMES - 1.2) / 0.08) ** 2))
        made[10 * k] = event + 10 * noise + interference
    return made


def indicators(day, **options):
    table = day.seismograms
    table = table.assign(sensor=0, activation=table.index, event=-1, cutoff_hz=300.0)
    return measure(day, table, IndicatorMethod(**options))


@pytest.mark.parametrize(("tone_hz", "shown_by"), [(50.1, "enm"), (730, "hfnr")])
def test_a_tone_moves_its_own_indicator_and_not_the_snr(scan, tone_hz, shown_by):
    clean = indicators(scan(RATE_HZ, records()))
    noisy = indicators(scan(RATE_HZ, records(100 * np.sin(2 * np.pi * tone_hz * TIMES))))
    assert abs(noisy[shown_by][0] - clean[shown_by][0]) > 10
    np.testing.assert_allclose(noisy["snr"], clean["snr"], atol=1.0)


def test_the_sampled_snr_is_repeatable_and_agrees_with_the_default(scan):
    first, again = (indicators(scan(RATE_HZ, records()), sampled_sigma=True) for _ in range(2))
    difference = first["snr"] - indicators(scan(RATE_HZ, records()))["snr"]
    np.testing.assert_array_equal(first["snr"], again["snr"])
    assert 0 < difference.abs().max() < 0.3
