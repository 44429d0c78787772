import numpy as np
import pytest

from seisvitals.events.location.geiger import geiger


def arrivals(seed, events, slowness):
    """Straight rays through `slowness(points, rng)`, summed step by step, with 0.5 ms of error."""
    rng = np.random.default_rng(seed)
    sensors_m, sources_m = rng.uniform(-400, 400, (20, 3)), rng.uniform(-300, 300, (events, 3))
    rays_m = sensors_m - sources_m[:, None]
    points_m = sources_m[:, None, None] + np.linspace(0, 1, 16)[:, None] * rays_m[:, :, None]
    times_s = np.linalg.norm(rays_m, axis=2) * slowness(points_m, rng).mean(axis=2)
    return sensors_m, sources_m, times_s + rng.normal(0, 5e-4, times_s.shape)


def uniform(points_m, _):
    return np.full(points_m.shape[:-1], 1 / 5000)


def blobs(points_m, rng):
    squares_m2 = np.sum((points_m[..., None, :] - rng.uniform(-500, 500, (25, 3))) ** 2, axis=-1)
    return (1 + np.exp(-squares_m2 / (2 * 150**2)) @ rng.normal(0, 0.05, 25)) / 5000


def graded(points_m, _):
    return 1 / (4000 - points_m[..., 2])


def coverage(slowness, uneven_rock):
    covered = []
    for seed in range(4):
        sensors_m, sources_m, times_s = arrivals(seed, 80, slowness)
        found = geiger(times_s, sensors_m, 5e-4, uneven_rock=uneven_rock)
        covered += [found.covers(sources_m), found.status == "located"]
    assert np.mean(covered[1::2]) > 0.9
    return np.mean(covered[::2])


@pytest.mark.parametrize("slowness", [blobs, graded])
def test_errors_of_the_velocity_are_in_the_ellipsoid(slowness):
    assert coverage(slowness, False) < 0.85
    assert coverage(slowness, True) > 0.9


def test_uniform_rock_adds_little():
    sensors_m, _, times_s = arrivals(0, 80, uniform)
    plain, wary = (geiger(times_s, sensors_m, 5e-4, uneven_rock=flag) for flag in (False, True))
    assert np.median(wary.sd_m / plain.sd_m) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("picks", [0, 3, 5])
def test_too_few_picks_break_nothing(picks):
    sensors_m, _, times_s = arrivals(0, 1, uniform)
    times_s[:, picks:] = np.nan
    found = geiger(times_s, sensors_m, 5e-4, uneven_rock=True)
    assert (np.isfinite(found.position_m) == np.isfinite(found.sd_m)).all()
