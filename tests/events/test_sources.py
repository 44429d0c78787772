import numpy as np
import pytest

from seisvitals._core.arrays import distances_m
from seisvitals.events._trends import further_loss_db
from seisvitals.events.activations.amplitude import reduced_amplitudes
from seisvitals.events.expectation import sure_level_db
from seisvitals.events.sources import Timed, estimate_sources


@pytest.mark.parametrize("located", [0, 60, 120])
def test_sizes_and_a_weak_sensor_are_recovered_with_or_without_locations(located):
    rng = np.random.default_rng(0)
    sensors, places = rng.uniform(0, 800, (14, 3)), rng.uniform(100, 700, (120, 3))
    distances, sizes = distances_m(places, sensors), rng.uniform(25, 45, 120)
    levels = sizes[:, None] - 20 * np.log10(distances / 400) + rng.normal(0, 2, distances.shape)
    levels[:, 3] -= 18
    onsets = distances / 5300 + rng.normal(0, 0.002, distances.shape)
    places[located:] = np.nan
    timed = Timed(onsets, 0.01, places, 5300 if located else None)
    found = estimate_sources(timed, levels, np.full(levels.shape, np.nan), sensors)
    assert np.std(found.loss_db - 20 * np.log10(distances)) < 1
    assert np.std(found.sizes_db - sizes) < 1.5
    assert found.sites_db[3] == pytest.approx(-18, abs=1.5)
    assert np.abs(np.delete(found.sites_db, 3)).max() < 2


def test_levels_are_predicted_for_distant_accelerometers_and_only_lucky_records():
    rng = np.random.default_rng(1)
    sensors, places = rng.uniform(0, 900, (20, 3)), rng.uniform(0, 900, (300, 3))
    distances, sizes = distances_m(places, sensors), rng.uniform(5, 50, (300, 1))
    is_accelerometer = np.arange(20) < 4
    loss = 24 * np.log10(np.hypot(distances, 80) / 500)
    true = sizes - loss - is_accelerometer * (0.5 * loss + 0.2 * (sizes - 25))
    levels = true + rng.normal(0, 3, true.shape)
    ceilings, levels = np.where(levels < 10, 10, np.nan), np.where(levels < 10, np.nan, levels)
    timed = Timed(np.where(np.isnan(levels), np.nan, distances / 5300), 0.01, places, 5300)

    def error_db(is_marked):
        sources = estimate_sources(timed, levels, ceilings, sensors, is_marked)
        errors = (sources.predicted_db + sources.sites_db - true)[(true > 15) & is_accelerometer]
        return np.sqrt(np.nanmean(errors**2))

    assert error_db(is_accelerometer) < 1.6 < 2.5 < error_db(None)


def test_misplaced_events_do_not_flatten_the_fall_with_distance():
    rng = np.random.default_rng(2)
    loss, sizes = rng.normal(0, 4, (80, 10)), rng.uniform(30, 50, 80)
    levels = sizes[:, None] + rng.normal(0, 2, loss.shape)  # all are in truth equally far
    assert not further_loss_db(levels, sizes, loss, np.zeros(10), np.zeros(10, bool)).any()


@pytest.mark.parametrize("threshold_db", [12, 25])
def test_the_sure_level_follows_the_mines_trigger_and_not_a_deaf_sensor(threshold_db):
    rng = np.random.default_rng(0)
    predicted = rng.uniform(0, 50, (600, 10))
    seen = predicted + rng.normal(0, 3, predicted.shape) > threshold_db
    seen[:, :2] = False
    assert sure_level_db(predicted, seen) == pytest.approx(threshold_db + 1.28 * 3, abs=1)


def test_the_reduced_seismogram_weighs_axes_by_their_variance():
    wave = np.array([1.0, -1.0, 1.0, -1.0])
    samples, sizes = np.concatenate([wave, 2 * wave, [0, 0, 9], 3 * wave]), np.array([4, 4, 4])
    found = reduced_amplitudes(samples, np.array([0, 4, 11]), sizes, np.array([5, 5, 6]))
    assert found == pytest.approx([(1 * 1 + 4 * 2) / 5] * 2 + [3])
