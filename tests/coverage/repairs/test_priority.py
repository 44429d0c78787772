from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.coverage.placement.traveltime import location_sd_m
from seisvitals.coverage.repairs.blind import blind_spots
from seisvitals.coverage.repairs.network import InstalledNetwork
from seisvitals.coverage.repairs.priority import repair_order, restored
from seisvitals.coverage.repairs.volume import MOST_POINTS, Volume


def cloud(seed, count, centre, spread):
    return np.random.default_rng(seed).uniform(-spread, spread, (count, 3)) + centre


def without(network, *dead):
    return ~np.isin(np.arange(len(network.sensors_m)), dead)


def order_of(network, *dead, shares=None):
    shares = np.ones(len(network.sensors_m)) if shares is None else shares
    return repair_order(network, without(network, *dead), shares)


def fifth_m(points, sensors):
    return np.sort(np.linalg.norm(points[:, None] - sensors, axis=2))[:, 4]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("is_ringed", [False, True])
def test_a_sensor_with_many_neighbours_ranks_below_one_that_alone_covers_an_area(seed, is_ringed):
    """Far sensors on every side leave the lone one almost no effect on D5."""
    far = np.array([1200.0, 0, 0])
    ring = far + 600 * np.vstack([np.eye(3), -np.eye(3)])[: 6 * is_ringed]
    sensors = np.vstack([[0, 0, 0], far + 20, cloud(seed, 12, 0, 150), ring])
    events = np.vstack([cloud(10, 140, 0, 100), cloud(11, 60, far, 100)])
    assert order_of(InstalledNetwork(sensors, Volume.of_points(events)), 0, 1) == [[1], [0]]


def test_two_dead_neighbours_go_before_a_sensor_that_gives_more_than_either_alone():
    """Area A needs both of its dead sensors to have five again. Area B has a fair sixth."""
    b = np.array([4000.0, 0, 0])
    shell = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1], [0, 0, 1.7]]) * 60.0
    around = np.vstack([np.eye(3), -np.eye(3)])
    sensors = np.vstack([shell, b + shell, b + 200 * around, 700 * around])
    network = InstalledNetwork(
        sensors, Volume.of_points([cloud(1, 50, 0, 40), cloud(2, 50, b, 40)])
    )
    pair, single = (0, 1), 5
    working = without(network, *pair, single)
    alone = [restored(network, working, [k])["d5_restored_m"][0] for k in (*pair, single)]
    assert alone[2] > 2 * max(alone[:2])
    first, second = order_of(network, *pair, single)
    assert (sorted(first), second) == ([*pair], [single])
    assert restored(network, working, first)["d5_restored_m"].sum() > 5 * sum(alone[:2])


def test_of_two_dead_sensors_in_one_hole_the_second_can_wait():
    areas = np.array([[-1500.0, 0, 0], [1500, 0, 0]])
    sensors = np.vstack([areas[[0, 0, 1]] + 10, cloud(3, 10, 0, 400)])
    events = np.vstack([cloud(1, 60, areas[0], 80), cloud(2, 40, areas[1], 80)])
    assert order_of(InstalledNetwork(sensors, Volume.of_points(events)), 0, 1, 2) == [[0], [2], [1]]


def test_a_slight_fault_waits_for_a_dead_sensor_in_a_like_place():
    half = cloud(4, 6, 200, 150)
    events = cloud(5, 80, 200, 100)
    network = InstalledNetwork(np.vstack([half, -half]), Volume.of_points([events, -events]))
    for slight, dead in ((0, 6), (6, 0)):
        shares = np.where(np.arange(12) == slight, 0.2, 1.0)
        assert order_of(network, 0, 6, shares=shares) == [[dead], [slight]]


def test_the_order_is_close_to_the_best_of_all_orders():
    """By the loss that the mine bears while it waits, worked out afresh for each set."""
    shortfalls = []
    for seed in range(12):
        sensors, events = cloud(seed, 12, 0, 500), cloud(seed + 99, 60, 0, 300)

        def loss(dead, sensors=sensors, events=events):
            offsets = events[:, None] - np.delete(sensors, list(dead), axis=0)
            lengths = np.linalg.norm(offsets, axis=2, keepdims=True)
            rows = np.dstack([offsets / lengths, lengths**0]) / np.hypot(5.5, 0.02 * lengths)
            covariance = np.linalg.inv(rows.transpose(0, 2, 1) @ rows)[:, :3, :3]
            nearest = np.log(np.sort(lengths[..., 0])[:, [0, 4]]).sum(axis=1)
            return np.mean(nearest + np.log(np.linalg.det(covariance)) / 6)

        borne = {p: sum(loss(p[k:]) - loss(()) for k in range(4)) for p in permutations(range(4))}
        ours = np.concatenate(
            order_of(InstalledNetwork(sensors, Volume.of_points(events)), *range(4))
        )
        shortfalls.append(borne[tuple(ours)] / min(borne.values()) - 1)
    assert np.median(shortfalls) == 0
    assert max(shortfalls) < 0.03


def test_the_figures_are_those_of_the_network_before_and_after_each_repair():
    sensors, events = cloud(0, 10, 0, 400), cloud(1, 50, 0, 200)
    network = InstalledNetwork(sensors, Volume.of_points(events), velocity_error=0)
    table = restored(network, without(network, 3, 7), [7, 3])
    states = [np.delete(sensors, dead, axis=0) for dead in ([3, 7], [3], [])]
    d5 = [fifth_m(events, each) for each in states]
    errors = [np.exp(np.log(location_sd_m(events, each, 5500, 0.001)).mean()) for each in states]
    assert table["d5_restored_m"].tolist() == pytest.approx(-np.diff(np.mean(d5, axis=1)))
    assert table["d5_restored_most_m"].tolist() == pytest.approx(-np.diff(d5, axis=0).min(axis=1))
    assert table["location_error_after_m"].tolist() == pytest.approx(errors[1:])
    assert table["m_min_restored"].isna().all()


@given(st.integers(1, 40), st.floats(0, 1), st.sampled_from([0, 1, 2, 3]), st.integers(0, 99))
def test_any_network_gets_every_repair_once_and_none_does_harm(count, dead_share, axes, seed):
    """The sensors lie at one point, on a line, in a plane or in a volume."""
    sensors = cloud(seed, count, 0, 500) * (np.arange(3) < axes)
    network = InstalledNetwork(sensors, Volume.of_points([*cloud(seed + 1, 8, 0, 300), sensors[0]]))
    dead = range(round(dead_share * count))
    order = [k for group in order_of(network, *dead) for k in group]
    assert sorted(order) == list(dead)
    table = restored(network, without(network, *dead), order)
    assert not (table.filter(like="restored") < -1e-6).any(axis=None)
    spots = blind_spots(network, without(network, *dead), 1.25)
    assert (spots.thinnest is None) == (count - len(dead) < 5)


def test_the_blind_spot_is_the_area_whose_sensors_died():
    far = np.array([2000.0, 500, -300])
    sensors = np.vstack([cloud(0, 6, far, 150), cloud(1, 10, 0, 150)])
    events = np.vstack([cloud(2, 30, far, 60), cloud(3, 70, 0, 60)])
    network = InstalledNetwork(sensors, Volume.of_points(events))
    spots = blind_spots(network, without(network, 1, 4), 1.25)
    assert spots.weakened_share == pytest.approx(0.3)
    assert np.linalg.norm(spots.areas[0].centre_m - far) < 40
    assert sorted(spots.areas[0].blamed) == [1, 4]
    assert not blind_spots(network, without(network), 1.25).areas


def test_a_dead_area_that_the_days_events_leave_out_is_still_named():
    sensors = np.vstack([cloud(0, 4, [2000, 0, 0], 100), [[0, -1500, 0]], cloud(1, 12, 0, 150)])
    network = InstalledNetwork(sensors, Volume.of_points(cloud(2, 50, 0, 100)))
    assert blind_spots(network, without(network, *range(6)), 1.25).unwatched == [0, 1, 2, 3, 4]


def test_a_thinned_volume_keeps_its_weights():
    points = np.vstack([cloud(0, 3000, -500, 100), cloud(1, 1000, 500, 100)])
    volume = Volume.of_points(points, np.repeat([1, 9], [3000, 1000]))
    assert len(volume.points_m) <= MOST_POINTS
    assert volume.weights @ (volume.points_m[:, 0] > 0) == pytest.approx(0.75, abs=0.04)
