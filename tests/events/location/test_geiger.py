import numpy as np
import pytest
from scipy import optimize

from seisvitals._core.errors import InputError
from seisvitals.events.location.geiger import geiger, simplex

VELOCITY, SD_S = 5200.0, 0.001
CORNER = np.array([500_000.0, 7_000_000.0, -1200.0])


def survey(seed, events, size=(800, 700, 500), depths=(100, 400), sensors=12, sd_s=SD_S):
    rng = np.random.default_rng(seed)
    places = CORNER + rng.uniform(0, size, (sensors, 3))
    sources = CORNER + rng.uniform([150, 150, depths[0]], [650, 550, depths[1]], (events, 3))
    times = np.linalg.norm(sources[:, None] - places, axis=2) / VELOCITY
    return places, sources, 80_000 + times + rng.normal(0, sd_s, times.shape)


@pytest.mark.parametrize("locate", [geiger, simplex])
@pytest.mark.parametrize("velocity", [VELOCITY, None])
def test_exact_arrivals_give_the_source(locate, velocity):
    sensors, (source,), (times,) = survey(0, 1, sd_s=0)
    times[3] = np.nan
    found = locate(times, sensors, SD_S, velocity)
    assert (found.status, found.picks) == ("located", 11)
    assert found.position_m == pytest.approx(source, abs=0.05)
    assert found.origin_s == pytest.approx(80_000, abs=2e-5)
    assert found.velocity_m_s == pytest.approx(VELOCITY, abs=1)


def test_weights_s_waves_and_covariance_agree_with_scipy():
    rng = np.random.default_rng(1)
    sensors, source = rng.uniform(0, 800, (14, 3)), np.array([300.0, 450, 380])
    sds, is_s = rng.uniform(2e-4, 2e-3, 14), np.arange(14) % 3 == 0

    def arrivals(point):
        return point[3] + np.linalg.norm(point[:3] - sensors, axis=1) / np.where(is_s, 2500, 5000)

    times = arrivals(truth := np.append(source, 0)) + rng.normal(0, sds)
    peer = optimize.least_squares(lambda p: (times - arrivals(p)) / sds, truth, x_scale="jac")
    found = geiger(times, sensors, sds, 5000, is_s=is_s, p_over_s=2)
    assert found.position_m == pytest.approx(peer.x[:3], abs=0.01)
    covariance = np.linalg.inv(peer.jac.T @ peer.jac)[:3, :3]
    assert found.covariance_m2 == pytest.approx(covariance, abs=0.02 * covariance.max())


@pytest.mark.parametrize("velocity", [VELOCITY, None])
@pytest.mark.parametrize("seed", range(3))
def test_the_95_percent_ellipsoid_covers_the_truth(seed, velocity):
    sensors, sources, times = survey(seed, 1000)
    found = geiger(times, sensors, SD_S, velocity)
    assert (found.status == "located").all()
    print(f"Geiger covers {found.covers(sources).mean():.1%}")
    assert 0.92 <= found.covers(sources).mean() <= 0.98


@pytest.mark.parametrize("locate", [geiger, simplex])
def test_picks_far_worse_than_claimed_still_get_honest_errors(locate):
    sensors, sources, times = survey(3, 30)
    assert locate(times, sensors, SD_S / 20, VELOCITY).covers(sources).mean() >= 0.75


def test_the_simplex_covers_the_truth_too():
    sensors, sources, times = survey(3, 400)
    covered = simplex(times, sensors, SD_S, VELOCITY).covers(sources).mean()
    print(f"The simplex covers {covered:.1%}")
    assert 0.92 <= covered <= 0.98


@pytest.mark.parametrize("velocity", [VELOCITY, None])
def test_the_simplex_withstands_a_bad_pick(velocity):
    sensors, sources, times = survey(4, 24)
    times[np.arange(24), np.arange(24) % 12] += np.repeat([0.06, -0.06], 12)
    squares, absolutes = (
        np.linalg.norm(locate(times, sensors, SD_S, velocity).position_m - sources, axis=1)
        for locate in (geiger, simplex)
    )
    print(f"Simplex {np.median(absolutes):.1f} m off, Geiger {np.nanmedian(squares):.0f} m")
    assert np.median(absolutes) < 10 < np.nanmedian(squares) / 5
    assert np.mean(absolutes < 30) > 0.9


@pytest.mark.parametrize("locate", [geiger, simplex])
def test_a_flat_array_gives_the_plan_and_the_distance_but_no_depth(locate):
    sensors, sources, times = survey(5, 20, size=(800, 700, 0), depths=(-400, -200))
    found = locate(times, sensors, SD_S, VELOCITY)
    assert (found.status == "no_depth").all()
    assert np.isnan(found.position_m[:, 2]).all() and np.isinf(found.sd_m[:, 2]).all()
    assert np.median(found.sd_m[:, :2]) < 10 and found.covers(sources).mean() >= 0.85
    assert np.median(np.abs(found.off_plane_m / (CORNER[2] - sources[:, 2]) - 1)) < 0.1


def test_knowing_the_side_of_a_flat_array_gives_the_depth():
    sensors, sources, times = survey(5, 400, size=(800, 700, 0), depths=(-400, -200))
    found = geiger(times, sensors, SD_S, VELOCITY, highest_z_m=CORNER[2])
    assert (found.status == "located").all()
    assert 0.92 <= found.covers(sources).mean() <= 0.98


@pytest.mark.parametrize("thickness", [0, 10, 30, 80])
@pytest.mark.parametrize("depths", [(-20, 40), (-300, 300)])
def test_whatever_a_nearly_flat_array_gives_is_covered(thickness, depths):
    sensors, sources, times = survey(6, 600, size=(800, 700, thickness), depths=depths)
    found = geiger(times, sensors, SD_S, VELOCITY)
    assert np.isfinite(found.position_m[:, :2]).all()
    assert found.covers(sources).mean() >= 0.92


def test_a_steep_sheet_of_sensors_leaves_unknown_the_coordinate_across_it():
    sensors, _, times = survey(7, 10, size=(0, 700, 500))
    found = geiger(times, sensors, SD_S, VELOCITY)
    assert (np.isnan(found.position_m) == [True, False, False]).all()
    assert (found.status == "unresolved").all()


def test_a_line_of_sensors_gives_only_the_place_along_it():
    sensors, sources, times = survey(8, 10, size=(800, 0, 0))
    found = geiger(times, sensors, SD_S, VELOCITY)
    assert np.isnan(found.position_m[:, 1:]).all()
    assert found.position_m[:, 0] == pytest.approx(sources[:, 0], abs=60)


@pytest.mark.parametrize("locate", [geiger, simplex])
def test_too_little_to_go_on_gives_no_number(locate):
    sensors, _, (times,) = survey(9, 1)
    ring = 300 * np.column_stack([np.cos(np.arange(8)), np.sin(np.arange(8)), np.zeros(8)])
    for found in (
        locate(times[:3], sensors[:3], SD_S, VELOCITY),
        locate(times[:4], sensors[:4], SD_S),
        locate(times * np.nan, sensors, SD_S),
        locate(np.zeros(6), np.ones((6, 3)), SD_S, VELOCITY),
    ):
        assert np.isnan(found.position_m).all() and np.isinf(found.sd_m).all()
    on_the_axis = locate(np.zeros(8), ring, SD_S, VELOCITY)
    assert on_the_axis.status == "no_depth" and np.isnan(on_the_axis.off_plane_m)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"arrivals_s": np.zeros(5)}, "arrivals_s"),
        ({"sensors_m": np.zeros((12, 2))}, "sensors_m"),
        ({"pick_sd_s": 0}, "pick_sd_s"),
        ({"velocity_m_s": -1}, "velocity_m_s"),
    ],
)
def test_bad_arguments_are_named(change, named):
    sensors, _, (times,) = survey(0, 1)
    with pytest.raises(InputError, match=named):
        geiger(**{"arrivals_s": times, "sensors_m": sensors, "pick_sd_s": SD_S} | change)
