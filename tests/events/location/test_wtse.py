import numpy as np
import pytest

from seisvitals._core.errors import InputError
from seisvitals.coverage.placement.variance import white_coefficients, wtse_variance
from seisvitals.events.location.wtse import wtse

RATE_HZ, SAMPLES, VELOCITY, TONE_HZ, WIDTH_S = 500.0, 200, 2600.0, 40.0, 0.012
SOURCE = np.array([140.0, 110.0, 90.0])
SENSORS = np.random.default_rng(0).uniform(0, [300, 300, 200], (8, 3))


def records(rng, snr_db, sensors=SENSORS):
    """A Gaussian wavelet in unit white noise, with that SNR at 100 m."""
    distances = np.linalg.norm(sensors - SOURCE, axis=1)[:, None]
    time = np.arange(SAMPLES) / RATE_HZ - 0.1 - distances / VELOCITY
    waves = np.exp(-0.5 * (time / WIDTH_S) ** 2) * np.sin(2 * np.pi * TONE_HZ * time)
    waves *= 10 ** (snr_db / 20) / np.sqrt(np.mean(waves[0] ** 2)) * 100 / distances
    return waves + rng.normal(size=waves.shape)


@pytest.mark.parametrize("direction", np.eye(3)[::2])
def test_the_scatter_along_one_direction_agrees_with_the_variance_formula(direction):
    rng, box = np.random.default_rng(1), (SOURCE - 13 * direction, SOURCE + 16 * direction)
    found = [wtse(records(rng, 15), RATE_HZ, SENSORS, *box, VELOCITY) for _ in range(200)]
    errors = [(each.position_m - SOURCE) @ direction for each in found]
    rms_hz = np.hypot(TONE_HZ, 1 / (2 * np.pi * np.sqrt(2) * WIDTH_S))
    coefficients = white_coefficients(VELOCITY, SAMPLES / RATE_HZ, 15, RATE_HZ / 2, rms_hz)
    formula = np.sqrt(wtse_variance(SOURCE, SENSORS, direction, coefficients, 100)[0])
    scatter = np.sqrt(np.mean(np.square(errors)))
    print(f"WTSE scatters {scatter / formula:.2f} times as much as the formula says")
    assert scatter == pytest.approx(formula, rel=0.2)
    assert np.median([each.sd_m @ direction for each in found]) == pytest.approx(formula, rel=0.2)


@pytest.mark.parametrize("velocity", [VELOCITY, (2200, 3200)])
def test_a_source_is_found_in_a_box(velocity):
    samples = records(np.random.default_rng(2), 5)
    found = wtse(samples, RATE_HZ, SENSORS, [50, 50, 0], [250, 250, 200], velocity)
    assert found.position_m == pytest.approx(SOURCE, abs=2)
    assert found.velocity_m_s == pytest.approx(VELOCITY, rel=0.02)
    assert found.origin_s == pytest.approx(0.1, abs=0.01)
    assert found.covers(SOURCE) and found.sd_m.max() < 2


def test_a_flat_array_gives_no_depth_unless_the_box_is_on_one_side():
    flat = SENSORS * [1, 1, 0]
    samples = records(np.random.default_rng(3), 10, flat)
    both, one = (
        wtse(samples, RATE_HZ, flat, [80, 50, lowest], [200, 170, 150], VELOCITY)
        for lowest in (-150, 0)
    )
    assert both.status == "no_depth" and both.position_m[:2] == pytest.approx(SOURCE[:2], abs=2)
    assert one.position_m == pytest.approx(SOURCE, abs=3)


@pytest.mark.parametrize("level", [0, 1])
def test_silence_and_noise_have_no_place(level):
    samples = level * np.random.default_rng(4).normal(size=(8, SAMPLES))
    found = wtse(samples, RATE_HZ, SENSORS, SOURCE - 30, SOURCE + 30, VELOCITY)
    assert np.isnan(found.position_m).all()


def test_a_search_too_large_is_refused():
    with pytest.raises(InputError, match="narrow the box"):
        wtse(records(np.random.default_rng(5), 10), RATE_HZ, SENSORS, [0] * 3, [1e5] * 3, VELOCITY)
